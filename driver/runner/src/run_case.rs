//! `robin-fsi run`: runs all participants of a case, on threads of this process or as processes coupled by preCICE.

use std::time::Instant;

use robin_fsi_adapters::Embedded;
use robin_fsi_case::{Case, OwnParticipant, load_case};
use robin_fsi_common::available_memory;
use robin_fsi_input::{Error, Result};
use robin_fsi_results::OutputFolder;

use crate::conclusion::{RunOutcome, conclude};
use crate::console::say;
use crate::destination::Destination;
use crate::joint_summary::SummaryDraft;
use crate::memory::check_fits;
use crate::options::{CaseOptions, CouplerKind};
use crate::participant::{Connection, ParticipantTask, RunningParticipants, require_precice};
use crate::processes::{MpiLauncher, ProcessPlan, Workplace, end_with_supervisor, supervise};
use crate::progress::show_progress_until;
use crate::ranks::refuse_launcher;
use crate::restart::{RendezvousDir, RunStart, find_earlier_run};
use crate::threads::{ThreadCounts, start_global_pool};
use crate::timeline::{Timeline, WindowEnd};

pub fn run_case(options: &CaseOptions) -> Result<RunOutcome> {
    refuse_launcher("run")?;
    let started = Instant::now();
    let thread_count = start_global_pool(options.run.threads)?;
    let is_supervised = options.run.is_supervised;
    if is_supervised {
        end_with_supervisor();
    }

    let (earlier_run, overrides) = find_earlier_run(&options.run, &options.folder)?;
    let free_bytes = available_memory();
    let mut case = load_case(&options.folder, &overrides)?;
    if options.ranks.is_none() {
        check_fits(&case, free_bytes)?;
    }
    let Some(destination) = Destination::find(&mut case, earlier_run, &options.run, false)? else {
        return Ok(RunOutcome::Completed);
    };
    let timeline = destination.start.timeline(&case);
    let launcher = options.ranks.map(|counts| MpiLauncher::new(&options.launcher, counts, &case)).transpose()?;
    let embedded = choose_coupler(&case, options, timeline)?;
    // The runs of a study go side by side, so none of them may work in the case.
    let workplace = Workplace::prepare(&mut case, is_supervised, launcher.is_some())?;

    let out = destination.open(&case, &options.folder, &overrides)?;
    let coupler = if embedded.is_some() { CouplerKind::Embedded } else { CouplerKind::Precice };
    let mut draft = SummaryDraft::new(&case, &destination.start, Some(coupler), options.ranks);
    let threads = divide_threads(thread_count, &case, options);
    let outcome = match embedded {
        Some(couplers) => run_on_threads(case, destination.start, couplers, threads, &out, is_supervised),
        None => {
            let wait_seconds = options.run.wait_seconds;
            let launcher = launcher.as_ref();
            let plan = ProcessPlan { out: &out, workplace: &workplace, timeline, threads, wait_seconds, launcher };
            let logs = plan.logs(&case);
            let outcome =
                plan.start(case, &logs).and_then(|processes| supervise(processes, &draft.roles, &out, timeline, &logs));
            let end = WindowEnd { window: timeline.last_window(), time: timeline.schedule.end };
            draft.logged_end = logs.last_window().or(outcome.is_ok().then_some(end));
            outcome.and(logs.write_tables(&out))
        }
    };
    // A study writes one report for all its runs.
    conclude(&out, &draft, started, outcome, !is_supervised)
}

/// Returns the fluid's and the solid's end of the embedded coupler, or `None` if preCICE couples the participants.
fn choose_coupler(case: &Case, options: &CaseOptions, timeline: Timeline) -> Result<Option<[Embedded; 2]>> {
    let wants_embedded = options.coupler == Some(CouplerKind::Embedded);
    if wants_embedded && options.ranks.is_some() {
        return Err(Error::new("the embedded coupler runs in one process").help("with --ranks, use --coupler precice"));
    }
    let wants_precice = options.coupler == Some(CouplerKind::Precice) || options.ranks.is_some();
    if !wants_precice && let Some(couplers) = embedded_couplers(case, timeline)? {
        return Ok(Some(couplers));
    }
    if wants_embedded {
        let error =
            Error::new("the embedded coupler runs only the Robin exchange between robin-fsi's own participants");
        return Err(error.help("use --coupler precice"));
    }
    if !case.participants.is_empty() {
        require_precice()?;
    }
    if let Some(participant) = case.participants.iter().find(|participant| is_sequential(participant)) {
        let place = participant.document.root().at("coupling").at("sequential");
        return Err(place.error("only the embedded coupler takes turns").help("remove this key"));
    }
    Ok(None)
}

/// Returns `None` unless the case is a Robin exchange between robin-fsi's own participants.
fn embedded_couplers(case: &Case, timeline: Timeline) -> Result<Option<[Embedded; 2]>> {
    let (Some(coupling), [fluid, solid], []) = (case.robin_coupling(), &case.participants[..], &case.externals[..])
    else {
        return Ok(None);
    };
    if let Some(refusal) = case.config.as_ref().and_then(|config| config.change_for_precice.clone()) {
        return Err(refusal);
    }
    let mut coupling = coupling.clone();
    coupling.schedule = timeline.remaining();
    let [fluid_end, mut solid_end] =
        Embedded::pair(&coupling, fluid.setup.model.interface(), solid.setup.model.interface()).map_err(Error::new)?;
    if is_sequential(fluid) || is_sequential(solid) {
        solid_end.wait_for_peer();
    }
    coupling.replaced_without_precice.iter().for_each(|sentence| say(format!("note: {sentence}")));
    Ok(Some([fluid_end, solid_end]))
}

fn is_sequential(participant: &OwnParticipant) -> bool {
    participant.coupling_settings().is_some_and(|coupling| coupling.sequential)
}

fn divide_threads(total: usize, case: &Case, options: &CaseOptions) -> ThreadCounts {
    if options.ranks.is_some() && options.run.threads.is_none() {
        ThreadCounts { fluid: 1, solid: 1 }
    } else if options.ranks.is_some() || case.is_serial() {
        ThreadCounts { fluid: total, solid: total }
    } else {
        // The fluid's process has most of the work, and takes over the solid's cores while the solid waits.
        ThreadCounts { fluid: total, solid: (total / 2).max(1) }
    }
}

fn run_on_threads(
    case: Case,
    mut start: RunStart,
    couplers: [Embedded; 2],
    threads: ThreadCounts,
    out: &OutputFolder,
    is_supervised: bool,
) -> Result<()> {
    let timeline = start.timeline(&case);
    let roles = case.roles();
    let mut tasks = Vec::new();
    for (participant, coupler) in case.participants.into_iter().zip(couplers) {
        let role = participant.role();
        tasks.push(ParticipantTask {
            participant,
            restored: start.take_restored(role),
            connection: Connection::Embedded(Box::new(coupler)),
            threads: threads.of(role),
            timeline,
            rendezvous: RendezvousDir::in_output_folder(out),
            is_supervised,
        });
    }
    let mut running = RunningParticipants::start(tasks, out, None);
    let shown = show_progress_until(out, &roles, timeline, || running.are_done());
    running.wait().and(shown)
}
