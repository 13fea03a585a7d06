//! What a completed run has left in its output folder.

use std::collections::BTreeMap;
use std::path::Path;

use robin_fsi_input::{Error, Numbers, Result, escape_file_name};
use robin_fsi_results::layout::{HISTORY_FILE, ITERATIONS_FILE, WATCH_POINTS};
use robin_fsi_results::{OutputFolder, Status, Summary};

/// Numbers with their names, in the order in which they are shown.
pub type NamedValues = Vec<(String, f64)>;

pub struct RunResults {
    /// The number of solves of the participant that had more, or the iterations if both are other solvers.
    pub solves: usize,
    /// The time at the end of each window, and the iterations that it took.
    pub iterations: Vec<[f64; 2]>,
    /// The number of windows that ended at their limit on the iterations.
    pub unconverged_windows: u64,
    pub windows: u64,
    pub wall_seconds: f64,
    /// The errors against the exact solution, if the settings give one.
    pub exact_errors: NamedValues,
    pub lines: BTreeMap<String, Numbers>,
    pub probes: BTreeMap<String, Numbers>,
    pub forces: BTreeMap<String, Numbers>,
    pub watch_points: BTreeMap<String, Numbers>,
}

impl RunResults {
    /// Fails with the run's own error if it did not complete.
    pub fn read(folder: &Path) -> Result<Self> {
        let out = OutputFolder::shared(folder);
        let summary = Summary::read(&out)?;
        if summary.status != Status::Completed {
            return Err(Error::new(summary.error.as_deref().unwrap_or("the run did not complete")));
        }
        let (iterations, unconverged_windows) = read_iterations(folder, &summary)?;
        let total_iterations: f64 = iterations.iter().map(|[_, count]| count).sum();
        Ok(Self {
            solves: summary.solves.values().copied().max().unwrap_or(total_iterations as usize),
            iterations,
            unconverged_windows,
            watch_points: read_tables(&out, WATCH_POINTS)?,
            windows: summary.windows,
            wall_seconds: summary.wall_seconds,
            exact_errors: exact_errors(&summary),
            lines: read_tables(&out, "lines")?,
            probes: read_tables(&out, "probes")?,
            forces: read_tables(&out, "forces")?,
        })
    }

    pub fn iterations_per_window(&self) -> f64 {
        self.iterations.iter().map(|[_, count]| count).sum::<f64>() / self.iterations.len().max(1) as f64
    }
}

/// The iterations of each window, and the number of unconverged windows. preCICE's own count comes first, and then that of
/// the embedded coupler. An explicit scheme between other solvers leaves neither.
fn read_iterations(folder: &Path, summary: &Summary) -> Result<(Vec<[f64; 2]>, u64)> {
    let over_time = |table: &Numbers, title: &str| -> Result<Vec<[f64; 2]>> {
        Ok(table.column("time")?.iter().zip(table.column(title)?).map(|(&time, &count)| [time, count]).collect())
    };
    let splitting = summary.fluid.as_ref().and_then(|fluid| fluid.splitting);
    let known_unconverged = splitting.map(|splitting| splitting.unconverged_windows);
    if folder.join(ITERATIONS_FILE).exists() {
        let table = Numbers::read(&folder.join(ITERATIONS_FILE))?;
        // preCICE also calls a window unconverged whose fixed count of corrections is done.
        let logged = table.column("converged")?.iter().filter(|&&flag| flag == 0.0).count() as u64;
        return Ok((over_time(&table, "iterations")?, known_unconverged.unwrap_or(logged)));
    }
    if summary.coupler == "embedded" {
        let history = Numbers::read(&folder.join(HISTORY_FILE))?;
        return Ok((over_time(&history, "fluid_solves")?, known_unconverged.unwrap_or(0)));
    }
    let end_of = |window: u64| summary.time * window as f64 / summary.windows as f64;
    Ok(((1..=summary.windows).map(|window| [end_of(window), 1.0]).collect(), 0))
}

fn exact_errors(summary: &Summary) -> NamedValues {
    let mut errors = NamedValues::new();
    for (role, participant) in summary.participants() {
        errors.extend(participant.errors.iter().map(|(name, &error)| (format!("{}.{name}", role.name()), error)));
    }
    // The first few errors are shown by default, so the pressure and the H1 norms go last.
    errors.sort_by_key(|(name, _)| (name.ends_with("h1"), name.contains("pressure")));
    errors
}

/// The tables of one kind, by the stems of their files.
fn read_tables(out: &OutputFolder, kind: &str) -> Result<BTreeMap<String, Numbers>> {
    out.tables(kind).into_iter().map(|(name, path)| Ok((escape_file_name(&name), Numbers::read(&path)?))).collect()
}
