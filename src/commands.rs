//! The commands that run a case or one side of it.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use precice_config::Role;
use robin_fsi_adapters::{Clock, Embedded};
use robin_fsi_input::{Error, Result};

use crate::case::{CONFIG_FILE, Case, Link};
use crate::cli::{Choice, CouplerKind, OneSide, RunOptions, Whole};
use crate::job::{self, Connect, Crew, Job, Patience, require_precice};
use crate::output::{Folder, SideSummary, Status, Summary};
use crate::ranks::{self, Launcher, communicator, from_leader};
use crate::restart::agreement::{self, Venue};
use crate::restart::{self, Orders, Shelf, Start, interrupt};
use crate::{check, progress, report, say, supervision, threads, warn};

/// How long `run` lets a peer take to connect, unless told otherwise.
const CONNECTION_LIMIT: Duration = Duration::from_secs(600);

pub fn run(arguments: &Whole) -> Result<ExitCode> {
    let Whole { case: folder, coupler, choice, ranks, launcher, supervised, options } = arguments;
    ranks::refuse_launcher("run")?;
    let (started, threads) = (Instant::now(), threads::set_up(options.threads));
    if *supervised {
        supervision::end_with_supervisor();
    }
    let (earlier, orders) = restart::recall(options, choice, folder)?;
    let mut case = Case::whole(folder, &orders.choice, &orders.set)?;
    let Some(site) = Site::find(&mut case, earlier, options, false)? else { return Ok(ExitCode::SUCCESS) };
    let launcher = ranks.map(|split| Launcher::new(launcher, split, &case)).transpose()?;
    if launcher.is_some() && *coupler == Some(CouplerKind::Embedded) {
        return Err(Error::new("the embedded coupler runs in one process").help("with --ranks, use --coupler precice"));
    }
    let embedded = if *coupler == Some(CouplerKind::Precice) || launcher.is_some() {
        None
    } else {
        embed(&case, coupler.is_some())?
    };
    if embedded.is_none() {
        require_precice()?;
        if let Some(side) = case.sides.iter().find(|side| side.setup.settings.coupling.iter().any(|c| c.sequential)) {
            let error =
                side.document.root().at("coupling").at("sequential").error("only the embedded coupler takes turns");
            return Err(error.help("remove this key"));
        }
    }
    // The runs of a study go side by side, so none may work in the case.
    let stage = supervision::Stage::choose(&mut case, *supervised, launcher.is_some())?;
    let (out, mut summary) =
        site.begin(&case, folder, &orders, if embedded.is_some() { "embedded" } else { "precice" })?;
    summary.split = *ranks;
    // The fluid has most of the work, and takes over the solid's cores while that waits. In turns, each has them all.
    let is_serial = case.link.as_ref().is_some_and(Link::is_serial);
    let share = |role| match role {
        _ if launcher.is_some() => options.threads.map_or(1, |_| threads),
        Role::Solid if !is_serial => (threads / 2).max(1),
        _ => threads,
    };
    let outcome = match embedded {
        Some(couplers) => {
            let (timeline, roles) = (case.timeline(), [Role::Fluid, Role::Solid]);
            let job = |((side, coupler), role): ((_, Embedded), _)| Job {
                side,
                connect: Box::new(move |_| Ok(Box::new(coupler))),
                threads: share(role),
                timeline,
                venue: Venue { folder: calls(&out), is_supervised: *supervised },
            };
            let mut crew = Crew::start(case.sides.into_iter().zip(couplers).zip(roles).map(job), &out, None);
            let watched = progress::watch(&out, &roles, timeline, || crew.is_done());
            crew.outcome().and(watched)
        }
        None => stage.supervise(case, &out, share, options.wait, launcher.as_ref()),
    };
    finish(&out, summary, started, outcome, !supervised)
}

