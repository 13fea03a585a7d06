//! The checkpoints in an output folder.

use std::fs;
use std::path::PathBuf;

use precice_config::Role;
use robin_fsi_input::Result;

use super::archive::Archive;
use crate::output::{Folder, unwritable};

/// One side may have written a checkpoint that the other has not yet.
const KEPT: usize = 2;

#[derive(Clone)]
pub struct Shelf {
    folder: PathBuf,
    role: Role,
}

impl Shelf {
    pub fn new(out: &Folder, role: Role) -> Self {
        Self { folder: out.checkpoints(), role }
    }

    pub fn path(&self, window: u64) -> PathBuf {
        self.folder.join(format!("{}-{window:06}.checkpoint", self.role.name()))
    }

    /// The latest comes first.
    pub fn windows(&self) -> Vec<u64> {
        let names = fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.file_name());
        let number = |name: &str| {
            name.strip_prefix(self.role.name())?.strip_prefix('-')?.strip_suffix(".checkpoint")?.parse().ok()
        };
        let mut windows: Vec<u64> = names.filter_map(|name| number(name.to_str()?)).collect();
        windows.sort_unstable_by(|a, b| b.cmp(a));
        windows
    }

    pub fn add(&self, window: u64, archive: &Archive) -> Result<()> {
        archive.write(&self.path(window))?;
        self.remove(self.windows().into_iter().skip(KEPT))
    }

    pub fn remove(&self, windows: impl Iterator<Item = u64>) -> Result<()> {
        windows.map(|window| self.path(window)).try_for_each(|path| fs::remove_file(&path).map_err(unwritable(&path)))
    }
}
