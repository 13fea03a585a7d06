//! The output folder of a run: how it is chosen, kept from other runs, and laid out.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use precice_config::Role;
use robin_fsi_input::{Error, Result, escape_file_name, unescape_file_name};

use crate::files::{entry_names, remove_entry, write_error, write_whole};
use crate::layout::{
    CASE_FOLDER, CHECKPOINT_FOLDER, HISTORY_FILE, ITERATIONS_FILE, MARKER_FILE, REPORT_FILE, SUMMARY_FILE, TABLE_KINDS,
};

/// How long the processes of a killed run may take to end, and to release the folder.
const LOCK_TIMEOUT: Duration = Duration::from_secs(3);
const LOCK_POLL_INTERVAL: Duration = Duration::from_millis(10);

/// A folder that holds the results of one run.
#[derive(Clone)]
pub struct OutputFolder {
    path: PathBuf,
    /// Every process that writes here holds a shared lock on the marker file.
    _lock: Option<Arc<File>>,
}

impl OutputFolder {
    /// Takes the folder `wanted` for a new run, or else the first free one of `results`, `results-2`, ... in `parent`.
    /// Earlier results are deleted only with `overwrite`, and never if they hold one of the run's `inputs`.
    pub fn claim(wanted: Option<&Path>, parent: &Path, overwrite: bool, inputs: &[PathBuf]) -> Result<Self> {
        let path = match wanted {
            Some(path) => path.to_owned(),
            None if overwrite => parent.join("results"),
            None => create_first_free_folder(parent)?,
        };
        let earlier_results = existing_results(&path);
        let has_marker = path.join(MARKER_FILE).exists();
        if let Some(entry) = earlier_results.first() {
            if !has_marker {
                let error = Error::in_file(entry, "is in the way of the results");
                return Err(error.help("name another folder with --out"));
            }
            if !overwrite {
                let error = Error::in_file(&path, "holds earlier results");
                return Err(error.help("name another folder with --out, or add --overwrite"));
            }
        }
        check_inputs_are_kept(inputs, &earlier_results)?;
        if !has_marker {
            write_whole(&path.join(MARKER_FILE), b"This folder holds results of robin-fsi.\n")?;
        }
        let folder = Self::lock(path)?;
        for entry in earlier_results {
            remove_entry(&entry)?;
        }
        Ok(folder)
    }

    /// Takes the results in `wanted` for a restart, or else the last of `results`, `results-2`, ... in `parent`.
    /// Returns `None` if there are no such results.
    pub fn reopen(wanted: Option<&Path>, parent: &Path) -> Result<Option<Self>> {
        let path = match wanted {
            Some(path) => Some(path.to_owned()),
            None => last_numbered_folder(parent),
        };
        match path {
            Some(path) if path.join(MARKER_FILE).exists() => Self::lock(path).map(Some),
            _ => Ok(None),
        }
    }

    /// Opens a folder that another process may have claimed, as `run` does for the participants that it starts.
    pub fn shared(path: &Path) -> Self {
        let lock = File::open(path.join(MARKER_FILE)).ok().filter(|marker| marker.try_lock_shared().is_ok());
        Self { path: path.to_owned(), _lock: lock.map(Arc::new) }
    }

