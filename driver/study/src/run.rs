//! One run of a study: its arguments, its folder, and whether an earlier call of the study has completed it.

use std::fs;
use std::path::{Path, PathBuf};

use robin_fsi_case::{Overrides, load_case};
use robin_fsi_input::{Error, Result, escape_file_name};
use robin_fsi_results::layout::{STUDY_RUNS_FOLDER, SUMMARY_FILE};
use robin_fsi_results::write_whole;
use robin_fsi_runner::{ChildProcess, CouplerKind};

use crate::run_results::RunResults;

/// In a completed run's folder, this file holds its fingerprint.
const FINGERPRINT_FILE: &str = "made-from.txt";
/// A folder's name shows at most this many characters of its run's changes.
const MAX_SHOWN_CHARACTERS: usize = 100;

/// What all runs of a study share.
pub struct RunTemplate<'a> {
    pub case_folder: &'a Path,
    pub study_folder: &'a Path,
    pub overrides: &'a Overrides,
    pub coupler: Option<CouplerKind>,
}

pub struct Run {
    /// The run's own changes, by which messages name it.
    pub title: String,
    pub folder: PathBuf,
    /// The same folder, relative to the study's.
    pub relative_folder: PathBuf,
    /// The fault of the run's case, if it has one.
    pub validity: Result<()>,
    /// The options of `robin-fsi run`.
    arguments: Vec<String>,
    /// The version, the arguments, and the size and date of each input file. A run is repeated if they change.
    fingerprint: String,
}

impl RunTemplate<'_> {
    /// The run with these `changes` of its own. Its case is read and checked now.
    pub fn with_changes(&self, changes: &[String]) -> Run {
        let mut overrides = self.overrides.clone();
        overrides.set.extend_from_slice(changes);
        let mut arguments: Vec<String> = overrides.set.iter().map(|change| format!("--set={change}")).collect();
        arguments.extend(self.coupler.map(|coupler| format!("--coupler={}", coupler.name())));
        arguments.extend(overrides.folders.fluid.iter().map(|folder| format!("--fluid={}", folder.display())));
        arguments.extend(overrides.folders.solid.iter().map(|folder| format!("--solid={}", folder.display())));

        let input_files = load_case(self.case_folder, &overrides).map(|case| case.input_files());
        let relative_folder = Path::new(STUDY_RUNS_FOLDER).join(folder_name(changes, &arguments));
        Run {
            title: changes.join(" "),
            folder: self.study_folder.join(&relative_folder),
            relative_folder,
            fingerprint: fingerprint(&arguments, input_files.as_deref().unwrap_or_default()),
            validity: input_files.map(drop),
            arguments,
        }
    }
}

/// A name that shows the run's own `changes`, and is the same only for the same `arguments`.
fn folder_name(changes: &[String], arguments: &[String]) -> String {
    let is_plain = |character: &char| character.is_ascii_alphanumeric() || "._-".contains(*character);
    let joined = changes.join("_").replace('=', "-");
    let shown: String = joined.chars().filter(is_plain).take(MAX_SHOWN_CHARACTERS).collect();
    format!("{}-{:08x}", escape_file_name(&shown), fnv_1a(&arguments.join("\n")))
}

/// Unlike the standard library's hash, this one stays the same from release to release.
fn fnv_1a(text: &str) -> u32 {
    text.bytes().fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

fn fingerprint(arguments: &[String], input_files: &[PathBuf]) -> String {
    let mut text = format!("{}\n{arguments:?}\n", env!("CARGO_PKG_VERSION"));
    // A mesh and its faces may be folders.
    let mut files: Vec<PathBuf> =
        input_files.iter().flat_map(fs::read_dir).flatten().flatten().map(|entry| entry.path()).collect();
    files.sort();
    for file in input_files.iter().chain(&files) {
        let size_and_date = file.metadata().ok().map(|metadata| (metadata.len(), metadata.modified().ok()));
        text += &format!("{:?} {size_and_date:?}\n", file.file_name());
    }
    text
}

impl Run {
    pub fn log_file(&self) -> PathBuf {
        self.folder.join("run.log")
    }

    /// Whether the folder holds complete results of these very inputs.
    pub fn is_up_to_date(&self) -> bool {
        let stored = fs::read_to_string(self.folder.join(FINGERPRINT_FILE));
        stored.is_ok_and(|stored| stored == self.fingerprint) && RunResults::read(&self.folder).is_ok()
    }

    pub fn start(&self, case_folder: &Path, threads: usize) -> Result<ChildProcess> {
        // Earlier results must not pass for those of this run, even if it is refused.
        write_whole(&self.folder.join(FINGERPRINT_FILE), b"")?;
        drop(fs::remove_file(self.folder.join(SUMMARY_FILE)));
        ChildProcess::start(self.title.clone(), self.log_file(), |command| {
            command.args(["run", "--supervised", "--overwrite", "--threads", &threads.to_string()]);
            command.arg("--out").arg(&self.folder).args(&self.arguments).arg("--").arg(case_folder);
        })
    }

    pub fn mark_completed(&self) -> Result<()> {
        write_whole(&self.folder.join(FINGERPRINT_FILE), self.fingerprint.as_bytes())
    }

    /// The results, or the reason why there are none.
    pub fn results(&self) -> Result<RunResults> {
        self.validity.clone()?;
        RunResults::read(&self.folder).map_err(|error| {
            // A run that was refused has left only its log.
            let log = fs::read_to_string(self.log_file()).unwrap_or_default();
            log.lines().find_map(|line| line.strip_prefix("error: ")).map_or(error, Error::new)
        })
    }
}
