//! The averaged Robin exchange between a fluid and a solid, through preCICE or between two threads.
//!
//! A solver implements [`Participant`]. [`run`] then takes it through the windows of a [`Coupler`], under the
//! interface conditions that a [`Scheme`] makes from the exchanged data. This crate knows no finite elements.
//!
//! Fields on the interface are flat lists, vertex by vertex, in the order of [`InterfaceMesh::coordinates`].
#![warn(missing_docs)]

mod coupler;
mod error;
mod interface;
mod mapping;
mod participant;
mod scheme;
mod window_loop;

#[cfg(feature = "precice")]
pub use coupler::Precice;
pub use coupler::{Clock, Coupler, Embedded, Outcome};
pub use error::{Error, SolverError};
pub use interface::{Gap, InterfaceMesh};
pub use participant::{Condition, Participant, Step};
pub use precice_config::{Config, RobinCoupling, Role, Schedule};
pub use scheme::{Alone, Robin, Scheme};
pub use window_loop::{Window, run};