    /// Makes sure that no other run uses the folder, and then keeps a shared lock on it.
    fn lock(path: PathBuf) -> Result<Self> {
        let marker_path = path.join(MARKER_FILE);
        let marker = File::open(&marker_path).map_err(write_error(&marker_path))?;
        let started = Instant::now();
        // A file system without locks gives another error. The folder is then taken to be free.
        while let Err(TryLockError::WouldBlock) = marker.try_lock() {
            if started.elapsed() > LOCK_TIMEOUT {
                let error = Error::in_file(&path, "is in use by another run");
                return Err(error.help("wait for it, or name another folder with --out"));
            }
            std::thread::sleep(LOCK_POLL_INTERVAL);
        }
        drop(marker.lock_shared());
        Ok(Self { path, _lock: Some(Arc::new(marker)) })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The folder with the copy of the case.
    pub fn case_folder(&self) -> PathBuf {
        self.path.join(CASE_FOLDER)
    }

    /// The folder with the checkpoints.
    pub fn checkpoint_folder(&self) -> PathBuf {
        self.path.join(CHECKPOINT_FOLDER)
    }

    /// The folder with a participant's frames, history and summary.
    pub fn participant_folder(&self, role: Role) -> PathBuf {
        self.path.join(role.name())
    }

    /// The file that takes the output of the process called `name`.
    pub fn log_file(&self, name: &str) -> PathBuf {
        self.path.join(format!("{name}.log"))
    }

    /// The CSV file of the probe, line, force or flow called `name`. The `kind` is one of [`TABLE_KINDS`].
    pub fn table_file(&self, kind: &str, name: &str) -> PathBuf {
        self.path.join(kind).join(format!("{}.csv", escape_file_name(name)))
    }

    /// The CSV files of one of the [`TABLE_KINDS`], each with the name that the user gave it, sorted by that name.
    pub fn tables(&self, kind: &str) -> Vec<(String, PathBuf)> {
        let folder = self.path.join(kind);
        let mut tables = Vec::new();
        for file_name in entry_names(&folder) {
            if let Some(stem) = file_name.strip_suffix(".csv") {
                tables.push((unescape_file_name(stem), folder.join(&file_name)));
            }
        }
        tables.sort();
        tables
    }

    /// Whether the participant has connected to its peers. It creates its history at that moment.
    pub fn has_connected(&self, role: Role) -> bool {
        self.participant_folder(role).join(HISTORY_FILE).exists()
    }
}

/// The entries of `folder` that a run would write too.
fn existing_results(folder: &Path) -> Vec<PathBuf> {
    let shared = [SUMMARY_FILE, HISTORY_FILE, ITERATIONS_FILE, REPORT_FILE, CASE_FOLDER, CHECKPOINT_FOLDER];
    let names = [&shared[..], &["fluid", "solid"], &TABLE_KINDS, &["fluid.log", "solid.log"]].concat();
    names.iter().map(|name| folder.join(name)).filter(|entry| entry.exists()).collect()
}

/// Refuses to delete `earlier_results` if one of the `inputs` lies among them.
fn check_inputs_are_kept(inputs: &[PathBuf], earlier_results: &[PathBuf]) -> Result<()> {
    let deleted: Vec<PathBuf> = earlier_results.iter().filter_map(|entry| entry.canonicalize().ok()).collect();
    for input in inputs {
        let Ok(resolved) = input.canonicalize() else { continue };
        if deleted.iter().any(|entry| resolved.starts_with(entry)) {
            let error = Error::in_file(input, "would be deleted with the earlier results");
            return Err(error.help("name another folder with --out"));
        }
    }
    Ok(())
}

/// Creating a folder is atomic, so runs that start at the same time get one each.
fn create_first_free_folder(parent: &Path) -> Result<PathBuf> {
    let mut path = parent.join("results");
    let mut number = 1;
    loop {
        match fs::create_dir(&path) {
            Ok(()) => return Ok(path),
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => number += 1,
            Err(cause) => return Err(write_error(&path)(cause)),
        }
        path = parent.join(format!("results-{number}"));
    }
}

/// The one of `results`, `results-2`, ... in `parent` that has the highest number.
fn last_numbered_folder(parent: &Path) -> Option<PathBuf> {
    let number_of = |name: &str| match name {
        "results" => Some(1),
        _ => name.strip_prefix("results-")?.parse::<u32>().ok(),
    };
    // The dot makes an empty path stand for the working directory.
    let numbered = entry_names(&parent.join(".")).filter_map(|name| Some((number_of(&name)?, name)));
    let (_, name) = numbered.max()?;
    Some(parent.join(name))
}
