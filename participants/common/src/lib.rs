//! What the fluid and the solid share: their common settings, their set-up and the skeleton of a time step.
//! This crate is internal to robin-fsi, and its API may change in any release.
//!
//! A participant's build goes from a [`Region`] to a [`Stepper`], and ends in a [`Setup`], which holds its [`Model`].

mod agree;
mod beats;
mod boundary;
mod boundary_keys;
mod boundary_summary;
mod bulk;
mod exact;
mod formula;
mod integrator;
mod interface;
mod memory_estimate;
mod model;
mod motion;
mod output_field;
mod own_mesh;
mod owned_interface;
mod prestress;
mod region;
mod responses;
mod sampling;
pub mod settings;
mod setup;
mod stepper;
mod waveform_columns;
mod waveforms;

pub use agree::agree;
pub use beats::{BeatProgress, StoredBeats};
pub use boundary::Boundaries;
pub use boundary_keys::{BoundaryKeys, ConditionKey, ConditionKind};
pub use boundary_summary::BoundarySummary;
pub use bulk::BulkProperties;
pub use exact::Exact;
pub use formula::{Scalar, Scope, Vector};
pub use integrator::{Integrator, Past, Rate, StepRule};
pub use interface::InterfaceMode;
pub use model::{EnergyBalance, Grid, Model, Scales, SolverWork, State, Unloading};
pub use motion::Motion;
pub use output_field::{DerivedField, Field};
pub use own_mesh::read_mesh;
pub use prestress::pressure_traction;
pub use region::{Region, too_many_ranks};
pub use robin_fsi_fem::Partition;
pub use robin_fsi_fem::memory::available as available_memory;
pub use robin_fsi_solvers::{Communicator, Progress};
pub use sampling::{Column, SamplePoint, Series};
pub use setup::Setup;
pub use stepper::Stepper;
