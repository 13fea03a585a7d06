//! The names of the files and folders that a run or a study writes.

/// This file marks a folder as one that holds results, which `--overwrite` may delete.
pub const MARKER_FILE: &str = ".robin-fsi";
/// The summary of a run. Each participant's folder has one too.
pub const SUMMARY_FILE: &str = "summary.json";
/// The table with a row for each window. Each participant's folder has one too.
pub const HISTORY_FILE: &str = "history.csv";
/// The report of a run or a study.
pub const REPORT_FILE: &str = "report.html";
/// The folder with a copy of the case as it ran.
pub const CASE_FOLDER: &str = "case";
/// The folder with all that a restart needs.
pub const CHECKPOINT_FOLDER: &str = "checkpoints";
/// The folders of CSV files that have the time in their first column.
pub const TABLE_KINDS: [&str; 5] = ["probes", "lines", "forces", "flows", WATCH_POINTS];
/// The folder with preCICE's watch points and watch integrals.
pub const WATCH_POINTS: &str = "watch-points";
/// The table with the iterations that preCICE has counted in each window of an implicit scheme.
pub const ITERATIONS_FILE: &str = "iterations.csv";

/// The table of a study, with a row for each run.
pub const STUDY_TABLE: &str = "study.csv";
/// A study's plot of the errors against the varied setting.
pub const STUDY_CONVERGENCE_PLOT: &str = "convergence.svg";
/// A study's plot of the errors against the solves and the time that they took.
pub const STUDY_WORK_PLOT: &str = "work-precision.svg";
/// A study's plot of the iterations and the watch points over time.
pub const STUDY_HISTORY_PLOT: &str = "histories.svg";
/// The folder that holds an output folder for each run of a study.
pub const STUDY_RUNS_FOLDER: &str = "runs";
