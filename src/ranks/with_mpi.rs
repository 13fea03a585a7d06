//! The ranks of a build with the feature `mpi`.

use std::sync::OnceLock;

use robin_fsi_common::Communicator;
use robin_fsi_input::{Error, Result};
use robin_fsi_mpi::Mpi;

static WORLD: OnceLock<&Mpi> = OnceLock::new();

pub fn require() -> Result<()> {
    Ok(())
}

pub fn start(launched: usize) -> Result<()> {
    let world = Mpi::start().map_err(|fault| Error::new(fault).help("see docs/cluster.md, and check PETSC_OPTIONS"))?;
    WORLD.get_or_init(|| world);
    let tell = std::panic::take_hook();
    // The other ranks would wait for this one for ever. The launcher ends them once it has gone.
    std::panic::set_hook(Box::new(move |panic| {
        tell(panic);
        std::process::abort();
    }));
    if communicator().size() < launched {
        return Err(Error::new(format!("{launched} ranks were started, but MPI finds {}", communicator().size()))
            .help("use the launcher of the MPI that robin-fsi was built with; srun may need --mpi=pmix"));
    }
    Ok(())
}

pub fn communicator() -> Communicator {
    Communicator(WORLD.get().map(|&world| world as _))
}

pub fn add_options(options: &str) -> std::result::Result<(), String> {
    WORLD.get().map_or(Ok(()), |_| robin_fsi_mpi::add_options(options))
}

pub fn unused_options() -> Vec<String> {
    WORLD.get().map(|_| robin_fsi_mpi::unused_options()).unwrap_or_default()
}

/// Gives all ranks the first one's fault. After the first call, which may come at any time, each keeps its own.
pub fn conclude<T>(outcome: Result<T>) -> Result<T> {
    match WORLD.get().and_then(|world| world.conclude(outcome.as_ref().err().map(Error::to_string))) {
        Some(first) => Err(Error::new(first)),
        None => outcome,
    }
}

/// Waits for all ranks.
pub fn leave() {
    WORLD.get().inspect(|world| world.leave());
}
