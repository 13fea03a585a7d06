//! Joins the data, the style and the scripts into `report.html`.

use std::path::{Path, PathBuf};

use robin_fsi_input::{Error, Result};
use robin_fsi_results::layout::{MARKER_FILE, REPORT_FILE};
use robin_fsi_results::{OutputFolder, write_whole};
use serde::Serialize;

use crate::run::RunData;
use crate::study::StudyData;

/// The page's scripts. Each uses only those before it.
const SCRIPTS: [&str; 8] = [
    include_str!("page/helpers.js"),
    include_str!("page/charts.js"),
    include_str!("page/raster.js"),
    include_str!("page/layer.js"),
    include_str!("page/camera.js"),
    include_str!("page/viewer.js"),
    include_str!("page/surface.js"),
    include_str!("page/report.js"),
];

/// All that the page shows. `page/report.js` reads it as JSON.
#[derive(Serialize)]
struct PageData {
    title: String,
    #[serde(flatten)]
    content: Content,
}

/// What the output folder holds.
#[derive(Serialize)]
#[serde(untagged)]
enum Content {
    Run(RunData),
    Study { study: StudyData },
}

/// Writes the report of the run or the study in `results` into that folder, and returns the report's path.
pub fn write_report(results: &OutputFolder) -> Result<PathBuf> {
    let folder = results.path();
    if !folder.join(MARKER_FILE).exists() {
        let error = Error::in_file(folder, "holds no results of robin-fsi");
        return Err(error.help("name the output folder of a run or a study"));
    }
    let content = match StudyData::read(folder)? {
        Some(study) => Content::Study { study },
        None => Content::Run(RunData::read(results)?),
    };
    let path = folder.join(REPORT_FILE);
    let data = PageData { title: title(folder), content };
    let json = serde_json::to_string(&data).map_err(|cause| Error::in_file(&path, cause))?;
    // Once every `<` is escaped, no text of a user's can end the element that holds the data.
    let page = include_str!("page/report.html")
        .replace("/* style */", include_str!("page/report.css"))
        .replace("/* script */", &SCRIPTS.join("\n"))
        .replace("/* data */", &json.replace('<', "\\u003c"));
    write_whole(&path, page.as_bytes())?;
    Ok(path)
}

/// The last two names of the folder's path, which are usually those of the case and of its results.
fn title(folder: &Path) -> String {
    let path = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    let names: Vec<_> = path.iter().map(|name| name.to_string_lossy()).collect();
    names[names.len().saturating_sub(2)..].join(" / ")
}
