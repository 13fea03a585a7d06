//! Does the runs of a study side by side, and skips those that an earlier call has completed.

use std::path::Path;

use robin_fsi_input::Result;
use robin_fsi_runner::console::say;
use robin_fsi_runner::threads::{POLL_INTERVAL, core_count};

use crate::run::Run;

/// Keeps up to `jobs` processes running, until all `runs` have ended. A run that fails does not stop the others.
/// Without a number of `threads` for each run, the runs share the cores.
pub fn run_all(case_folder: &Path, runs: &[Run], jobs: usize, threads: Option<usize>) -> Result<()> {
    let mut waiting: Vec<&Run> = runs.iter().filter(|run| !run.is_up_to_date()).collect();
    let mut ended_count = runs.len() - waiting.len();
    if ended_count > 0 {
        say(format!("{ended_count} of {} runs are done already", runs.len()));
    }
    let side_by_side = jobs.min(waiting.len()).max(1);
    let threads = threads.unwrap_or((core_count() / side_by_side).max(1));
    let mut running = Vec::new();
    while ended_count < runs.len() {
        // The last runs start first, because lists tend to end with the longest, which should not finish alone.
        while running.len() < jobs
            && let Some(run) = waiting.pop()
        {
            running.push((run, run.start(case_folder, threads)?));
        }
        std::thread::sleep(POLL_INTERVAL);
        for (run, mut process) in running.extract_if(.., |(_, process)| process.exit_status().is_some()) {
            let has_completed = process.exit_status().is_some_and(|status| status.success());
            if has_completed {
                run.mark_completed()?;
            }
            ended_count += 1;
            let ending = if has_completed { "done" } else { "failed" };
            say(format!("[{ended_count}/{}] {}: {ending}", runs.len(), run.title));
        }
    }
    Ok(())
}
