//! Waits for the processes of a run, passes signals on to them, and finds the one that has caused a failure.

use std::time::{Duration, Instant};

use precice_config::Role;
use robin_fsi_input::{Error, Result};
use robin_fsi_results::{OutputFolder, ParticipantSummary, Status};

use super::child::ChildProcess;
use super::precice_logs::PreciceLogs;
use super::warnings::take_warnings;
use crate::console::warn;
use crate::progress::{show_logged_progress_until, show_progress_until};
use crate::signals;
use crate::timeline::Timeline;

/// A participant has this long to end by itself once its peer has failed. preCICE may never let it.
const TIME_AFTER_FAILURE: Duration = Duration::from_secs(2);

/// Shows the progress until all `processes` have ended, or one has failed. The first of them are robin-fsi's own
/// participants, and have these `roles`.
pub fn supervise(
    processes: Vec<ChildProcess>,
    roles: &[Role],
    out: &OutputFolder,
    timeline: Timeline,
    logs: &PreciceLogs,
) -> Result<()> {
    // Other solvers have no checkpoint to stop at, so with them alone a signal ends the run at once.
    if !roles.is_empty() {
        signals::install_handlers(false);
    }
    let mut supervisor =
        Supervisor { processes, roles, out, logs, timeline, failures: Vec::new(), has_requested_stop: false };
    if roles.is_empty() {
        show_logged_progress_until(timeline, || logs.last_window(), || supervisor.poll());
    } else {
        show_progress_until(out, roles, timeline, || supervisor.poll())?;
    }
    if !supervisor.failures.is_empty() {
        return Err(supervisor.explain_failure());
    }
    for &role in roles {
        for warning in take_warnings(out, role) {
            warn(format!("{warning} for the {}", role.name()));
        }
    }
    Ok(())
}

struct Supervisor<'a> {
    processes: Vec<ChildProcess>,
    roles: &'a [Role],
    out: &'a OutputFolder,
    logs: &'a PreciceLogs,
    timeline: Timeline,
    /// The failures, in the order in which they were noticed.
    failures: Vec<Failure>,
    has_requested_stop: bool,
}

struct Failure {
    process: usize,
    noticed: Instant,
}

impl Supervisor<'_> {
    /// Looks at all processes, and returns whether the wait is over.
    fn poll(&mut self) -> bool {
        if signals::is_stop_requested() && !self.has_requested_stop {
            self.processes[..self.roles.len()].iter_mut().for_each(ChildProcess::request_stop);
            self.has_requested_stop = true;
        }
        let mut have_all_ended = true;
        for process in 0..self.processes.len() {
            match self.processes[process].exit_status() {
                // Our own participants notice a peer that leaves early, but not one that ends without connecting.
                Some(status) => self.note_failure(process, !status.success() || !self.may_end()),
                None => have_all_ended = false,
            }
        }
        have_all_ended || self.failures.first().is_some_and(|first| first.noticed.elapsed() > TIME_AFTER_FAILURE)
    }

    /// Whether it is no fault for a process to have ended. Between other solvers, only preCICE's logs can tell.
    fn may_end(&self) -> bool {
        if self.roles.is_empty() {
            return self.logs.last_window().is_none_or(|last| last.window >= self.timeline.last_window());
        }
        self.roles.iter().all(|&role| self.out.has_connected(role))
    }

    /// A failure is taken back if a peer has only ended before our participants could show that they had connected.
    fn note_failure(&mut self, process: usize, has_failed: bool) {
        if !has_failed {
            self.failures.retain(|failure| failure.process != process);
        } else if !self.failures.iter().any(|failure| failure.process == process) {
            self.failures.push(Failure { process, noticed: Instant::now() });
        }
    }

    /// Whether `process` is one of our own participants, and has ended only because of its peer.
    fn is_stopped_by_peer(&mut self, process: usize) -> bool {
        let Some(&role) = self.roles.get(process) else { return false };
        if let Some(summary) = ParticipantSummary::read(self.out, role) {
            return summary.status == Status::StoppedByPeer;
        }
        // A participant that gives up on a peer while it waits in preCICE leaves no summary.
        let has_given_up = self.processes[process].exit_status().is_some_and(|status| status.code() == Some(1));
        has_given_up && self.out.has_connected(role)
    }

    fn explain_failure(mut self) -> Error {
        let mut candidates: Vec<usize> = self.failures.iter().map(|failure| failure.process).collect();
        candidates.extend(0..self.processes.len());
        let cause = candidates.iter().copied().find(|&process| !self.is_stopped_by_peer(process));
        let cause = cause.unwrap_or(candidates[0]);

        let mut logs: Vec<String> = self.processes.iter().map(|process| process.log.display().to_string()).collect();
        let own_log = logs.remove(cause);
        let process = &mut self.processes[cause];
        let ending = match process.exit_status() {
            Some(status) if status.success() => "ended before the run did".to_owned(),
            Some(status) => format!("ended with {status}"),
            None => "has stopped answering".to_owned(),
        };
        Error::new(format!("{} {ending}{}", process.title, process.log_tail()))
            .help(format!("see {own_log}, and {}", logs.join(", ")))
    }
}
