//! The file `solving.txt`, in which a participant keeps a line about its current solve.

use std::fs;
use std::path::PathBuf;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use precice_config::Role;
use robin_fsi_common::Progress;
use robin_fsi_results::OutputFolder;

/// The file is written this often.
pub const STATUS_INTERVAL: Duration = Duration::from_secs(1);

fn status_file(out: &OutputFolder, role: Role) -> PathBuf {
    out.participant_folder(role).join("solving.txt")
}

/// The line on the participant's current solve, if it is solving and the line is complete.
pub fn read_solve_status(out: &OutputFolder, role: Role) -> Option<String> {
    let text = fs::read_to_string(status_file(out, role)).ok()?;
    Some(text.strip_suffix('\n')?.to_owned())
}

/// A thread that keeps the file up to date, and removes it when this value is dropped.
pub struct SolveStatusWriter {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl SolveStatusWriter {
    pub fn start(progress: Progress, out: &OutputFolder, role: Role) -> Self {
        let path = status_file(out, role);
        let (stop, stopped) = channel();
        let thread = std::thread::spawn(move || {
            // Errors are ignored, because a missing line does no harm.
            while stopped.recv_timeout(STATUS_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                match status_line(&progress, role) {
                    Some(line) => drop(fs::write(&path, line)),
                    None => drop(fs::remove_file(&path)),
                }
            }
            drop(fs::remove_file(&path));
        });
        Self { stop, thread: Some(thread) }
    }
}

fn status_line(progress: &Progress, role: Role) -> Option<String> {
    let status = progress.get()?;
    let mut line = format!("the {} is in solve {}: {} iterations", role.name(), status.solve, status.iterations);
    if let Some(residual) = status.residual {
        line += &format!(", residual {residual:.1e}");
    }
    Some(line + "\n")
}

impl Drop for SolveStatusWriter {
    fn drop(&mut self) {
        // Sending fails only if the thread has ended already.
        let _ = self.stop.send(());
        if let Some(thread) = self.thread.take() {
            drop(thread.join());
        }
    }
}
