//! The single rank of a build without the feature `mpi`. `with_mpi.rs` describes these functions.

use robin_fsi_common::Communicator;
use robin_fsi_input::{Error, Result};

pub fn require_mpi() -> Result<()> {
    Err(Error::new("several ranks need MPI, and this robin-fsi was built without it").help(
        "build with `--features mpi`, as docs/how-to/cluster.md tells; or start one process, which uses all cores",
    ))
}

pub fn initialize(launched: usize) -> Result<()> {
    if launched > 1 { require_mpi() } else { Ok(()) }
}

pub fn communicator() -> Communicator {
    Communicator::default()
}

pub fn add_petsc_options(_options: &str) -> std::result::Result<(), String> {
    Ok(())
}

pub fn petsc_warnings() -> Vec<String> {
    Vec::new()
}

pub fn share_first_error<T>(outcome: Result<T>) -> Result<T> {
    outcome
}

pub fn finalize() {}
