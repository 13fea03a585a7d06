//! This process as one of the MPI ranks of a participant. A process without MPI is the only rank, and the primary one.
//! The primary rank prints all lines, and writes all files but the pieces of the frames.

mod collective;
mod environment;
#[cfg_attr(feature = "mpi", path = "with_mpi.rs")]
#[cfg_attr(not(feature = "mpi"), path = "without_mpi.rs")]
mod library;

pub(crate) use collective::{compute_on_primary, require_same, run_on_primary};
pub(crate) use environment::join;
pub use environment::refuse_launcher;
pub(crate) use library::{add_petsc_options, petsc_warnings, require_mpi};
pub use library::{communicator, finalize, share_first_error};
