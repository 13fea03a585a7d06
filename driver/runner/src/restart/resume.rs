//! Chooses the checkpoint that a restart goes on from, and prepares the case and the output folder for it.

use std::path::PathBuf;

use precice_config::Role;
use robin_fsi_case::{CONFIG_FILE, Case};
use robin_fsi_input::{Error, Result};
use robin_fsi_results::{Checkpoint, CheckpointStore, OutputFolder, Status, Summary, rewind, write_error, write_whole};

use super::load::{RestoredState, restore};
use crate::console::warn;
use crate::options::RestartFrom;
use crate::timeline::{TIME_TOLERANCE, Timeline, WindowEnd};
use crate::totals::Totals;

/// Where the participants start. The default is the beginning of the run.
#[derive(Default)]
pub struct RunStart {
    pub after: WindowEnd,
    restored: Vec<RestoredState>,
}

impl RunStart {
    pub fn timeline(&self, case: &Case) -> Timeline {
        Timeline { schedule: case.schedule, start: self.after }
    }

    /// What the participant had added up before the restart.
    pub fn totals(&self, role: Role) -> Totals {
        let restored = self.restored.iter().find(|state| state.role == role);
        restored.map_or_else(Totals::default, |state| state.totals)
    }

    pub fn take_restored(&mut self, role: Role) -> Option<RestoredState> {
        let index = self.restored.iter().position(|state| state.role == role)?;
        Some(self.restored.remove(index))
    }
}

/// What `--restart` does with the results that it has found.
pub enum RestartPlan {
    /// The earlier run ended before its first checkpoint.
    StartAgain,
    Resume(RunStart),
    /// The earlier run has reached the end time.
    AlreadyComplete,
}

/// Gives every participant of `case` the state of the `wanted` checkpoint in `out`. This changes no file.
/// With `keeps_xml`, the end time of the XML counts from that checkpoint.
pub fn plan_restart(case: &mut Case, out: &OutputFolder, wanted: RestartFrom, keeps_xml: bool) -> Result<RestartPlan> {
    check_can_restart(case)?;
    let stores: Vec<CheckpointStore> = case.roles().into_iter().map(|role| CheckpointStore::new(out, role)).collect();
    let has_completed = Summary::read(out).is_ok_and(|summary| summary.status == Status::Completed);
    let mut first_fault = None;
    for window in candidate_windows(&stores, out, wanted)? {
        let read: Result<Vec<_>> = stores.iter().map(|store| Checkpoint::read(&store.path(window))).collect();
        let checkpoints = match read {
            Ok(checkpoints) => checkpoints,
            Err(fault) => {
                warn(&fault);
                first_fault.get_or_insert(fault);
                continue;
            }
        };
        let time = checkpoints[0].number("time");
        let fraction_left = if keeps_xml { 1.0 } else { 1.0 - time / case.schedule.end };
        if fraction_left < -TIME_TOLERANCE {
            let error = Error::in_file(&stores[0].path(window), format!("is of t = {time}, which is after the end"));
            return Err(error.help("give a later time.end"));
        }
        if fraction_left > TIME_TOLERANCE {
            let start = restore_participants(case, &stores, &checkpoints)?;
            if keeps_xml {
                count_xml_from(start.after.time, case);
            }
            return Ok(RestartPlan::Resume(start));
        }
        if has_completed {
            return Ok(RestartPlan::AlreadyComplete);
        }
        // The run was killed after its last checkpoint, but before its summary. An earlier checkpoint is tried.
    }
    if let Some(fault) = first_fault {
        return Err(fault.help("no checkpoint is usable; start again, with --overwrite or another --out"));
    }
    if has_completed || stores.iter().any(|store| store.windows().len() > 1) {
        return Err(Error::in_file(out.path(), "holds results, but no checkpoint that all participants have")
            .help("start again, with --overwrite or another --out"));
    }
    Ok(RestartPlan::StartAgain)
}

fn check_can_restart(case: &Case) -> Result<()> {
    if let Some(external) = case.externals.first() {
        return Err(Error::new(format!("`run` cannot restart {}", external.name()))
            .help("restart it by its own means, and robin-fsi's side by `./run.sh --restart=WINDOW --keep-xml`"));
    }
    if case.schedule.window.is_infinite() {
        return Err(Error::new("a steady solve has nothing to go on from").help("remove --restart"));
    }
    Ok(())
}

/// The `wanted` windows of which all `stores` have a checkpoint, the latest first.
fn candidate_windows(stores: &[CheckpointStore], out: &OutputFolder, wanted: RestartFrom) -> Result<Vec<u64>> {
    let mut windows = stores[0].windows();
    for store in &stores[1..] {
        let stored = store.windows();
        windows.retain(|window| stored.contains(window));
    }
    match wanted {
        RestartFrom::Latest => Ok(windows),
        RestartFrom::Window(window) if windows.contains(&window) => Ok(vec![window]),
        RestartFrom::Window(window) => {
            let error = Error::in_file(&out.checkpoint_folder(), format!("has no checkpoint of window {window}"));
            Err(error.help(format!("it has those of {windows:?}")))
        }
    }
}

fn restore_participants(case: &mut Case, stores: &[CheckpointStore], checkpoints: &[Checkpoint]) -> Result<RunStart> {
    let mut start = RunStart::default();
    for (index, participant) in case.participants.iter_mut().enumerate() {
        let checkpoint = &checkpoints[index];
        start.after = WindowEnd { window: checkpoint.number("window") as u64, time: checkpoint.number("time") };
        let Some(restored) = restore(&mut participant.setup, checkpoint) else {
            let message = format!("is of another mesh or interface than {}", participant.mesh_path().display());
            let error = Error::in_file(&stores[index].path(start.after.window), message);
            return Err(error.help("restart with the mesh that the run had"));
        };
        start.restored.push(restored);
    }
    Ok(start)
}

fn count_xml_from(time: f64, case: &mut Case) {
    case.schedule.end += time;
    if case.config.as_ref().is_some_and(|config| !config.xml.initializes_exchanges()) {
        warn("an exchange without initialize=\"true\" starts from zeros again");
    }
}

/// Removes from `out` all that was written `after` the checkpoint that the run goes on from.
pub fn discard_later_results(out: &OutputFolder, roles: &[Role], after: WindowEnd) -> Result<()> {
    for &role in roles {
        CheckpointStore::new(out, role).discard_after(after.window)?;
    }
    rewind(out, after.window, after.time)
}

/// Writes an XML for the rest of a restarted run, because preCICE's clock always starts from zero. Returns its
/// absolute path, or `None` if the run needs none.
pub fn write_restart_config(case: &Case, timeline: Timeline, out: &OutputFolder) -> Result<Option<PathBuf>> {
    let Some(config) = &case.config else { return Ok(None) };
    if !timeline.is_restart() {
        return Ok(None);
    }
    let mut xml = config.xml.clone();
    xml.set_end(timeline.remaining().end);
    xml.initialize_exchanges();
    let path = out.checkpoint_folder().join(CONFIG_FILE);
    write_whole(&path, xml.to_xml().as_bytes())?;
    Ok(Some(std::path::absolute(&path).map_err(write_error(&path))?))
}
