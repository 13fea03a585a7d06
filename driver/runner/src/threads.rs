//! The threads of this process.

use std::num::NonZeroU16;
use std::time::Duration;

use precice_config::Role;
use robin_fsi_input::{Error, Result};
use robin_fsi_solvers::{parallel, simd};

use crate::ranks::communicator;

/// A thread that waits for another thread or process checks on it this often.
pub const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// Threads beyond the cores only wait for each other. So many are allowed for trials.
const MOST_EXTRA_THREADS: usize = 256;

/// How many threads each participant gets.
#[derive(Clone, Copy)]
pub(crate) struct ThreadCounts {
    pub fluid: usize,
    pub solid: usize,
}

impl ThreadCounts {
    pub fn of(self, role: Role) -> usize {
        match role {
            Role::Fluid => self.fluid,
            Role::Solid => self.solid,
        }
    }
}

pub fn core_count() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Refuses a value of `ROBIN_FSI_SIMD` that names no instructions.
pub fn check_simd_choice() -> Result<()> {
    simd::chosen_level().map(drop).map_err(|fault| {
        Error::new(fault)
            .help("unset it for the widest instructions, or set it to `avx2` or `baseline` for narrower ones")
    })
}

/// Starts the threads that read and check a case, and returns how many threads the run may use.
pub(crate) fn start_global_pool(wanted: Option<NonZeroU16>) -> Result<usize> {
    check_simd_choice()?;
    let threads = match wanted {
        Some(threads) => threads.get().into(),
        None if communicator().is_distributed() => 1,
        None => core_count(),
    };
    if threads > core_count() + MOST_EXTRA_THREADS {
        let error = Error::new(format!("--threads {threads} is far more than the {} cores here", core_count()));
        return Err(error.help("leave the option out to use all cores"));
    }
    rayon::ThreadPoolBuilder::new().num_threads(threads).build_global().map_err(cannot_start)?;
    Ok(threads)
}

/// Runs the `works` of this process's participants in a pool of their own. The result is the first one's error.
pub(crate) fn run_in_pool(threads: usize, works: Vec<impl FnOnce() -> Result<()> + Send>) -> Result<()> {
    parallel::run_together(threads, works).map_err(cannot_start)?.into_iter().collect()
}

fn cannot_start(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("cannot start threads: {cause}")).help("give fewer --threads")
}
