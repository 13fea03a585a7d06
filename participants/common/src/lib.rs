//! What the fluid and the solid share. Internal to robin-fsi: the API may change in any release.

mod boundary;
mod exact;
mod formula;
mod model;
mod sampling;
pub mod settings;
mod setup;
mod stepper;

pub use boundary::{Boundaries, BoundaryKeys};
pub use exact::Exact;
pub use formula::{Scalar, Scope, Vector};
pub use model::{Field, Grid, Model, State, Work};
pub use sampling::{Series, Station};
pub use setup::{Mode, Region, Setup};
pub use stepper::Stepper;
