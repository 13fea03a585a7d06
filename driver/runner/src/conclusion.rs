//! Ends a run: writes its summary and its report, and prints its last lines.

use std::time::Instant;

use robin_fsi_input::{Error, Result};
use robin_fsi_report::write_report;
use robin_fsi_results::{CheckpointStore, OutputFolder, Status};

use crate::console::{say, warn};
use crate::joint_summary::SummaryDraft;
use crate::restart::RendezvousDir;

/// How a run has ended, if it has not failed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RunOutcome {
    Completed,
    /// A signal has stopped the run at a checkpoint.
    Interrupted,
}

/// Concludes a run whose participants have ended with `outcome`.
pub fn conclude(
    out: &OutputFolder,
    draft: &SummaryDraft,
    started: Instant,
    outcome: Result<()>,
    writes_report: bool,
) -> Result<RunOutcome> {
    let seconds = started.elapsed().as_secs_f64();
    RendezvousDir::in_output_folder(out).clear();
    let summary = draft.complete(out, seconds, outcome.err());
    let written = summary.write(out);
    if writes_report && let Err(error) = write_report(out) {
        warn(format!("there is no report: {error}"));
    }

    let folder = out.path().display();
    let window = summary.windows;
    let can_restart = !draft.roles.is_empty()
        && draft.roles.iter().all(|&role| CheckpointStore::new(out, role).path(window).exists());
    if let Some(error) = summary.error.or(written.err().map(|error| error.to_string())) {
        let hint = if can_restart { format!("; --restart goes on from window {window}") } else { String::new() };
        return Err(Error::new(format!("{error}\nthe results so far are in {folder}{hint}")));
    }
    if summary.status == Status::Interrupted {
        let hint = if can_restart { "; --restart goes on from there" } else { "" };
        say(format!("stopped after window {window} (t = {}){hint}; results in {folder}", summary.time as f32));
        return Ok(RunOutcome::Interrupted);
    }
    summary.verdict.into_iter().for_each(say);
    say(format!("done in {seconds:.2} s; results in {folder}"));
    Ok(RunOutcome::Completed)
}
