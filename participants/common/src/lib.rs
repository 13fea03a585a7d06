//! What the fluid and the solid share. Internal to robin-fsi: the API may change in any release.

mod boundary;
mod exact;
mod formula;
mod model;
mod owned_interface;
mod sampling;
pub mod settings;
mod setup;
mod stepper;
mod stride;
mod waveforms;

pub use boundary::{Boundaries, BoundaryKeys};
pub use exact::Exact;
pub use formula::{Scalar, Scope, Vector};
pub use model::{Field, Grid, Ledger, Model, Scales, State, Work};
pub use robin_fsi_fem::Share;
pub use robin_fsi_solvers::{Progress, Team};
pub use sampling::{Series, Station};
pub use setup::{Bulk, Mode, Region, Setup, Survey, agree, too_many_ranks};
pub use stepper::Stepper;
pub use stride::{Integrator, Motion, Stride};
