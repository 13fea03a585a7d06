//! This process as one of the MPI ranks of a participant. Only the leader speaks, and writes all but the frames.

mod launch;
#[cfg_attr(feature = "mpi", path = "with_mpi.rs")]
#[cfg_attr(not(feature = "mpi"), path = "without_mpi.rs")]
mod library;
mod split;

pub use launch::Launcher;
pub use library::{add_options, communicator, conclude, leave, unused_options};
use robin_fsi_common::agree;
use robin_fsi_input::{Error, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use split::Split;

/// How the warning on an unused option begins, which `run` repeats from the logs.
pub const UNUSED_OPTION: &str = "PETSc has not used its option";

/// How many ranks a launcher has started, if this process is one. PMIx does not say.
fn launched() -> Option<usize> {
    let size = |name: &str| std::env::var(name).ok()?.parse().ok();
    ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"]
        .into_iter()
        .find_map(size)
        .or_else(|| std::env::var_os("PMIX_RANK").map(|_| size("SLURM_STEP_NUM_TASKS").unwrap_or(1)))
}

/// Joins the other ranks, if a launcher has started this process. `run` tells how many it has `ordered`.
pub fn join(ordered: Option<usize>) -> Result<()> {
    ordered.or_else(launched).map_or(Ok(()), library::start)
}

/// Refuses a `command` that a launcher has started several times, since each would do all of the work.
pub fn refuse_launcher(command: &str) -> Result<()> {
    launched().filter(|&count| count > 1).map_or(Ok(()), |count| {
        Err(Error::new(format!("a launcher has started `{command}` {count} times"))
            .help("start it once; `run --ranks fluid=N,solid=M` starts the ranks by itself"))
    })
}

/// Refuses a `value` that is not the same on all ranks.
pub fn require_same<T: Serialize + DeserializeOwned + PartialEq + Copy>(value: T, fault: Error) -> Result<()> {
    let is_same = from_leader(|| Ok(value))? == value;
    agree(communicator(), if is_same { Ok(()) } else { Err(fault) })
}

/// Gives all ranks what `work` gives on the leader, which starts it once all have come.
pub fn from_leader<T: Serialize + DeserializeOwned>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let Some(world) = communicator().0 else { return work() };
    agree(communicator(), Ok(()))?;
    let text = if communicator().is_primary() {
        work().and_then(|value| serde_json::to_string(&value).map_err(Error::new))
    } else {
        Ok(String::new())
    };
    serde_json::from_str(&world.broadcast(agree(communicator(), text)?)).map_err(Error::new)
}
