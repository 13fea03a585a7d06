//! What the solvers need to know about the pressure of a nearly incompressible solid.

mod preconditioner;
mod rules;

pub use preconditioner::SolidPreconditioner;
pub use rules::SolidPressureRules;
