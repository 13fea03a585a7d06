//! The steps of `robin-fsi study`, from its options to its tables and plots.

use std::fs::{File, TryLockError};
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use robin_fsi_case::Overrides;
use robin_fsi_input::{Error, Result};
use robin_fsi_report::write_report;
use robin_fsi_results::layout::{
    MARKER_FILE, REPORT_FILE, STUDY_CONVERGENCE_PLOT, STUDY_HISTORY_PLOT, STUDY_RUNS_FOLDER, STUDY_TABLE,
    STUDY_WORK_PLOT,
};
use robin_fsi_results::{OutputFolder, write_error, write_whole};
use robin_fsi_runner::CouplerKind;
use robin_fsi_runner::console::say;
use robin_fsi_runner::ranks::refuse_launcher;
use robin_fsi_runner::threads::core_count;

use crate::convergence::Convergence;
use crate::figures::write_figures;
use crate::plan::Plan;
use crate::run::{Run, RunTemplate};
use crate::run_results::RunResults;
use crate::scheduler::run_all;
use crate::tables::{text_table, write_csv};

pub struct StudyOptions {
    pub case_folder: PathBuf,
    /// Each entry has the form `KEY=A,B,C`.
    pub vary: Vec<String>,
    pub out: Option<PathBuf>,
    /// The output folder of a run to measure errors against.
    pub reference_folder: Option<PathBuf>,
    /// The changes of one more run to measure errors against. An empty list asks for none.
    pub reference_changes: Vec<String>,
    /// The names of the errors to show and plot. An empty list chooses the first few.
    pub shown_errors: Vec<String>,
    /// How many runs go side by side.
    pub jobs: Option<NonZeroU16>,
    /// How many threads each run has.
    pub threads: Option<NonZeroU16>,
    pub coupler: Option<CouplerKind>,
    /// The overrides that all runs share.
    pub overrides: Overrides,
}

pub fn run_study(options: &StudyOptions) -> Result<()> {
    refuse_launcher("study")?;
    let plan = Plan::new(&options.vary)?;
    let out = options.out.clone().unwrap_or_else(|| options.case_folder.join("results-study"));
    let given_reference = options.reference_folder.as_deref().map(RunResults::read).transpose()?;
    let runs = prepare_runs(options, &plan, &out)?;

    let _lock = claim_folder(&out)?;
    let threads = options.threads.map(|threads| usize::from(threads.get()));
    let jobs = options.jobs.map_or((core_count() / threads.unwrap_or(1)).max(1), |jobs| jobs.get().into());
    for run in runs.iter().filter(|run| run.validity.is_err()) {
        say(format!("warning: {} cannot run, and the study goes on without it", run.title));
    }
    run_all(&options.case_folder, &runs, jobs, threads)?;

    let results: Vec<Result<RunResults>> = runs.iter().map(Run::results).collect();
    let (planned, own_reference) = results.split_at(plan.run_count());
    let reference = given_reference.as_ref().or(own_reference.iter().flatten().next());
    let convergence = Convergence::measure(&plan, planned, reference);
    write_csv(&out.join(STUDY_TABLE), &convergence, &runs)?;
    let shown_errors = convergence.choose_errors(&options.shown_errors)?;
    write_figures(&out, &convergence, &shown_errors)?;
    write_report(&OutputFolder::shared(&out))?;

    say(format!("\n{}\n", text_table(&convergence, &shown_errors)));
    if shown_errors.is_empty() {
        say("there is nothing to compare: that takes a watch point, a probe, a line or a force, \
             and a reference that has completed and ends no sooner");
    } else {
        let has_order = |run| shown_errors.iter().any(|name| convergence.order(run, name).is_some());
        let orders = if (0..plan.run_count()).any(has_order) { ", with observed orders in brackets" } else { "" };
        say(format!("these are {}{orders}", convergence.description));
    }
    say(format!(
        "{REPORT_FILE}, {STUDY_TABLE}, {STUDY_HISTORY_PLOT}, {STUDY_CONVERGENCE_PLOT} and {STUDY_WORK_PLOT} are in {}",
        out.display()
    ));
    check_all_completed(&runs, &results)
}

/// The runs of the `plan`, and then the reference run if there is one.
fn prepare_runs(options: &StudyOptions, plan: &Plan, out: &Path) -> Result<Vec<Run>> {
    let template = RunTemplate {
        case_folder: &options.case_folder,
        study_folder: out,
        overrides: &options.overrides,
        coupler: options.coupler,
    };
    let mut runs: Vec<Run> = (0..plan.run_count()).map(|run| template.with_changes(&plan.changes(run))).collect();
    // A bad value fails only its own run. If all runs are bad, as with a misspelt key, the study stops at once.
    if runs.iter().all(|run| run.validity.is_err()) {
        runs[0].validity.clone()?;
    }
    if !options.reference_changes.is_empty() {
        let reference = template.with_changes(&options.reference_changes);
        reference.validity.clone()?;
        if runs.iter().any(|run| run.folder == reference.folder) {
            let error = Error::new("--reference-set gives one of the study's own runs");
            return Err(error.help("give it a finer step or a tolerance"));
        }
        runs.push(reference);
    }
    Ok(runs)
}

/// Marks `out` as a study's folder. The returned lock keeps a second study out of it.
fn claim_folder(out: &Path) -> Result<File> {
    let marker = out.join(MARKER_FILE);
    if !marker.exists() {
        for name in
            [STUDY_TABLE, REPORT_FILE, STUDY_RUNS_FOLDER, STUDY_CONVERGENCE_PLOT, STUDY_HISTORY_PLOT, STUDY_WORK_PLOT]
        {
            let path = out.join(name);
            if path.exists() {
                return Err(Error::in_file(&path, "is in the way of the study").help("name another folder with --out"));
            }
        }
        write_whole(&marker, b"This folder holds a study of robin-fsi.\n")?;
    }
    let lock = File::open(&marker).map_err(write_error(&marker))?;
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        let error = Error::in_file(out, "is in use by another study");
        return Err(error.help("wait for it, or name another folder with --out"));
    }
    Ok(lock)
}

fn check_all_completed(runs: &[Run], results: &[Result<RunResults>]) -> Result<()> {
    let mut failures = Vec::new();
    for (run, result) in runs.iter().zip(results) {
        if let Err(error) = result {
            let message = error.to_string();
            let first_line = message.lines().next().unwrap_or_default();
            failures.push(format!("{}: {first_line}\n  see {}", run.title, run.log_file().display()));
        }
    }
    if failures.is_empty() {
        return Ok(());
    }
    Err(Error::new(format!("{} of {} runs failed\n{}", failures.len(), runs.len(), failures.join("\n"))))
}
