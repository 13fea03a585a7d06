//! Makes both participants write their checkpoints after the same window, without a message through the coupler.
//!
//! A participant that wants a checkpoint creates an empty file, named for the next window, in a folder that both see.
//! Its peer cannot finish that window before this one has, and so finds the file in time.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use robin_fsi_common::settings::Output;
use robin_fsi_input::Result;
use robin_fsi_results::{OutputFolder, create_file, write_error};

use crate::ranks::{communicator, run_on_primary};
use crate::signals;
use crate::timeline::{WindowEnd, passes_multiple};

/// What the participants do at the end of a window.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CheckpointRequest {
    Write,
    /// A signal has interrupted the run.
    WriteAndStop,
    /// The run is complete before its end time.
    WriteAndFinish,
}

/// The folder in which the participants agree on the next checkpoint.
pub struct RendezvousDir(PathBuf);

impl RendezvousDir {
    /// The folder for participants that share an output folder.
    pub fn in_output_folder(out: &OutputFolder) -> Self {
        Self(out.checkpoint_folder().join("calls"))
    }

    /// The folder for participants that are started separately, and share only preCICE's exchange directory.
    pub fn in_exchange_directory(directory: &Path) -> Self {
        Self(directory.join("precice-run/robin-fsi"))
    }

    /// Removes all requests.
    pub fn clear(&self) {
        drop(fs::remove_dir_all(&self.0));
    }

    fn file(&self, request: CheckpointRequest, window: u64) -> PathBuf {
        match request {
            CheckpointRequest::Write => self.0.join(format!("write-{window}")),
            CheckpointRequest::WriteAndStop => self.0.join(format!("stop-{window}")),
            CheckpointRequest::WriteAndFinish => self.0.join(format!("finish-{window}")),
        }
    }

    /// What either participant has requested for the end of `window`.
    fn request_for(&self, window: u64) -> Option<CheckpointRequest> {
        let by_priority =
            [CheckpointRequest::WriteAndFinish, CheckpointRequest::WriteAndStop, CheckpointRequest::Write];
        by_priority.into_iter().find(|&request| self.file(request, window).exists())
    }
}

/// One participant's part in choosing the windows that have a checkpoint.
pub struct CheckpointAgreement {
    folder: RendezvousDir,
    /// The wall-clock time between checkpoints.
    interval_seconds: f64,
    /// The simulated time between checkpoints, if the settings give one.
    interval_time: Option<f64>,
    last_checkpoint: Instant,
    /// The window and the file of each of this participant's requests, until the peer has surely seen it.
    own_requests: VecDeque<(u64, PathBuf)>,
}

impl CheckpointAgreement {
    /// Removes the requests of an earlier run, so this must be called before the participants connect.
    pub fn new(folder: RendezvousDir, settings: &Output) -> Self {
        if communicator().is_primary() {
            folder.clear();
        }
        Self {
            folder,
            interval_seconds: settings.checkpoint_seconds.0,
            interval_time: settings.checkpoint_every.map(|interval| interval.0),
            last_checkpoint: Instant::now(),
            own_requests: VecDeque::new(),
        }
    }

    /// Returns what has been requested for the window that has `ended`, and makes this participant's request for the
    /// next one, which lasts for `next_size`. With `may_finish`, that is to be the last. All ranks must call this.
    pub fn after_window(
        &mut self,
        ended: WindowEnd,
        next_size: f64,
        may_finish: bool,
    ) -> Result<Option<CheckpointRequest>> {
        let must_stop = !communicator().all(!signals::is_stop_requested());
        let mut due = None;
        run_on_primary(|| {
            due = self.folder.request_for(ended.window);
            if due.is_some() {
                self.last_checkpoint = Instant::now();
            }
            self.remove_seen_request(ended.window);
            let finish = may_finish.then_some(CheckpointRequest::WriteAndFinish);
            match finish.or(self.wanted_next(ended.time, next_size, must_stop)) {
                Some(request) => self.request(request, ended.window + 1),
                None => Ok(()),
            }
        })?;
        Ok(share_with_all_ranks(due))
    }

    fn wanted_next(&self, time: f64, next_size: f64, must_stop: bool) -> Option<CheckpointRequest> {
        if must_stop {
            return Some(CheckpointRequest::WriteAndStop);
        }
        let by_time = self.interval_time.is_some_and(|interval| passes_multiple(interval, time, time + next_size));
        let by_clock = self.last_checkpoint.elapsed().as_secs_f64() >= self.interval_seconds;
        (by_time || by_clock).then_some(CheckpointRequest::Write)
    }

    fn request(&mut self, request: CheckpointRequest, window: u64) -> Result<()> {
        let path = self.folder.file(request, window);
        create_file(&path).map_err(write_error(&path))?;
        self.own_requests.push_back((window, path));
        Ok(())
    }

    /// The peer is less than two windows behind, so it has seen a request that is two windows old.
    fn remove_seen_request(&mut self, current_window: u64) {
        if let Some((_, path)) = self.own_requests.pop_front_if(|(window, _)| *window + 2 <= current_window) {
            drop(fs::remove_file(path));
        }
    }
}

/// Gives the primary rank's `request` to the other ranks, which pass `None`.
fn share_with_all_ranks(request: Option<CheckpointRequest>) -> Option<CheckpointRequest> {
    let choices = [
        None,
        Some(CheckpointRequest::Write),
        Some(CheckpointRequest::WriteAndStop),
        Some(CheckpointRequest::WriteAndFinish),
    ];
    let index = choices.iter().position(|&choice| choice == request).unwrap_or(0);
    choices[communicator().largest(index as f64) as usize]
}
