//! Couples a solver of yours by the averaged Robin exchange, through preCICE or between two threads.
//!
//! 1. Implement [`Participant`]: an interface mesh, a state that can be cloned, and one step under a [`Condition`].
//! 2. Read the XML with [`Config`], and pick a [`Scheme`], which makes that condition from the exchanged data:
//!    [`Robin`], [`DirichletNeumann`] for Dirichlet-Neumann coupling, or [`RobinNeumann`] or [`Dashpots`] for a fluid
//!    with an unmodified solid.
//! 3. Pick a [`Coupler`]: `Precice`, with the cargo feature `precice`, or [`Embedded`], which needs no library.
//! 4. Call [`run`], or [`run_from`] if your solver has checkpoints.
//!
//! This crate knows no finite elements. Fields on the interface are flat lists, vertex by vertex, in the order of
//! [`InterfaceMesh::coordinates`].
//!
//! A solver on several processes implements [`Ranks`] too, and calls `Precice::on_ranks`.
//!
//! A whole program, which `cargo run --example piston` runs:
//!
//! ```
#![doc = include_str!("../examples/piston.rs")]
//! ```
#![warn(missing_docs)]

mod accelerator;
mod algebra;
mod convergence;
mod coupler;
mod deprecated;
mod error;
mod interface;
mod mapping;
mod participant;
mod patch;
mod predictor;
mod scheme;
mod window_loop;

#[cfg(feature = "precice")]
pub use coupler::Precice;
pub use coupler::{Clock, Coupler, Embedded, Outcome, ReadTime, WaitMonitor};
#[allow(deprecated)]
pub use deprecated::*;
pub use error::{Error, Gap, SolverError};
pub use interface::InterfaceMesh;
pub use participant::{Condition, Frame, Participant, Step};
pub use patch::Patch;
pub use precice_config::{
    Config, DirichletNeumannCoupling, Iteration, ParticipantConfig, Quantity, RobinCoupling, RobinNeumannCoupling,
    Role, Schedule,
};
pub use robin_fsi_algebra::Ranks;
pub use scheme::{
    CouplingDiagnostics, DashpotSolid, Dashpots, DirichletNeumann, Robin, RobinNeumann, Scheme, SchemeState, Uncoupled,
};
pub use window_loop::{RestartPoint, Window, run, run_from};
