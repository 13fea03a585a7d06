//! Reads, checks and writes `precice-config.xml`, the configuration of the [preCICE](https://precice.org) coupling
//! library.
//!
//! [`Config::parse`] takes any preCICE 3 configuration. [`Config::robin_coupling`] checks that it describes the
//! averaged Robin exchange of robin-fsi, and refuses whatever would silently change that scheme.
//! [`Config::dirichlet_neumann_coupling`] works out one participant's part in a Dirichlet-Neumann coupling.
//! [`Config::validate`] gives preCICE's verdict without the library, and methods such as [`Config::set_scheme`],
//! [`Config::set_acceleration`] and [`Config::set_mapping`] make the changes that a coupling study compares.
//!
//! ```
//! use precice_config::Config;
//!
//! let text = r#"<precice-configuration>
//!   <coupling-scheme:parallel-explicit>
//!     <time-window-size value="0.1" />
//!     <max-time value="2" />
//!   </coupling-scheme:parallel-explicit>
//! </precice-configuration>"#;
//! let mut config = Config::parse("precice-config.xml", text)?;
//! config.set_window(0.5);
//! assert_eq!(config.schedule()?.windows(), 4);
//! assert!(config.to_xml().contains(r#"<time-window-size value="0.5" />"#));
//! # Ok::<(), precice_config::Error>(())
//! ```
#![warn(missing_docs)]

mod config;
mod convergence;
mod deprecated;
mod dirichlet_neumann;
mod edit;
mod error;
mod iteration;
mod logs;
mod number;
mod participant;
mod robin;
mod robin_neumann;
mod role;
mod schedule;
mod serial;
mod validation;
mod vocabulary;
mod xml;

pub use config::Config;
pub use convergence::Iteration;
#[allow(deprecated)]
pub use deprecated::*;
pub use dirichlet_neumann::{DataAccess, DirichletNeumannCoupling, Quantity, QuantityLookup};
pub use edit::AccelerationParameter;
pub use error::Error;
pub use logs::WatchLog;
pub use participant::{ParticipantConfig, Windows};
pub use robin::{Mapping, RobinCoupling, RobinParticipant};
pub use robin_neumann::RobinNeumannCoupling;
pub use role::{Data, Role};
pub use schedule::Schedule;
