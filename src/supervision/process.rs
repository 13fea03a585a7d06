use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use robin_fsi_input::{Error, Result};

use crate::ranks::UNUSED_OPTION;

/// How long a process may take to end once its standard input has closed.
const LAST_CHANCE: Duration = Duration::from_secs(2);

/// Another robin-fsi, which ends when this value or this process does.
pub struct Process {
    pub title: String,
    pub log: PathBuf,
    child: Child,
    is_launcher: bool,
}

impl Process {
    /// `prepare` adds the arguments and the folder.
    pub fn start(title: String, log: PathBuf, prepare: impl FnOnce(&mut Command)) -> Result<Self> {
        Self::launch(title, log, |_| None, prepare)
    }

    /// The same through the launcher, if any, that `wrap` gives for this program.
    pub fn launch(
        title: String,
        log: PathBuf,
        wrap: impl FnOnce(&Path) -> Option<Command>,
        prepare: impl FnOnce(&mut Command),
    ) -> Result<Self> {
        let unstartable = |cause| Error::new(format!("cannot start {title}: {cause}"));
        let program = std::env::current_exe().map_err(unstartable)?;
        let launcher = wrap(&program);
        let (is_launcher, mut command) = (launcher.is_some(), launcher.unwrap_or_else(|| Command::new(program)));
        prepare(&mut command);
        let output = File::create(&log).map_err(unstartable)?;
        command.stdin(Stdio::piped()).stdout(output.try_clone().map_err(unstartable)?).stderr(output);
        let child = command.spawn().map_err(|cause| match unstartable(cause) {
            error if is_launcher => {
                error.help(format!("install `{}`, or name another --launcher", command.get_program().display()))
            }
            error => error,
        })?;
        Ok(Self { title, log, child, is_launcher })
    }

    pub fn status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }

    pub fn ask_to_stop(&mut self) {
        #[cfg(unix)]
        if self.status().is_none() {
            use rustix::process::{Pid, Signal, kill_process};
            let _ =
                kill_process(Pid::from_child(&self.child), if self.is_launcher { Signal::USR1 } else { Signal::TERM });
        }
    }

    /// Shows what only the ranks can know, and would stay in their log.
    pub fn repeat_warnings(&self) {
        let Some(log) = File::open(&self.log).ok().filter(|_| self.is_launcher) else { return };
        let lines = BufReader::new(log).lines().map_while(std::io::Result::ok);
        lines
            .filter(|line| line.contains(UNUSED_OPTION))
            .for_each(|line| crate::say(format!("{line} for {}", self.title)));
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
