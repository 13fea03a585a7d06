//! The seam between the solvers and MPI. With no ranks, all of it does nothing.
//!
//! Each rank owns some nodes, and has every cell that touches one. So its sums at owned nodes are complete, and the other
//! nodes of those cells, its ghosts, only ever take their owners' values.

mod communicator;
mod halo;
mod world;

pub use communicator::Communicator;
pub use halo::{Entry, Halo, NeighbourEntries};
pub use robin_fsi_algebra::Ranks;
pub use world::{GlobalSolver, HaloMessage, MatrixKind, Traffic, World};
