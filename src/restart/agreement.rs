//! Makes both sides write their checkpoints after the same window, with no word through the coupler.
//!
//! A side that wants one leaves an empty file, named for the next window, in a folder that both see. The other cannot
//! finish that window before this one has, and so finds the file in time.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use robin_fsi_common::agree;
use robin_fsi_common::settings::Output;
use robin_fsi_input::Result;

use super::interrupt;
use crate::output::{create, unwritable};
use crate::ranks::communicator;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Call {
    Write,
    WriteAndStop,
}

/// Where the sides leave their calls, and whether a supervisor passes signals on.
#[derive(Clone)]
pub struct Venue {
    pub folder: PathBuf,
    pub is_supervised: bool,
}

pub struct Agreement {
    venue: Venue,
    seconds: f64,
    every: Option<f64>,
    last: Instant,
    /// This side's calls, until the other has surely seen them.
    made: VecDeque<(u64, PathBuf)>,
}

/// Removes the calls of an earlier run.
pub fn clear(folder: &Path) {
    drop(fs::remove_dir_all(folder));
}

impl Agreement {
    /// Call this before the sides meet.
    pub fn new(venue: Venue, settings: &Output) -> Self {
        if communicator().is_primary() {
            clear(&venue.folder);
        }
        let (seconds, every) = (settings.checkpoint_seconds.0, settings.checkpoint_every.map(|every| every.0));
        Self { venue, seconds, every, last: Instant::now(), made: VecDeque::new() }
    }

    fn path(&self, call: Call, window: u64) -> PathBuf {
        self.venue.folder.join(format!("{}-{window}", if call == Call::Write { "write" } else { "stop" }))
    }

    /// What has been called for after `window`. This side may call for the next, which spans these `times`.
    pub fn after(&mut self, window: u64, times: [f64; 2]) -> Result<Option<Call>> {
        interrupt::listen(self.venue.is_supervised);
        let must_stop = !communicator().all(!interrupt::is_asked());
        let due = agree(
            communicator(),
            if communicator().is_primary() { self.decide(window, times, must_stop) } else { Ok(None) },
        )?;
        let calls = [None, Some(Call::Write), Some(Call::WriteAndStop)];
        Ok(calls[communicator().largest(calls.iter().position(|&call| call == due).unwrap_or(0) as f64) as usize])
    }

    fn decide(&mut self, window: u64, times: [f64; 2], must_stop: bool) -> Result<Option<Call>> {
        let due = [Call::WriteAndStop, Call::Write].into_iter().find(|&call| self.path(call, window).exists());
        if due.is_some() {
            self.last = Instant::now();
        }
        if let Some((_, path)) = self.made.pop_front_if(|call| call.0 + 2 <= window) {
            drop(fs::remove_file(path));
        }
        let passed = |every: f64| times.map(|time| (time / every * (1.0 + 1e-12)).floor());
        let call = match self.every.map(passed) {
            _ if must_stop => Call::WriteAndStop,
            Some([before, after]) if after > before => Call::Write,
            _ if self.last.elapsed().as_secs_f64() >= self.seconds => Call::Write,
            _ => return Ok(due),
        };
        let path = self.path(call, window + 1);
        create(&path).map_err(unwritable(&path))?;
        self.made.push_back((window + 1, path));
        Ok(due)
    }
}
