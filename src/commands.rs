//! What each subcommand does.

use std::path::{Path, PathBuf};
use std::time::Instant;

use precice_config::Role;
use robin_fsi_adapters::{Clock, Embedded};
use robin_fsi_input::{Error, Result};

use crate::case::{CONFIG_FILE, Case, Side};
use crate::cli::{Command, CouplerKind, OneSide, RunOptions};
use crate::output::{Folder, Summary};
use crate::side::{Connect, Job, require_precice};
use crate::{processes, progress, say, tutorials};

pub fn execute(command: Command) -> Result<()> {
    match command {
        Command::New { tutorial: None, .. } => {
            tutorials::list();
            Ok(())
        }
        Command::New { tutorial: Some(name), dir } => tutorials::write(&name, dir),
        Command::Check { case, changes } => check(&case, &changes.set),
        Command::Run { case, coupler, options } => run(&case, coupler, &options),
        Command::Fluid(arguments) => run_one_side(Role::Fluid, arguments),
        Command::Solid(arguments) => run_one_side(Role::Solid, arguments),
    }
}

fn describe(case: &Case) {
    for Side { setup, .. } in &case.sides {
        let (grid, unknowns) = (&setup.grid, setup.model.state().unknowns.latest().len());
        let cells = if grid.dimension == 2 { "triangles" } else { "tetrahedra" };
        say(format!("{}: {} {cells}, {unknowns} unknowns", setup.role.name(), grid.cell_count));
    }
    let (schedule, corrections) = (case.schedule, case.link.as_ref().map_or(0, |link| link.coupling.corrections));
    let repeats = if corrections > 0 { format!(", each solved {} times", corrections + 1) } else { String::new() };
    say(match schedule.window {
        f64::INFINITY => "one steady solve".to_owned(),
        window => format!("{} windows of {window:?} to t = {}{repeats}", schedule.windows(), schedule.end),
    });
}

fn check(folder: &Path, set: &[String]) -> Result<()> {
    let case = Case::whole(folder, set)?;
    describe(&case);
    if let Some(refusal) = case.link.and_then(|link| link.coupling.needs_precice) {
        say(format!("it needs --coupler precice: {}:{}: {}", refusal.file, refusal.line, refusal.message));
    }
    say(format!("{} is ready to run", folder.display()));
    Ok(())
}

/// Sets up the threads that read and check a case, and returns how many the run may use.
fn thread_count(options: &RunOptions) -> usize {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = options.threads.map_or_else(cores, |threads| threads.get().into());
    // Without this pool, rayon makes its default one.
    drop(rayon::ThreadPoolBuilder::new().num_threads(threads).build_global());
    threads
}

fn run(folder: &Path, coupler: CouplerKind, options: &RunOptions) -> Result<()> {
    let (started, threads) = (Instant::now(), thread_count(options));
    if coupler == CouplerKind::Precice {
        require_precice()?;
    }
    let mut case = Case::whole(folder, &options.changes.set)?;
    let (Some(link), [fluid, solid]) = (&mut case.link, &case.sides[..]) else {
        unreachable!("a whole case is coupled")
    };
    // The copies of the two participants run in folders side by side.
    link.config.set_exchange_directory("..");
    let embedded = (coupler == CouplerKind::Embedded)
        .then(|| Embedded::pair(&link.coupling, fluid.setup.model.interface(), solid.setup.model.interface()))
        .transpose()
        .map_err(Error::new)?;
    let (out, summary) = begin(&case, folder, options, if embedded.is_some() { "embedded" } else { "precice" })?;
    // The fluid has most of the work, and takes over the solid's cores while that waits.
    let threads = [threads, (threads / 2).max(1)];
    let outcome = match embedded {
        Some(couplers) => {
            let couplers = couplers.map(|coupler| -> Connect { Box::new(move |_| Ok(Box::new(coupler))) });
            run_on_threads(case, couplers.into_iter().zip(threads), &out)
        }
        None => {
            let schedule = case.schedule;
            drop(case);
            processes::supervise(&out, schedule, threads)
        }
    };
    finish(&out, summary, started, outcome)
}

