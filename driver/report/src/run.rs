//! Gathers what the report of a run shows, for `html.rs`.

use robin_fsi_input::{Error, Result, read_text};
use robin_fsi_results::OutputFolder;
use robin_fsi_results::layout::SUMMARY_FILE;
use serde::Serialize;
use serde_json::Value;

use crate::charts::Charts;
use crate::fields::Fields;

/// The data of a run's report, which `runSections` in `page/report.js` lays out.
#[derive(Serialize)]
pub struct RunData {
    /// The content of `summary.json`. A run that is still going, or was killed, has none.
    summary: Option<Value>,
    /// The fields, if any participant has written a frame.
    fields: Option<Fields>,
    charts: Charts,
}

impl RunData {
    /// Reads the results of a run, whether it has ended or not.
    pub fn read(results: &OutputFolder) -> Result<Self> {
        let summary = read_summary(results)?;
        let (fields, charts) = rayon::join(|| Fields::read(results), || Charts::read(results));
        Ok(Self { summary, fields: fields?, charts: charts? })
    }
}

fn read_summary(results: &OutputFolder) -> Result<Option<Value>> {
    let path = results.path().join(SUMMARY_FILE);
    if !path.exists() {
        return Ok(None);
    }
    serde_json::from_str(&read_text(&path)?).map_err(|cause| Error::in_file(&path, cause).help("remove this file"))
}
