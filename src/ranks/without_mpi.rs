//! A build without the feature `mpi`, in which a participant is one process.

use robin_fsi_common::Communicator;
use robin_fsi_input::{Error, Result};

pub fn require() -> Result<()> {
    Err(Error::new("several ranks need MPI, and this robin-fsi was built without it")
        .help("build with `--features mpi`, as docs/cluster.md tells; or start one process, which uses all cores"))
}

pub fn start(launched: usize) -> Result<()> {
    if launched > 1 { require() } else { Ok(()) }
}

pub fn communicator() -> Communicator {
    Communicator::default()
}

pub fn add_options(_: &str) -> std::result::Result<(), String> {
    Ok(())
}

pub fn unused_options() -> Vec<String> {
    Vec::new()
}

pub fn conclude<T>(outcome: Result<T>) -> Result<T> {
    outcome
}

pub fn leave() {}