/// The two ends of the embedded coupler. A case that it cannot run gives `None`, or an error if it was `asked` for.
fn embed(case: &Case, asked: bool) -> Result<Option<[Embedded; 2]>> {
    match (&case.link, &case.sides[..], &case.externals[..]) {
        (Some(Link { robin: Some(coupling), .. }), [fluid, solid], []) => {
            let mut coupling = coupling.clone();
            coupling.schedule = case.timeline().rest();
            let mut ends = Embedded::pair(&coupling, fluid.setup.model.interface(), solid.setup.model.interface())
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

pub fn run_one_side(role: Role, arguments: OneSide) -> Result<ExitCode> {
    let OneSide { file, alone, keep_xml, supervised, meshes_match, ordered_ranks, options } = arguments;
    ranks::join(ordered_ranks)?;
    let (started, threads) = (Instant::now(), threads::set_up(options.threads));
    let file = file.unwrap_or_else(|| PathBuf::from(format!("{}.toml", role.name())));
    let beside = file.parent().unwrap_or(Path::new(""));
    let given = options.out.as_deref().filter(|_| supervised).map(Folder::shared);
    let (earlier, orders) = match &given {
        Some(out) => {
            supervision::end_with_supervisor();
            (options.restart.map(|_| out.clone()), Orders { set: options.changes.set.clone(), ..Orders::default() })
        }
        None => {
            let mut held = None;
            let (path, orders) = from_leader(|| {
                let (earlier, orders) = restart::recall(&options, &Choice::default(), beside)?;
                held = earlier;
                Ok((held.as_ref().map(|out| out.path().as_os_str().to_owned()), orders))
            })?;
            (held.or_else(|| path.map(|path| Folder::shared(path.as_ref()))), orders)
        }
    };
    let mut case = Case::one_side(role, &file, alone, &orders.set)?;
    let (document, petsc) = (&case.sides[0].document, &case.sides[0].setup.settings.solver.petsc);
    petsc.iter().try_for_each(|options| ranks::add_options(options)).map_err(|fault| {
        document.root().at("solver").at("petsc").error(fault).help("give options as in \"-schur_pc_type gamg\"")
    })?;
    let member = case.sides[0].part.as_ref().map(|part| part.member.clone());
    if member.is_some() {
        require_precice()?;
    }
    let site = Site::find(&mut case, earlier, &options, keep_xml)?;
    let fault = Error::new("the ranks do not find the same checkpoint").help("name one, by --restart=WINDOW");
    ranks::require_same(site.as_ref().map(|_| case.start.window), fault)?;
    let Some(site) = site else { return Ok(ExitCode::SUCCESS) };
    let (out, summary) = match given {
        Some(out) => (out, None),
        None => {
            let (coupler, mut begun) = (if member.is_some() { "precice" } else { "none" }, None);
            let path = from_leader(|| {
                case.check_against_sibling(&orders.set)?;
                Ok(begun.insert(site.begin(&case, beside, &orders, coupler)?).0.path().as_os_str().to_owned())
            })?;
            begun.map_or_else(|| (Folder::shared(path.as_ref()), None), |(out, summary)| (out, Some(summary)))
        }
    };
    let (timeline, mut venue) = (case.timeline(), Venue { folder: calls(&out), is_supervised: supervised });
    let (connect, patience): (Connect, _) = match (&case.link, member) {
        (Some(link), Some(mut member)) => {
            let each_wait = options.wait.map(|seconds| Duration::from_secs(seconds.get().into()));
            let patience = Patience::new(&member, each_wait.or(supervised.then_some(CONNECTION_LIMIT)), each_wait);
            if communicator().is_primary() {
                supervision::announce(&member);
            }
            if let Some(directory) = member.exchange_directories.first().filter(|_| !supervised) {
                venue.folder = Path::new(directory).join("precice-run/robin-fsi");
            }
            let config = match if keep_xml { None } else { from_leader(|| restart::write_config(&case, &out))? } {
                Some(config) => {
                    member.end = Some(timeline.rest().end);
                    config
                }
                None if link.changed => out.case().join(CONFIG_FILE),
                // preCICE compares the two sides' configurations, so an unchanged one is read where it is.
                None => link.path.clone(),
            };
            (job::through_precice(config, member, &case.sides[0], &patience, meshes_match), Some(patience))
        }
        _ => (Box::new(move |_| Ok(Box::new(Clock::new(timeline.rest())))), None),
    };
    let mut crew = Crew::start([Job { side: case.sides.remove(0), connect, threads, timeline, venue }], &out, patience);
    let watched = summary.as_ref().map_or(Ok(()), |_| progress::watch(&out, &[role], timeline, || crew.is_done()));
    let outcome = ranks::conclude(crew.outcome().and(watched));
    if outcome.is_ok() {
        ranks::unused_options().iter().for_each(|option| warn(format!("{} {option}", ranks::UNUSED_OPTION)));
    }
    let Some(summary) = summary else {
        let was_asked = || {
            communicator().is_primary()
                && SideSummary::read(&out, role).is_some_and(|side| side.status == Status::Interrupted)
        };
        return outcome.map(|()| if was_asked() { interrupt::STATUS.into() } else { ExitCode::SUCCESS });
    };
    finish(&out, summary, started, outcome, true)
}

/// Where sides that share an output folder agree on their checkpoints.
fn calls(out: &Folder) -> PathBuf {
    out.checkpoints().join("calls")
}

/// Where a run's results go.
enum Site {
    New { wanted: Option<PathBuf>, overwrite: bool },
    Resumed(Folder),
}

impl Site {
    /// Resumes `case` from the `earlier` run that is to be restarted. `None` if that has nothing left to do.
    fn find(case: &mut Case, earlier: Option<Folder>, options: &RunOptions, keeps_xml: bool) -> Result<Option<Self>> {
        let new = match (earlier, options.restart) {
            (_, None) => return Ok(Some(Self::New { wanted: options.out.clone(), overwrite: options.overwrite })),
            (Some(out), Some(window)) => match restart::resume(case, &out, window, keeps_xml)? {
                Start::Resumed => return Ok(Some(Self::Resumed(out))),
                Start::Afresh => Self::New { wanted: Some(out.path().to_owned()), overwrite: true },
                Start::Done => {
                    say(format!(
                        "the run in {} has come to its end; a later time.end takes it on",
                        out.path().display()
                    ));
                    return Ok(None);
                }
            },
            (None, Some(None)) if !keeps_xml => Self::New { wanted: options.out.clone(), overwrite: false },
            (None, _) => {
                return Err(Error::new("there are no results to restart from").help("name their folder with --out"));
            }
        };
        say("there is no checkpoint yet, so the run starts from the beginning");
        Ok(Some(new))
    }

    fn begin(self, case: &Case, beside: &Path, orders: &Orders, coupler: &'static str) -> Result<(Folder, Summary)> {
        let out = match self {
            Self::Resumed(out) => restart::discard_later(case, &out).map(|()| out)?,
            Self::New { wanted, overwrite } => {
                Folder::claim(wanted.as_deref(), beside, overwrite, case.inputs().iter().map(PathBuf::as_path))?
            }
        };
        case.write_copy(&out.case())?;
        orders.write(&out)?;
        check::describe(case);
        Ok((out, Summary::new(case, coupler)))
    }
}

fn finish(
    out: &Folder,
    mut summary: Summary,
    started: Instant,
    outcome: Result<()>,
    reports: bool,
) -> Result<ExitCode> {
    let (seconds, place) = (started.elapsed().as_secs_f64(), out.path().display());
    agreement::clear(&calls(out));
    let outcome = summary.complete(out, seconds, outcome);
    if reports && let Err(error) = report::write(out.path()) {
        warn(format!("there is no report: {error}"));
    }
    let can_go_on = summary.roles.iter().all(|&role| Shelf::new(out, role).path(summary.windows).exists());
    if let Err(error) = outcome {
        let next =
            if can_go_on { format!("; --restart goes on from window {}", summary.windows) } else { String::new() };
        return Err(Error::new(format!("{error}\nthe results so far are in {place}{next}")));
    }
    if summary.status == Status::Interrupted {
        let next = if can_go_on { "; --restart goes on from there" } else { "" };
        say(format!(
            "stopped after window {} (t = {}){next}; results in {place}",
            summary.windows, summary.time as f32
        ));
        return Ok(interrupt::STATUS.into());
    }
    summary.verdict.into_iter().for_each(say);
    say(format!("done in {seconds:.2} s; results in {place}"));
    Ok(ExitCode::SUCCESS)
}
