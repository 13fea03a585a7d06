//! Runs participants as processes that couple through preCICE, and ends them all when one fails.

mod addresses;
mod keeper;
mod process;
mod stage;

use std::time::{Duration, Instant};

pub use addresses::announce;
pub use keeper::keep;
use precice_config::Role;
pub use process::Process;
use robin_fsi_input::{Error, Result};
pub use stage::Stage;

use crate::output::{Folder, SideSummary, Status};
use crate::progress;
use crate::restart::interrupt;
use crate::timeline::Timeline;

/// How long a participant may take to end by itself once its peer has failed. preCICE may never let it.
const GRACE: Duration = Duration::from_secs(2);

/// Waits for all `processes`, and names the one that failed first. Those of `roles` are our own.
fn watch(mut processes: Vec<Process>, roles: &[Role], out: &Folder, timeline: Timeline) -> Result<()> {
    let mut failures: Vec<(usize, Instant)> = Vec::new();
    let has_started = || roles.iter().all(|&role| out.has_started(role));
    let mut has_passed_on = false;
    interrupt::listen(false);
    progress::watch(out, roles, timeline, || {
        if interrupt::is_asked() && !std::mem::replace(&mut has_passed_on, true) {
            processes[..roles.len()].iter_mut().for_each(Process::ask_to_stop);
        }
        for (index, process) in processes.iter_mut().enumerate() {
            // Our own sides know of a peer that leaves early, but not of one that never comes.
            let has_failed = process.status().is_some_and(|status| !status.success() || !has_started());
            match failures.iter().position(|failure| failure.0 == index) {
                None if has_failed => failures.push((index, Instant::now())),
                Some(known) if !has_failed => drop(failures.remove(known)),
                _ => {}
            }
        }
        failures.first().is_some_and(|first| first.1.elapsed() > GRACE)
            || processes.iter_mut().all(|p| p.status().is_some())
    })?;
    let gave_up: Vec<bool> =
        processes.iter_mut().map(|p| p.status().is_some_and(|status| status.code() == Some(1))).collect();
    // A side that gives up on a peer while preCICE holds it leaves no summary.
    let is_bystander = |index: usize| {
        roles.get(index).is_some_and(|&role| match SideSummary::read(out, role) {
            Some(side) => side.status == Status::StoppedByPeer,
            None => gave_up[index] && out.has_started(role),
        })
    };
    let Some(&(first, _)) = failures.first() else {
        processes.iter().for_each(Process::repeat_warnings);
        return Ok(());
    };
    let mut suspects = failures.iter().map(|failure| failure.0).chain(0..processes.len());
    let culprit = suspects.find(|&index| !is_bystander(index)).unwrap_or(first);
    let logs: Vec<String> = processes.iter().map(|process| process.log.display().to_string()).collect();
    let process = &mut processes[culprit];
    let how = match process.status() {
        Some(status) if status.success() => "ended before the run did".to_owned(),
        Some(status) => format!("ended with {status}"),
        None => "has stopped answering".to_owned(),
    };
    let others: Vec<&str> = logs.iter().enumerate().filter(|log| log.0 != culprit).map(|log| log.1.as_str()).collect();
    Err(Error::new(format!("{} {how}{}", process.title, process.last_words())).help(format!(
        "see {}, and {}",
        logs[culprit],
        others.join(", ")
    )))
}

/// Ends this process when its supervisor has gone, which closes the standard input.
pub fn end_with_supervisor() {
    // A launcher gives the input to the first rank only, and ends the others with it.
    if !crate::ranks::communicator().is_primary() {
        return;
    }
    std::thread::spawn(|| {
        drop(std::io::copy(&mut std::io::stdin(), &mut std::io::sink()));
        std::process::exit(1);
    });
}
