//! Expressions in x, y, z and t. Internal to robin-fsi: the API may change in any release.
//!
//! `parser.rs` turns text into a graph (`graph.rs`) of operations (`node.rs`), which `derivative.rs` can differentiate.
//! An [`Expression`] keeps the operations that its result needs, and evaluates them at many points at once.

mod derivative;
mod error;
mod expression;
mod graph;
mod node;
mod parser;
mod syntax;
mod waveform;

pub use error::Error;
pub use expression::Expression;
pub use parser::check_definitions;
pub use syntax::is_free_name;
pub use waveform::{Waveform, Waveforms};
