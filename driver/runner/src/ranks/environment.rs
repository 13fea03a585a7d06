//! Tells from environment variables whether an MPI launcher has started this process.

use robin_fsi_input::{Error, Result};

use super::library::initialize;

/// How many ranks a launcher has started, or `None` if none has started this process.
fn launched_ranks() -> Option<usize> {
    let number = |variable: &str| std::env::var(variable).ok()?.parse().ok();
    if let Some(count) = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"].into_iter().find_map(number) {
        return Some(count);
    }
    // PMIx does not publish the number of ranks, but Slurm does.
    std::env::var_os("PMIX_RANK")?;
    Some(number("SLURM_STEP_NUM_TASKS").unwrap_or(1))
}

/// Joins the other ranks, if a launcher has started this process. A supervisor states the `expected_ranks`.
pub fn join(expected_ranks: Option<usize>) -> Result<()> {
    match expected_ranks.or_else(launched_ranks) {
        Some(count) => initialize(count),
        None => Ok(()),
    }
}

/// Refuses a `command` that a launcher has started several times, since each process would do all of the work.
pub fn refuse_launcher(command: &str) -> Result<()> {
    match launched_ranks() {
        Some(count @ 2..) => Err(Error::new(format!("a launcher has started `{command}` {count} times"))
            .help("start it once; `run --ranks fluid=N,solid=M` starts the ranks by itself")),
        _ => Ok(()),
    }
}
