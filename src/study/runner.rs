//! Does the runs of a study side by side, and skips those that an earlier call has completed.

use std::fs;
use std::path::{Path, PathBuf};

use robin_fsi_input::{Error, Result};

use super::outcome::Outcome;
use crate::output::write_whole;
use crate::progress::POLL;
use crate::supervision::Process;
use crate::{say, threads};

/// Holds what a completed run was made from.
const STAMP: &str = "made-from.txt";

pub struct Request {
    pub title: String,
    pub folder: PathBuf,
    /// Of `robin-fsi run`, after the case.
    pub arguments: Vec<String>,
    /// The version, the arguments, and the size and date of each input.
    stamp: String,
}

impl Request {
    pub fn new(title: String, folder: PathBuf, arguments: Vec<String>, inputs: &[PathBuf]) -> Self {
        let state = |file: &PathBuf| {
            format!(
                "{:?} {:?}\n",
                file.file_name(),
                file.metadata().ok().map(|data| (data.len(), data.modified().ok()))
            )
        };
        let stamp =
            format!("{}\n{arguments:?}\n{}", env!("CARGO_PKG_VERSION"), inputs.iter().map(state).collect::<String>());
        Self { title, folder, arguments, stamp }
    }

    fn is_done(&self) -> bool {
        fs::read_to_string(self.folder.join(STAMP)).is_ok_and(|stamp| stamp == self.stamp)
            && Outcome::read(&self.folder).is_ok()
    }

    /// A run that was refused has left only its log.
    pub fn outcome(&self) -> Result<Outcome> {
        Outcome::read(&self.folder).map_err(|error| {
            let log = fs::read_to_string(self.folder.join("run.log")).unwrap_or_default();
            log.lines().find_map(|line| line.strip_prefix("error: ")).map_or(error, Error::new)
        })
    }

    fn start(&self, case: &Path, threads: usize) -> Result<Process> {
        write_whole(&self.folder.join(STAMP), b"")?;
        drop(fs::remove_file(self.folder.join("summary.json")));
        Process::start(self.title.clone(), self.folder.join("run.log"), |command| {
            command.args(["run", "--supervised", "--overwrite", "--threads", &threads.to_string(), "--out"]);
            command.arg(&self.folder).args(&self.arguments).arg("--").arg(case);
        })
    }
}

pub fn run_all(case: &Path, requests: &[Request], jobs: usize) -> Result<()> {
    // Lists tend to end with their longest runs, which should not be left to finish alone.
    let mut waiting: Vec<&Request> = requests.iter().filter(|request| !request.is_done()).collect();
    let mut ended = requests.len() - waiting.len();
    if ended > 0 {
        say(format!("{ended} of {} runs are done already", requests.len()));
    }
    let (threads, mut running) = ((threads::cores() / jobs.min(waiting.len()).max(1)).max(1), Vec::new());
    while ended < requests.len() {
        while running.len() < jobs
            && let Some(request) = waiting.pop()
        {
            running.push((request, request.start(case, threads)?));
        }
        std::thread::sleep(POLL);
        for (request, mut process) in running.extract_if(.., |(_, process)| process.status().is_some()) {
            ended += 1;
            let has_completed = process.status().is_some_and(|status| status.success());
            if has_completed {
                write_whole(&request.folder.join(STAMP), request.stamp.as_bytes())?;
            }
            say(format!(
                "[{ended}/{}] {}: {}",
                requests.len(),
                request.title,
                if has_completed { "done" } else { "failed" }
            ));
        }
    }
    Ok(())
}
