//! The seam between the solvers and MPI. With no ranks, all of it does nothing.
//!
//! Each rank owns some nodes, and has every cell that touches one. So its sums at owned nodes are complete, and the other
//! nodes of those cells, its ghosts, only ever take their owners' values.

mod halo;
mod team;
mod world;

pub use halo::{Entry, Halo, Link};
pub use team::Team;
pub use world::{GlobalSolver, Parcel, Reduction, Task, Traffic, World};
