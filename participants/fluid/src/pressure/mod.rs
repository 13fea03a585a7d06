//! What the solvers need to know about the flow's pressure: where it is undetermined, and how to precondition it.

mod preconditioner;
mod rules;

pub use preconditioner::FlowPreconditioner;
pub use rules::{FlowPressureRules, is_closed};
