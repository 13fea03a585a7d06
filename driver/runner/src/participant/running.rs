//! The participants that run on threads of this process.

use std::thread::JoinHandle;

use robin_fsi_input::{Error, Result};
use robin_fsi_results::OutputFolder;

use super::task::ParticipantTask;
use super::timeouts::PeerTimeouts;
use crate::threads::{POLL_INTERVAL, run_in_pool};

/// Nothing can interrupt a thread that waits in preCICE. After a timeout, that thread ends with the process.
pub struct RunningParticipants {
    thread: JoinHandle<Result<()>>,
    timeouts: Option<PeerTimeouts>,
    timeout_error: Option<Error>,
}

impl RunningParticipants {
    /// The `tasks` share their threads, so that a participant that waits helps the other.
    pub fn start(tasks: Vec<ParticipantTask>, out: &OutputFolder, timeouts: Option<PeerTimeouts>) -> Self {
        let out = out.clone();
        let count = tasks.iter().map(|task| task.threads).max().unwrap_or(1);
        let thread =
            std::thread::spawn(move || run_in_pool(count, tasks.into_iter().map(|task| || task.run(&out)).collect()));
        Self { thread, timeouts, timeout_error: None }
    }

    /// Whether all participants have ended, or one has waited too long for its peer.
    pub fn are_done(&mut self) -> bool {
        if let (Some(timeouts), None) = (&mut self.timeouts, &self.timeout_error) {
            self.timeout_error = timeouts.check().err();
        }
        self.timeout_error.is_some() || self.thread.is_finished()
    }

    /// Waits until they are done, and returns the first one's error.
    pub fn wait(mut self) -> Result<()> {
        while !self.are_done() {
            std::thread::sleep(POLL_INTERVAL);
        }
        if let Some(error) = self.timeout_error {
            return Err(error);
        }
        let crash = |_| Error::new("a participant crashed").help("this is a bug in robin-fsi: please report it");
        self.thread.join().map_err(crash)?
    }
}
