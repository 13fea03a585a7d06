//! What the fluid and the solid share. Internal to robin-fsi: the API may change in any release.

mod bdf_step;
mod boundary;
mod exact;
mod formula;
mod model;
mod owned_interface;
mod sampling;
pub mod settings;
mod setup;
mod stepper;
mod waveforms;

pub use bdf_step::{BdfStep, Integrator, Motion};
pub use boundary::{Boundaries, BoundaryKeys};
pub use exact::Exact;
pub use formula::{Scalar, Scope, Vector};
pub use model::{EnergyBalance, Field, Grid, Model, Scales, SolverWork, State};
pub use robin_fsi_fem::Partition;
pub use robin_fsi_solvers::{Communicator, Progress};
pub use sampling::{Column, SamplePoint, Series};
pub use setup::{BoundarySummary, BulkProperties, InterfaceMode, Region, Setup, agree, too_many_ranks};
pub use stepper::Stepper;
