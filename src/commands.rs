//! The commands that run a case or one side of it.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use precice_config::Role;
use robin_fsi_adapters::{Clock, Embedded};
use robin_fsi_input::{Error, Result};

use crate::case::{CONFIG_FILE, Case, Link};
use crate::cli::{CouplerKind, OneSide, RunOptions, Whole};
use crate::job::{self, Connect, Crew, Job, Patience, require_precice};
use crate::output::{Folder, Summary};
use crate::{check, progress, say, supervision, threads};

/// How long `run` lets a peer take to connect, unless told otherwise.
const CONNECTION_LIMIT: Duration = Duration::from_secs(600);

pub fn run(arguments: &Whole) -> Result<()> {
    let Whole { case: folder, coupler, choice, supervised, options } = arguments;
    let (started, threads) = (Instant::now(), threads::set_up(options.threads));
    if *supervised {
        supervision::end_with_supervisor();
    }
    let mut case = Case::whole(folder, choice, &options.changes.set)?;
    let embedded = if *coupler == Some(CouplerKind::Precice) { None } else { embed(&case, coupler.is_some())? };
    if embedded.is_none() {
        require_precice()?;
        if let Some(side) = case.sides.iter().find(|side| side.setup.settings.coupling.iter().any(|c| c.sequential)) {
            let error =
                side.document.root().at("coupling").at("sequential").error("only the embedded coupler takes turns");
            return Err(error.help("remove this key"));
        }
    }
    // The runs of a study go side by side, so none may work in the case.
    let stage = supervision::Stage::choose(&mut case, *supervised)?;
    let (out, summary) = begin(&case, folder, options, if embedded.is_some() { "embedded" } else { "precice" })?;
    // The fluid has most of the work, and takes over the solid's cores while that waits.
    let share = |role| if role == Role::Fluid { threads } else { (threads / 2).max(1) };
    let outcome = match embedded {
        Some(couplers) => {
            let (schedule, roles) = (case.schedule, [Role::Fluid, Role::Solid]);
            let job = |((side, coupler), role): ((_, Embedded), _)| Job {
                side,
                connect: Box::new(move |_| Ok(Box::new(coupler))),
                threads: share(role),
                schedule,
            };
            let mut crew = Crew::start(case.sides.into_iter().zip(couplers).zip(roles).map(job), &out, None);
            let watched = progress::watch(&out, &roles, schedule, || crew.is_done());
            crew.outcome().and(watched)
        }
        None => stage.supervise(case, &out, share, options.wait),
    };
    finish(&out, summary, started, outcome)
}

/// The two ends of the embedded coupler. A case that it cannot run gives `None`, or an error if it was `asked` for.
fn embed(case: &Case, asked: bool) -> Result<Option<[Embedded; 2]>> {
    match (&case.link, &case.sides[..], &case.externals[..]) {
        (Some(Link { robin: Some(coupling), .. }), [fluid, solid], []) => {
            let mut ends = Embedded::pair(coupling, fluid.setup.model.interface(), solid.setup.model.interface())
                .map_err(Error::new)?;
            if case.sides.iter().flat_map(|side| &side.setup.settings.coupling).any(|coupling| coupling.sequential) {
                ends[1].wait_for_peer();
            }
            Ok(Some(ends))
        }
        _ if asked => {
            Err(Error::new("the embedded coupler runs only the Robin exchange between robin-fsi's own participants")
                .help("use --coupler precice"))
        }
        _ => Ok(None),
    }
}

pub fn run_one_side(role: Role, arguments: OneSide) -> Result<()> {
    let OneSide { file, alone, supervised, options } = arguments;
    let (started, threads) = (Instant::now(), threads::set_up(options.threads));
    if supervised {
        supervision::end_with_supervisor();
    }
    let file = file.unwrap_or_else(|| PathBuf::from(format!("{}.toml", role.name())));
    let mut case = Case::one_side(role, &file, alone, &options.changes.set)?;
    let (schedule, member) = (case.schedule, case.sides[0].part.as_ref().map(|part| part.member.clone()));
    if member.is_some() {
        require_precice()?;
    }
    let (out, summary) = match options.out.as_deref().filter(|_| supervised) {
        Some(out) => (Folder::of_supervisor(out), None),
        None => {
            case.check_against_sibling(&options.changes.set)?;
            let coupler = if member.is_some() { "precice" } else { "none" };
            begin(&case, file.parent().unwrap_or(Path::new("")), &options, coupler)
                .map(|(out, summary)| (out, Some(summary)))?
        }
    };
    let (connect, patience): (Connect, _) = match (&case.link, &member) {
        (Some(link), Some(member)) => {
            let each_wait = options.wait.map(|seconds| Duration::from_secs(seconds.get().into()));
            let patience = Patience::new(member, each_wait.or(supervised.then_some(CONNECTION_LIMIT)), each_wait);
            supervision::announce(member);
            // preCICE compares the two sides' configurations, so an unchanged one is read where it is.
            let config = if link.changed { out.case().join(CONFIG_FILE) } else { link.path.clone() };
            (job::through_precice(config, member.clone(), &case.sides[0], &patience), Some(patience))
        }
        _ => (Box::new(move |_| Ok(Box::new(Clock::new(schedule)))), None),
    };
    let mut crew = Crew::start([Job { side: case.sides.remove(0), connect, threads, schedule }], &out, patience);
    let Some(summary) = summary else { return crew.outcome() };
    let watched = progress::watch(&out, &[role], schedule, || crew.is_done());
    finish(&out, summary, started, crew.outcome().and(watched))
}

fn begin(case: &Case, beside: &Path, options: &RunOptions, coupler: &'static str) -> Result<(Folder, Summary)> {
    let inputs = case.inputs();
    let out = Folder::claim(options.out.as_deref(), beside, options.overwrite, inputs.iter().map(PathBuf::as_path))?;
    case.write_copy(&out.case())?;
    check::describe(case);
    Ok((out, Summary::new(case, coupler)))
}

fn finish(out: &Folder, mut summary: Summary, started: Instant, outcome: Result<()>) -> Result<()> {
    let (seconds, place) = (started.elapsed().as_secs_f64(), out.path().display());
    match summary.complete(out, seconds, outcome) {
        Ok(()) => {
            summary.verdict.into_iter().for_each(say);
            say(format!("done in {seconds:.2} s; results in {place}"));
            Ok(())
        }
        Err(error) => Err(Error::new(format!("{error}\nthe results so far are in {place}"))),
    }
}
