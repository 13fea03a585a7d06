//! Quadratic finite elements on triangles and tetrahedra, with an optional linear pressure.
//! This crate is internal to robin-fsi, and its API may change in any release.
//!
//! A [`Physics`] is a function of one point. A [`Problem`] integrates it over the cells and solves for its zero.
//! A vector of unknowns holds `D` components for each node and then, if there is a pressure, one for each vertex.

mod assembly;
mod boundary_terms;
mod cell_loop;
mod constraints;
mod continuation;
mod discretisation;
mod dual;
pub mod element;
mod elementary;
mod equations;
mod fields;
mod follower;
mod kernel;
mod lanes;
mod locate;
pub mod memory;
mod method;
mod normal_flux;
mod partition;
mod partitioning;
mod physics;
mod point;
mod preconditioner;
mod pressure;
mod pressure_rules;
mod problem;
mod reactions;
mod real;
mod robin_smoother;
mod solver;
mod space;
mod strong_form;
mod surface;
mod tangent_check;
pub mod tensor;

pub use assembly::{linear_laplacian, scalar_matrix};
pub use boundary_terms::{BoundaryTerms, FluxTerm, RobinTerm};
pub use cell_loop::CellLoop;
pub use constraints::Constraints;
pub use fields::{CellFibres, Fibres, Fields};
pub use follower::FollowerTerm;
pub use locate::Locator;
pub use method::{Method, SolverOptions};
pub use normal_flux::NormalFlux;
pub use partition::Partition;
pub use physics::{Physics, PointData, PointValues};
pub use point::Point;
pub use preconditioner::{Preconditioner, PreconditionerInput};
pub use pressure::{BlockPreconditioner, LoosePressures, StokesCoefficients};
pub use pressure_rules::PressureRules;
pub use problem::{Failure, Problem};
pub use reactions::Reactions;
pub use real::Real;
pub use space::{Neighbours, Space};
pub use surface::Surface;
pub use tangent_check::tangent_error;
