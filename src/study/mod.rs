//! `study`: runs a case for every combination of some settings, and compares the results.

mod findings;
mod outcome;
mod plan;
mod plot;
mod runner;

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use findings::Findings;
use outcome::Outcome;
use plan::{Plan, folder_name};
use robin_fsi_input::{Error, Result};
use runner::Request;

use crate::case::Case;
use crate::cli::Study;
use crate::output::{MARKER, unwritable, write_whole};
use crate::{report, say, threads};

pub const TABLE: &str = "study.csv";

/// Takes the study's folder, and keeps a second study out of it.
fn claim(out: &Path) -> Result<File> {
    let (marker, ours) = (out.join(MARKER), [TABLE, report::FILE, "runs", "convergence.svg", "work-precision.svg"]);
    if !marker.exists() {
        if let Some(taken) = ours.iter().map(|entry| out.join(entry)).find(|entry| entry.exists()) {
            return Err(Error::in_file(&taken, "is in the way of the study").help("name another folder with --out"));
        }
        write_whole(&marker, b"This folder holds a study of robin-fsi.\n")?;
    }
    let lock = File::open(&marker).map_err(unwritable(&marker))?;
    match lock.try_lock() {
        Err(TryLockError::WouldBlock) => {
            Err(Error::in_file(out, "is in use by another study")
                .help("wait for it, or name another folder with --out"))
        }
        _ => Ok(lock),
    }
}

/// The run with these changes of its own. Its case is checked now, so that a misspelt key stops the study at once.
fn request(study: &Study, out: &Path, changes: &[String]) -> (Request, Result<()>) {
    let set = [&study.changes.set, changes].concat();
    let mut arguments: Vec<String> = set.iter().map(|change| format!("--set={change}")).collect();
    arguments.extend(
        study.coupler.and_then(|kind| kind.to_possible_value()).map(|kind| format!("--coupler={}", kind.get_name())),
    );
    for (flag, folders) in [("fluid", &study.choice.fluid), ("solid", &study.choice.solid)] {
        arguments.extend(folders.iter().map(|folder| format!("--{flag}={}", folder.display())));
    }
    let inputs = Case::whole(&study.case, &study.choice, &set).map(|case| case.inputs());
    let folder = out.join("runs").join(folder_name(changes, &arguments));
    (Request::new(changes.join(" "), folder, arguments, inputs.as_deref().unwrap_or_default()), inputs.map(drop))
}

pub fn study(study: &Study) -> Result<()> {
    let (plan, out) = (Plan::new(&study.vary)?, study.out.clone().unwrap_or_else(|| study.case.join("results-study")));
    let given_reference = study.reference.as_deref().map(Outcome::read).transpose()?;
    let (mut requests, checks): (Vec<Request>, Vec<Result<()>>) =
        (0..plan.runs.len()).map(|run| request(study, &out, &plan.changes(run))).unzip();
    // One bad value makes one failed run. If all are bad, the study is.
    if checks.iter().all(Result::is_err) {
        checks[0].clone()?;
    }
    if !study.reference_set.is_empty() {
        let (reference, check) = request(study, &out, &study.reference_set);
        check?;
        if requests.iter().any(|request| request.folder == reference.folder) {
            return Err(Error::new("--reference-set gives one of the study's own runs")
                .help("give it a finer step or a tolerance"));
        }
        requests.push(reference);
    }
    let _lock = claim(&out)?;
    runner::run_all(&study.case, &requests, study.jobs.map_or_else(threads::cores, |jobs| jobs.get().into()))?;

    let read = |run: usize| checks.get(run).cloned().unwrap_or(Ok(())).and_then(|()| requests[run].outcome());
    let outcomes: Vec<Result<Outcome>> = (0..requests.len()).map(read).collect();
    let (varied, own_reference) = outcomes.split_at(plan.runs.len());
    let findings = Findings::new(&plan, varied, given_reference.as_ref().or(own_reference.iter().flatten().next()));
    let within = |folder: &PathBuf| folder.strip_prefix(&out).unwrap_or(folder).display().to_string();
    findings
        .write_csv(&out.join(TABLE), &requests.iter().map(|request| within(&request.folder)).collect::<Vec<_>>())?;
    let shown = findings.shown(&study.errors)?;
    findings.write_plots(&out, &shown)?;
    report::write(&out)?;
    say(format!("\n{}\n", findings.table(&shown)));
    say(match shown[..] {
        [] => "there is nothing to compare: that takes a probe, a line or a force, and a reference that ends no sooner"
            .to_owned(),
        _ => format!("these are {}, with observed orders in brackets", findings.yardstick),
    });
    say(format!("report.html, {TABLE}, convergence.svg and work-precision.svg are in {}", out.display()));

    let failure = |(request, outcome): (&Request, &Result<Outcome>)| {
        let reason = outcome.as_ref().err()?.to_string();
        Some(format!(
            "{}: {}\n  see {}",
            request.title,
            reason.lines().next()?,
            request.folder.join("run.log").display()
        ))
    };
    match requests.iter().zip(&outcomes).filter_map(failure).collect::<Vec<_>>() {
        failures if failures.is_empty() => Ok(()),
        failures => {
            Err(Error::new(format!("{} of {} runs failed\n{}", failures.len(), requests.len(), failures.join("\n"))))
        }
    }
}
