//! Another process of robin-fsi that cannot outlive this one. The child watches its standard input, which is a pipe
//! that closes when the parent ends, even if the parent is killed.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use robin_fsi_input::{Error, Result};

use super::mpi_launcher::LaunchCommand;
use crate::ranks::communicator;
use crate::threads::POLL_INTERVAL;

/// A process is killed if it has not ended this long after its standard input closed.
const TIME_TO_END: Duration = Duration::from_secs(2);
/// An error shows at most this much of the end of a log.
const LOG_TAIL_LINES: usize = 4;
const LOG_TAIL_BYTES: u16 = 1000;

/// A running robin-fsi, which ends when this value is dropped.
pub struct ChildProcess {
    /// What messages call the process, such as "the fluid".
    pub(super) title: String,
    /// The file that gets its standard output and error.
    pub(super) log: PathBuf,
    child: Child,
    is_mpi_launcher: bool,
}

impl ChildProcess {
    /// Starts this program again. `configure` adds the arguments and the working folder.
    pub fn start(title: String, log: PathBuf, configure: impl FnOnce(&mut Command)) -> Result<Self> {
        Self::start_through(None, title, log, configure)
    }

    /// Does the same through an MPI `launcher`, if there is one.
    pub(super) fn start_through(
        launcher: Option<LaunchCommand>,
        title: String,
        log: PathBuf,
        configure: impl FnOnce(&mut Command),
    ) -> Result<Self> {
        let start_error = |cause: io::Error| Error::new(format!("cannot start {title}: {cause}"));
        let program = std::env::current_exe().map_err(start_error)?;
        let is_mpi_launcher = launcher.is_some();
        let mut command = match launcher {
            Some(launcher) => launcher.with_program(&program),
            None => Command::new(program),
        };
        configure(&mut command);
        let output = File::create(&log).map_err(start_error)?;
        command.stdin(Stdio::piped()).stdout(output.try_clone().map_err(start_error)?).stderr(output);
        match command.spawn() {
            Ok(child) => Ok(Self { title, log, child, is_mpi_launcher }),
            Err(cause) if is_mpi_launcher => {
                let help = format!("install `{}`, or name another --launcher", command.get_program().display());
                Err(start_error(cause).help(help))
            }
            Err(cause) => Err(start_error(cause)),
        }
    }

    /// Returns `None` while the process runs.
    pub fn exit_status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }

    /// Asks the process to stop at its next checkpoint.
    pub(super) fn request_stop(&mut self) {
        #[cfg(unix)]
        if self.exit_status().is_none() {
            use rustix::process::{Pid, Signal, kill_process};
            let signal = if self.is_mpi_launcher { Signal::USR1 } else { Signal::TERM };
            let _ = kill_process(Pid::from_child(&self.child), signal);
        }
    }

    /// The last lines of the log, each quoted on a new line.
    pub(super) fn log_tail(&self) -> String {
        let mut bytes = Vec::new();
        if let Ok(mut log) = File::open(&self.log) {
            // In a shorter log, the seek fails and the whole is read.
            drop(log.seek(SeekFrom::End(-i64::from(LOG_TAIL_BYTES))));
            drop(log.take(LOG_TAIL_BYTES.into()).read_to_end(&mut bytes));
        }
        let text = String::from_utf8_lossy(&bytes).replace(|c: char| c.is_control() && c != '\n', " ");
        let lines: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
        lines[lines.len().saturating_sub(LOG_TAIL_LINES)..].iter().flat_map(|line| ["\n  | ", line]).collect()
    }
}

impl Drop for ChildProcess {
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        let closed = Instant::now();
        while self.exit_status().is_none() && closed.elapsed() < TIME_TO_END {
            std::thread::sleep(POLL_INTERVAL);
        }
        // Both calls fail only if the process has ended already.
        drop(self.child.kill());
        drop(self.child.wait());
    }
}

/// In a child, returns once the parent has ended or has dropped its [`ChildProcess`].
pub fn wait_for_parent_to_end() {
    drop(io::copy(&mut io::stdin(), &mut io::sink()));
}

/// Makes this process end when its supervisor does.
pub fn end_with_supervisor() {
    // An MPI launcher gives the standard input to the first rank only, and ends the other ranks when that one ends.
    if communicator().is_primary() {
        std::thread::spawn(|| {
            wait_for_parent_to_end();
            std::process::exit(1);
        });
    }
}
