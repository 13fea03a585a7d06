use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use robin_fsi_input::{Error, Result};

/// How long a process may take to end once its standard input has closed.
const LAST_CHANCE: Duration = Duration::from_secs(2);

/// Another robin-fsi, which ends when this value or this process does.
pub struct Process {
    pub title: String,
    pub log: PathBuf,
    child: Child,
}

impl Process {
    /// `prepare` adds the arguments and the folder.
    pub fn start(title: String, log: PathBuf, prepare: impl FnOnce(&mut Command)) -> Result<Self> {
        let start = || {
            let (mut command, output) = (Command::new(std::env::current_exe()?), File::create(&log)?);
            prepare(&mut command);
            command.stdin(Stdio::piped()).stdout(output.try_clone()?).stderr(output).spawn()
        };
        let child = start().map_err(|cause| Error::new(format!("cannot start {title}: {cause}")))?;
        Ok(Self { title, log, child })
    }

    pub fn status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }

    pub fn ask_to_stop(&mut self) {
        #[cfg(unix)]
        if self.status().is_none() {
            use rustix::process::{Pid, Signal, kill_process};
            let _ = kill_process(Pid::from_child(&self.child), Signal::TERM);
        }
    }

    /// The last lines of its log, set off on lines of their own.
    pub fn last_words(&self) -> String {
        let mut tail = Vec::new();
        if let Ok(mut log) = File::open(&self.log) {
            drop(log.seek(SeekFrom::End(-1000)));
            drop(log.take(1000).read_to_end(&mut tail));
        }
        let text = String::from_utf8_lossy(&tail).replace(|c: char| c.is_control() && c != '\n', " ");
        let lines: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
        lines[lines.len().saturating_sub(4)..].iter().flat_map(|line| ["\n  | ", line]).collect()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        let asked = Instant::now();
        while self.status().is_none() && asked.elapsed() < LAST_CHANCE {
            std::thread::sleep(crate::progress::POLL);
        }
        // Both fail only if the process has already ended.
        drop(self.child.kill());
        drop(self.child.wait());
    }
}
