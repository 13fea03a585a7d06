//! A participant's ranks, by MPI and PETSc. Internal to robin-fsi: the API may change in any release.
#![cfg(feature = "mpi")]

mod ending;
mod petsc;
mod world;

pub use petsc::{Warning, add_options, warnings};
pub use world::Mpi;
