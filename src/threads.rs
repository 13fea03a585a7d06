//! A participant's threads.

use std::num::NonZeroU16;

use robin_fsi_input::{Error, Result};

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Sets up the threads that read and check a case, and returns how many the run may use.
pub fn set_up(wanted: Option<NonZeroU16>) -> usize {
    let threads = wanted.map_or(if crate::ranks::communicator().is_distributed() { 1 } else { cores() }, |threads| {
        threads.get().into()
    });
    // Without this pool, rayon makes its default one.
    drop(rayon::ThreadPoolBuilder::new().num_threads(threads).build_global());
    threads
}

pub fn run_in_pool(threads: usize, work: impl FnOnce() -> Result<()> + Send) -> Result<()> {
    robin_fsi_solvers::parallel::run_in_pool(threads, work)
        .map_err(|cause| Error::new(format!("cannot start threads: {cause}")).help("give fewer --threads"))?
}
