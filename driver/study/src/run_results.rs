//! What a completed run has left in its output folder.

use std::collections::BTreeMap;
use std::path::Path;

use robin_fsi_input::{Error, Numbers, Result, escape_file_name};
use robin_fsi_results::{OutputFolder, Status, Summary};

/// Numbers with their names, in the order in which they are shown.
pub type NamedValues = Vec<(String, f64)>;

pub struct RunResults {
    /// The number of solves of the participant that had more.
    pub solves: usize,
    pub windows: u64,
    pub wall_seconds: f64,
    /// The errors against the exact solution, if the settings give one.
    pub exact_errors: NamedValues,
    pub lines: BTreeMap<String, Numbers>,
    pub probes: BTreeMap<String, Numbers>,
    pub forces: BTreeMap<String, Numbers>,
}

impl RunResults {
    /// Fails with the run's own error if it did not complete.
    pub fn read(folder: &Path) -> Result<Self> {
        let out = OutputFolder::shared(folder);
        let summary = Summary::read(&out)?;
        if summary.status != Status::Completed {
            return Err(Error::new(summary.error.as_deref().unwrap_or("the run did not complete")));
        }
        Ok(Self {
            solves: summary.solves.values().copied().max().unwrap_or(0),
            windows: summary.windows,
            wall_seconds: summary.wall_seconds,
            exact_errors: exact_errors(&summary),
            lines: read_tables(&out, "lines")?,
            probes: read_tables(&out, "probes")?,
            forces: read_tables(&out, "forces")?,
        })
    }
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
