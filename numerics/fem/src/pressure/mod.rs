//! What the solvers need for a problem with a pressure, be it a flow or an incompressible solid.

mod block_preconditioner;
mod divergence;
mod loose;
mod stabilisation;

pub use block_preconditioner::{BlockPreconditioner, StokesCoefficients};
pub use loose::LoosePressures;
pub(crate) use stabilisation::pressure_stabilisation;
