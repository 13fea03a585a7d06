//! Participants on MPI ranks, against the same ones in one process.

mod alone;
#[cfg(feature = "precice")]
mod coupled;
mod faults;

/// Makes the solvers' own errors much smaller than the differences that are allowed.
const TIGHT: &str = "solver.tolerance=1e-10";
