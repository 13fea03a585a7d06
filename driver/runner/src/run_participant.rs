//! `robin-fsi fluid` and `robin-fsi solid`: runs one participant, alone or through preCICE, as one process or as one
//! of its MPI ranks. A user may have started it, or `robin-fsi run`, which then owns the output folder.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use precice_config::Role;
use robin_fsi_case::{CONFIG_FILE, Case, Overrides, SingleParticipant, check_against_sibling_solid};
use robin_fsi_common::available_memory;
use robin_fsi_input::{Error, Result};
use robin_fsi_results::{OutputFolder, ParticipantSummary, Status};

use crate::conclusion::{RunOutcome, conclude};
use crate::console::warn;
use crate::destination::Destination;
use crate::joint_summary::SummaryDraft;
use crate::memory::check_fits;
use crate::options::{CouplerKind, ParticipantOptions};
use crate::participant::{
    Connection, ParticipantTask, PeerTimeouts, PreciceConnection, RunningParticipants, require_precice,
};
use crate::processes::{announce_wait, end_with_supervisor, leave_warnings};
use crate::progress::show_progress_until;
use crate::rank_checks::check_xml_allows;
use crate::ranks::{self, communicator, compute_on_primary};
use crate::restart::{RendezvousDir, find_earlier_run, write_restart_config};
use crate::threads::start_global_pool;
use crate::timeline::Timeline;

/// Under `run`, a peer may take this long to connect, unless `--wait` gives another limit.
const TIME_TO_CONNECT: Duration = Duration::from_secs(600);

pub fn run_participant(options: &ParticipantOptions) -> Result<RunOutcome> {
    ranks::join(options.expected_ranks)?;
    let started = Instant::now();
    let threads = start_global_pool(options.run.threads)?;
    let is_supervised = options.run.is_supervised;
    if is_supervised {
        end_with_supervisor();
    }

    let (earlier_run, overrides) = find_earlier_run_on_all_ranks(options)?;
    let free_bytes = available_memory();
    let mut case = load_participant(options, &overrides)?;
    // The supervisor has checked the whole case, and ranks share their machine's memory in ways that they cannot see.
    if !is_supervised && !ranks::communicator().is_distributed() {
        check_fits(&case, free_bytes)?;
    }
    let destination = Destination::find(&mut case, earlier_run, &options.run, options.keeps_xml)?;
    let disagreement = Error::new("the ranks do not find the same checkpoint").help("name one, by --restart=WINDOW");
    ranks::require_same(destination.as_ref().map(|destination| destination.start.after.window), disagreement)?;
    let Some(mut destination) = destination else { return Ok(RunOutcome::Completed) };
    let timeline = destination.start.timeline(&case);

    let out = match supervisors_folder(options) {
        Some(out) => out,
        None => open_on_all_ranks(&destination, &case, options, &overrides)?,
    };
    let coupler = case.config.is_some().then_some(CouplerKind::Precice);
    let draft = SummaryDraft::new(&case, &destination.start, coupler, None);
    let (connection, timeouts) = prepare_connection(&case, timeline, &out, options)?;
    let task = ParticipantTask {
        rendezvous: rendezvous(&case, &out, is_supervised),
        participant: case.participants.remove(0),
        restored: destination.start.take_restored(options.role),
        connection,
        threads,
        timeline,
        is_supervised,
    };

    let owns_results = !is_supervised && communicator().is_primary();
    let mut running = RunningParticipants::start(vec![task], &out, timeouts);
    let shown = match owns_results {
        true => show_progress_until(&out, &draft.roles, timeline, || running.are_done()),
        false => Ok(()),
    };
    let outcome = ranks::share_first_error(running.wait().and(shown));
    if outcome.is_ok() {
        show_petsc_warnings(&out, options)?;
    }
    if owns_results {
        return conclude(&out, &draft, started, outcome, true);
    }
    outcome?;
    Ok(outcome_in_summary(&out, options.role))
}

/// The output folder that `run` has opened for this process, if it has started it.
fn supervisors_folder(options: &ParticipantOptions) -> Option<OutputFolder> {
    if options.run.is_supervised { options.run.out.as_deref().map(OutputFolder::shared) } else { None }
}

/// The folder in which an output folder is made or looked for, unless `--out` names one.
fn results_parent(options: &ParticipantOptions) -> &Path {
    options.settings_file.parent().unwrap_or(Path::new(""))
}

fn find_earlier_run_on_all_ranks(options: &ParticipantOptions) -> Result<(Option<OutputFolder>, Overrides)> {
    if let Some(out) = supervisors_folder(options) {
        return Ok((options.run.restart.is_some().then_some(out), options.run.overrides.clone()));
    }
    // The primary rank holds the folder's lock. Its path travels as an `OsString`, since it may not be UTF-8.
    let mut locked = None;
    let (path, overrides): (Option<OsString>, _) = compute_on_primary(|| {
        let (earlier_run, overrides) = find_earlier_run(&options.run, results_parent(options))?;
        locked = earlier_run;
        Ok((locked.as_ref().map(|out| out.path().into()), overrides))
    })?;
    Ok((locked.or_else(|| Some(OutputFolder::shared(path?.as_ref()))), overrides))
}

