//! `report.html`: one file that shows a run or a study. This gathers the data, and `report.js` draws them.

mod charts;
mod oscillation;
mod picture;
mod section;

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use precice_config::Role;
use robin_fsi_input::{Error, Result, read_bytes, read_text};
use serde_json::{Value, json};

use crate::output::{Folder, MARKER, write_whole};
use crate::study;

pub const FILE: &str = "report.html";
/// These keep a study's report under 10 MB.
const MOST_TABLE_BYTES: usize = 3 << 20;
const MOST_FIGURE_BYTES: u64 = 2 << 20;

/// Writes the report into `folder`, and returns its path.
pub fn write(folder: &Path) -> Result<PathBuf> {
    if !folder.join(MARKER).exists() {
        return Err(
            Error::in_file(folder, "holds no results of robin-fsi").help("name the output folder of a run or a study")
        );
    }
    let mut data =
        if folder.join(study::TABLE).exists() { of_study(folder)? } else { of_run(&Folder::shared(folder))? };
    let whole = std::path::absolute(folder).unwrap_or_default();
    let names: Vec<_> = whole.iter().rev().take(2).map(|name| name.to_string_lossy()).collect();
    data["title"] = names.into_iter().rev().collect::<Vec<_>>().join(" / ").into();
    // Without a `<`, no text of a user's can end the element that holds it.
    let page = include_str!("report.html")
        .replace("/* style */", include_str!("report.css"))
        .replace(
            "/* script */",
            concat!(include_str!("fields.js"), include_str!("charts.js"), include_str!("report.js")),
        )
        .replace("/* data */", &data.to_string().replace('<', "\\u003c"));
    write_whole(&folder.join(FILE), page.as_bytes()).map(|()| folder.join(FILE))
}

/// Numbers as the page's typed arrays take them.
fn packed<const N: usize>(values: impl IntoIterator<Item = [u8; N]>) -> String {
    STANDARD.encode(values.into_iter().collect::<Vec<_>>().as_flattened())
}

fn of_run(out: &Folder) -> Result<Value> {
    // A run that goes on, or was killed, has no summary.
    let path = out.path().join("summary.json");
    let text = if path.exists() { read_text(&path)? } else { "{}".to_owned() };
    let summary: Value =
        serde_json::from_str(&text).map_err(|fault| Error::in_file(&path, fault).help("remove this file"))?;
    let (pictures, charts) =
        rayon::join(|| picture::of_sides(out, &[Role::Fluid, Role::Solid]), || charts::of_run(out));
    Ok(json!({ "summary": summary, "pictures": pictures?, "charts": charts? }))
}

fn of_study(folder: &Path) -> Result<Value> {
    let (path, mut rows, mut bytes) = (folder.join(study::TABLE), Vec::new(), 0);
    let text = read_text(&path)?;
    for record in csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes()).into_records() {
        let record = record.map_err(|fault| Error::in_file(&path, fault).help("run the study again"))?;
        bytes += record.as_slice().len() + 3 * record.len();
        rows.push(Some(record.iter().map(str::to_owned).collect::<Vec<_>>()).filter(|_| bytes < MOST_TABLE_BYTES));
    }
    let figure = |file: &str| read_bytes(&folder.join(file), MOST_FIGURE_BYTES).ok().map(|svg| STANDARD.encode(svg));
    let (count, rows) = (rows.len().saturating_sub(1), rows.into_iter().flatten().collect::<Vec<_>>());
    Ok(
        json!({ "study": { "runs": count, "rows": rows, "convergence": figure("convergence.svg"), "work": figure("work-precision.svg") } }),
    )
}
