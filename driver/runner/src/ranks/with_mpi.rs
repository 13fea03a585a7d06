//! The ranks of a build with the feature `mpi`.

use std::sync::OnceLock;

use robin_fsi_common::Communicator;
use robin_fsi_input::{Error, Result};
use robin_fsi_mpi::Mpi;

/// This stays empty in a process that no launcher has started.
static WORLD: OnceLock<&Mpi> = OnceLock::new();

pub fn require_mpi() -> Result<()> {
    Ok(())
}

/// Starts MPI and PETSc, and checks that they find all the `launched` ranks.
pub fn initialize(launched: usize) -> Result<()> {
    let help = "see docs/how-to/cluster.md, and check PETSC_OPTIONS";
    let world = Mpi::start().map_err(|cause| Error::new(cause).help(help))?;
    WORLD.get_or_init(|| world);
    // The other ranks would wait for ever for one that has panicked. The launcher ends them once it has aborted.
    let print_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        print_panic(panic);
        std::process::abort();
    }));
    if communicator().size() < launched {
        return Err(Error::new(format!("{launched} ranks were started, but MPI finds {}", communicator().size()))
            .help("use the launcher of the MPI that robin-fsi was built with; srun may need --mpi=pmix"));
    }
    Ok(())
}

/// The ranks of this process's participant.
pub fn communicator() -> Communicator {
    Communicator(WORLD.get().map(|&world| world as _))
}

pub fn add_petsc_options(options: &str) -> std::result::Result<(), String> {
    match WORLD.get() {
        Some(_) => robin_fsi_mpi::add_options(options),
        None => Ok(()),
    }
}

/// What PETSc has noticed in the run. Call this after the last solve.
pub fn petsc_warnings() -> Vec<String> {
    match WORLD.get() {
        Some(_) => robin_fsi_mpi::warnings().iter().map(ToString::to_string).collect(),
        None => Vec::new(),
    }
}

/// Gives all ranks the error of the first that has failed. A rank may call this at any time, even while the others
/// solve. Only its first call involves the others.
pub fn share_first_error<T>(outcome: Result<T>) -> Result<T> {
    let Some(world) = WORLD.get() else { return outcome };
    match world.conclude(outcome.as_ref().err().map(Error::to_string)) {
        Some(first_error) => Err(Error::new(first_error)),
        None => outcome,
    }
}

/// Waits for all ranks, and ends MPI.
pub fn finalize() {
    if let Some(world) = WORLD.get() {
        world.leave();
    }
}
