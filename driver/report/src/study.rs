//! Gathers what the report of a study shows, for `html.rs`.

use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use robin_fsi_input::{Error, Result, read_bytes, read_text};
use robin_fsi_results::layout::{STUDY_CONVERGENCE_PLOT, STUDY_HISTORY_PLOT, STUDY_TABLE, STUDY_WORK_PLOT};
use serde::Serialize;

/// The limit on the table's rows in the page. With that on the figures, it keeps the report under 10 MB.
const MAX_TABLE_BYTES: usize = 1 << 20;
/// A larger figure is left out of the page.
const MAX_FIGURE_BYTES: u64 = 2 << 20;

/// The data of a study's report, which `studySections` in `page/report.js` lays out.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct StudyData {
    /// The number of runs in the study, which may be more than `rows` has room for.
    run_count: usize,
    /// The titles of the table's columns.
    titles: Vec<String>,
    /// The cells of each run's row.
    rows: Vec<Vec<String>>,
    /// The plot over time, as SVG in base64.
    histories: Option<String>,
    /// The convergence plot, as SVG in base64.
    convergence: Option<String>,
    /// The work-precision plot, as SVG in base64.
    work_precision: Option<String>,
}

impl StudyData {
    /// Reads the study in `folder`. The result is `None` if the folder holds no study.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(STUDY_TABLE);
        if !path.exists() {
            return Ok(None);
        }
        let text = read_text(&path)?;
        let damaged = |cause| Error::in_file(&path, cause).help("run the study again");
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let mut study = Self {
            run_count: 0,
            titles: reader.headers().map_err(damaged)?.iter().map(str::to_owned).collect(),
            rows: Vec::new(),
            histories: read_figure(&folder.join(STUDY_HISTORY_PLOT)),
            convergence: read_figure(&folder.join(STUDY_CONVERGENCE_PLOT)),
            work_precision: read_figure(&folder.join(STUDY_WORK_PLOT)),
        };
        let mut table_bytes = 0;
        for record in reader.records() {
            let record = record.map_err(damaged)?;
            study.run_count += 1;
            // In JSON, each cell also takes two quotes and a comma.
            table_bytes += record.as_slice().len() + 3 * record.len();
            if table_bytes < MAX_TABLE_BYTES {
                study.rows.push(record.iter().map(str::to_owned).collect());
            }
        }
        Ok(Some(study))
    }
}

/// The file in base64, unless it is missing or too large.
fn read_figure(path: &Path) -> Option<String> {
    let svg = read_bytes(path, MAX_FIGURE_BYTES).ok()?;
    Some(STANDARD.encode(svg))
}