/// Builds this rank's part of the participant, and gives PETSc the options in its settings.
fn load_participant(options: &ParticipantOptions, overrides: &Overrides) -> Result<Case> {
    let files = SingleParticipant::read(options.role, &options.settings_file, options.runs_alone, &overrides.set)?;
    let case = files.build(communicator())?;
    let participant = &case.participants[0];
    if let Some(petsc_options) = &participant.setup.settings.solver.petsc {
        let place = participant.document.root().at("solver").at("petsc");
        ranks::add_petsc_options(petsc_options)
            .map_err(|fault| place.error(fault).help("give options as in \"-schur_pc_type gamg\""))?;
    }
    if let Some(config) = &case.config {
        check_xml_allows(participant, config, communicator().size())?;
        require_precice()?;
    }
    Ok(case)
}

fn open_on_all_ranks(
    destination: &Destination,
    case: &Case,
    options: &ParticipantOptions,
    overrides: &Overrides,
) -> Result<OutputFolder> {
    let mut locked = None;
    let path: OsString = compute_on_primary(|| {
        check_fluid_against_solid(case, overrides)?;
        let out = locked.insert(destination.open(case, results_parent(options), overrides)?);
        Ok(out.path().into())
    })?;
    Ok(locked.unwrap_or_else(|| OutputFolder::shared(path.as_ref())))
}

/// Checks a fluid's interface against that of the solid in the same case, if preCICE will not show it the peer's mesh.
fn check_fluid_against_solid(case: &Case, overrides: &Overrides) -> Result<()> {
    let Some(fluid) = case.participant(Role::Fluid) else { return Ok(()) };
    let Some(config) = &case.config else { return Ok(()) };
    let Some(coupling) = &config.robin else { return Ok(()) };
    let has_mesh_access = coupling.participant(Role::Fluid).member.peer_mesh.is_some();
    if has_mesh_access && communicator().size() == 1 {
        return Ok(());
    }
    let Err(mismatch) = check_against_sibling_solid(fluid, config, &overrides.set) else { return Ok(()) };
    if has_mesh_access {
        // Several ranks cannot see whether it is this solid that runs.
        warn(mismatch);
        return Ok(());
    }
    Err(Error::new(format!("{mismatch}; if another solid runs, set api-access=\"true\" on both <receive-mesh>")))
}

fn prepare_connection(
    case: &Case,
    timeline: Timeline,
    out: &OutputFolder,
    options: &ParticipantOptions,
) -> Result<(Connection, Option<PeerTimeouts>)> {
    let participant = &case.participants[0];
    let (Some(config), Some(exchange)) = (&case.config, &participant.exchange) else {
        return Ok((Connection::Uncoupled(timeline.remaining()), None));
    };
    let to_answer = options.run.wait_seconds.map(|seconds| Duration::from_secs(seconds.get().into()));
    let to_connect = to_answer.or(options.run.is_supervised.then_some(TIME_TO_CONNECT));
    let timeouts = PeerTimeouts::new(exchange.config.peers.clone(), to_connect, to_answer);
    if communicator().is_primary() {
        announce_wait(&exchange.config);
    }

    let restart_config: Option<PathBuf> =
        if options.keeps_xml { None } else { compute_on_primary(|| write_restart_config(case, timeline, out))? };
    let mut participant_config = exchange.config.clone();
    let config_path = match restart_config {
        Some(path) => {
            participant_config.end = Some(timeline.remaining().end);
            path
        }
        None if config.is_changed => out.case_folder().join(CONFIG_FILE),
        // preCICE compares the participants' configurations, so an unchanged one is read where it is.
        None => config.path.clone(),
    };
    let connection = PreciceConnection {
        config_path,
        participant: participant_config,
        longest_step: participant.setup.settings.time.step.map_or(f64::INFINITY, |step| step.0),
        wait_monitor: timeouts.monitor(),
        meshes_match: options.meshes_match,
    };
    Ok((Connection::Precice(Box::new(connection)), Some(timeouts)))
}

fn rendezvous(case: &Case, out: &OutputFolder, is_supervised: bool) -> RendezvousDir {
    let exchange = case.participants[0].exchange.as_ref();
    match exchange.and_then(|exchange| exchange.config.exchange_directories.first()) {
        Some(directory) if !is_supervised => RendezvousDir::in_exchange_directory(directory.as_ref()),
        _ => RendezvousDir::in_output_folder(out),
    }
}

fn show_petsc_warnings(out: &OutputFolder, options: &ParticipantOptions) -> Result<()> {
    let warnings = ranks::petsc_warnings();
    warnings.iter().for_each(warn);
    if options.run.is_supervised && communicator().is_primary() {
        leave_warnings(out, options.role, &warnings)?;
    }
    Ok(())
}

/// Only the primary rank reports an interruption. A launcher would kill it if another rank ended with that exit code.
fn outcome_in_summary(out: &OutputFolder, role: Role) -> RunOutcome {
    if !communicator().is_primary() {
        return RunOutcome::Completed;
    }
    match ParticipantSummary::read(out, role) {
        Some(summary) if summary.status == Status::Interrupted => RunOutcome::Interrupted,
        _ => RunOutcome::Completed,
    }
}
