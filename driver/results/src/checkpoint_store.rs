//! The checkpoint files of one participant in an output folder.

use std::fs;
use std::path::PathBuf;

use precice_config::Role;
use robin_fsi_input::Result;

use crate::checkpoint::Checkpoint;
use crate::files::{entry_names, write_error};
use crate::folder::OutputFolder;

/// Two checkpoints are kept, because one participant may have written a checkpoint that the other has not.
const KEPT_CHECKPOINTS: usize = 2;

/// Names, lists, adds and removes the checkpoints of one participant.
#[derive(Clone)]
pub struct CheckpointStore {
    folder: PathBuf,
    role: Role,
}

impl CheckpointStore {
    pub fn new(out: &OutputFolder, role: Role) -> Self {
        Self { folder: out.checkpoint_folder(), role }
    }

    /// The file for the checkpoint at the end of `window`.
    pub fn path(&self, window: u64) -> PathBuf {
        self.folder.join(format!("{}-{window:06}.checkpoint", self.role.name()))
    }

    /// The windows that have a checkpoint, the latest first.
    pub fn windows(&self) -> Vec<u64> {
        let prefix = format!("{}-", self.role.name());
        let window_of = |name: String| name.strip_prefix(&prefix)?.strip_suffix(".checkpoint")?.parse().ok();
        let mut windows: Vec<u64> = entry_names(&self.folder).filter_map(window_of).collect();
        windows.sort_unstable();
        windows.reverse();
        windows
    }

    /// Writes a checkpoint, and removes those that are no longer needed.
    pub fn add(&self, window: u64, checkpoint: &Checkpoint) -> Result<()> {
        checkpoint.write(&self.path(window))?;
        self.remove(self.windows().into_iter().skip(KEPT_CHECKPOINTS))
    }

    /// Removes the checkpoints of the windows after `window`.
    pub fn discard_after(&self, window: u64) -> Result<()> {
        self.remove(self.windows().into_iter().filter(|&stored| stored > window))
    }

    fn remove(&self, windows: impl Iterator<Item = u64>) -> Result<()> {
        for window in windows {
            let path = self.path(window);
            fs::remove_file(&path).map_err(write_error(&path))?;
        }
        Ok(())
    }
}
