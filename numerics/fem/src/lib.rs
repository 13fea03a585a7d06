//! Quadratic finite elements on triangles and tetrahedra, with an optional linear pressure.
//! Internal to robin-fsi: the API may change in any release.
//!
//! A [`Physics`] is a function of one point. A [`Problem`] integrates it over the cells and solves for its zero.
//! A vector of unknowns holds `D` components for each node and then, if there is a pressure, one for each vertex.

mod assembly;
mod boundary_terms;
mod cell_loop;
mod constraints;
mod continuation;
mod divergence;
mod dual;
pub mod element;
mod equations;
mod extension;
mod flow_preconditioner;
mod kernel;
mod locate;
mod loose_pressures;
mod memory;
mod method;
mod opening;
mod partition;
mod physics;
mod point;
mod problem;
mod reactions;
mod solver;
mod space;
mod strong_form;
mod surface;
pub mod tensor;

use assembly::scalar_matrix;
pub use boundary_terms::BoundaryTerms;
pub use cell_loop::CellLoop;
pub use constraints::Constraints;
pub use extension::Extension;
pub use flow_preconditioner::FlowCoefficients;
pub use locate::Locator;
pub use method::Method;
pub use opening::Opening;
pub use partition::Partition;
pub use physics::{Fields, Physics, PointData, PointValues, Real};
pub use point::Point;
pub use problem::{Failure, Problem, SolverOptions, is_closed};
pub use reactions::Reactions;
pub use space::Space;
pub use surface::Surface;
