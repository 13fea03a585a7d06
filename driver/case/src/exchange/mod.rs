//! Builds a participant's [`Exchange`] from its settings and the XML. There is a file for each coupling scheme.

mod context;
mod dashpots;
mod dirichlet_neumann;
mod parts;
mod patches;
mod robin;
mod robin_neumann;

pub use context::ExchangeContext;
pub use dashpots::dashpot_exchange;
pub use dirichlet_neumann::{dirichlet_neumann_exchange, find_dirichlet_neumann_coupling};
pub use parts::{Exchange, describe_data};
pub use robin::robin_exchange;
pub use robin_neumann::robin_neumann_exchange;