fn run_one_side(role: Role, arguments: OneSide) -> Result<()> {
    let OneSide { file, alone, supervised, options } = arguments;
    let (started, threads) = (Instant::now(), thread_count(&options));
    let file = file.unwrap_or_else(|| PathBuf::from(format!("{}.toml", role.name())));
    let mut case = Case::one_side(role, &file, alone, &options.changes.set)?;
    let schedule = case.schedule;
    if case.link.is_some() {
        require_precice()?;
    }
    if let (true, Some(link), Some(out)) = (supervised, &case.link, &options.out) {
        processes::end_with_supervisor();
        let connect = crate::side::through_precice(link.path.clone(), link.coupling.clone(), role);
        let job = Job { side: case.sides.remove(0), connect, threads, schedule, coupled: true };
        return job.run(&Folder::of_supervisor(out));
    }
    let coupler = if case.link.is_some() { "precice" } else { "none" };
    let (out, summary) = begin(&case, file.parent().unwrap_or(Path::new("")), &options, coupler)?;
    let connect: Connect = match &case.link {
        Some(link) => {
            say(format!("waiting for {} through preCICE", link.coupling.side(role.peer()).participant));
            // preCICE compares the two sides' configurations, so an unchanged one is read where it is.
            let config = if link.changed { out.case().join(CONFIG_FILE) } else { link.path.clone() };
            crate::side::through_precice(config, link.coupling.clone(), role)
        }
        None => Box::new(move |_| Ok(Box::new(Clock::new(schedule)))),
    };
    let outcome = run_on_threads(case, [(connect, threads)], &out);
    finish(&out, summary, started, outcome)
}

fn begin(case: &Case, beside: &Path, options: &RunOptions, coupler: &'static str) -> Result<(Folder, Summary)> {
    let mut inputs = Vec::new();
    for Side { document, setup } in &case.sides {
        inputs.extend(
            setup.settings.mesh.files().map(|(_, file)| document.resolve(file)).chain([document.path().to_owned()]),
        );
    }
    let out = Folder::claim(options.out.as_deref(), beside, options.overwrite, inputs.iter().map(PathBuf::as_path))?;
    case.write_copy(&out.case())?;
    describe(case);
    Ok((out, Summary::new(case, coupler)))
}

fn run_on_threads(case: Case, couplers: impl IntoIterator<Item = (Connect, usize)>, out: &Folder) -> Result<()> {
    let (schedule, coupled) = (case.schedule, case.link.is_some());
    let roles: Vec<Role> = case.sides.iter().map(|side| side.setup.role).collect();
    std::thread::scope(|scope| {
        let start = |(side, (connect, threads)): (Side, (Connect, usize))| {
            scope.spawn(move || Job { side, connect, threads, schedule, coupled }.run(out))
        };
        let running: Vec<_> = case.sides.into_iter().zip(couplers).map(start).collect();
        let watched = progress::watch(out, &roles, schedule, || running.iter().all(|thread| thread.is_finished()));
        let crashed = |_| Err(Error::new("a participant crashed").help("this is a bug in robin-fsi: please report it"));
        let outcomes: Vec<Result<()>> =
            running.into_iter().map(|thread| thread.join().unwrap_or_else(crashed)).collect();
        outcomes.into_iter().chain([watched]).collect()
    })
}

fn finish(out: &Folder, summary: Summary, started: Instant, outcome: Result<()>) -> Result<()> {
    let (seconds, place) = (started.elapsed().as_secs_f64(), out.path().display());
    match summary.complete(out, seconds, outcome) {
        Ok(()) => {
            say(format!("done in {seconds:.2} s; results in {place}"));
            Ok(())
        }
        Err(error) => Err(Error::new(format!("{error}\nthe results so far are in {place}"))),
    }
}
