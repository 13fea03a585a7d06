//! A participant's ranks, by MPI and PETSc. This crate is internal to robin-fsi, and its API may change in any release.
#![cfg(feature = "mpi")]

mod communicators;
mod ending;
mod petsc;
mod solver;
mod world;

pub use communicators::Mpi;
pub use petsc::library::{Warning, add_options, warnings};
