//! Builds a participant's [`Exchange`] from its settings and the XML. There is a file for each coupling scheme.

mod context;
mod dashpots;
mod dirichlet_neumann;
mod parts;
mod robin;

pub use context::ExchangeContext;
pub use dashpots::dashpot_exchange;
pub use dirichlet_neumann::{dirichlet_neumann_exchange, find_dirichlet_neumann_coupling};
pub use parts::{Exchange, describe_data};
pub use robin::robin_exchange;
