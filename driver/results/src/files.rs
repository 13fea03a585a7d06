//! Writes files so that no reader ever meets half of one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use robin_fsi_input::{Error, Result};
use serde::Serialize;

/// Returns a function that turns a failure to write `path` into an error for the user.
pub fn write_error(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| {
        Error::in_file(path, format!("cannot be written: {cause}")).help("check the folder's rights and the free space")
    }
}

/// Creates a file, and the folders above it if they are missing.
pub fn create_file(path: &Path) -> io::Result<File> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    File::create(path)
}

/// Removes a file, or a folder with all that it holds.
pub fn remove_entry(path: &Path) -> Result<()> {
    let outcome = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
    outcome.map_err(write_error(path))
}

/// The names in `folder` that are valid Unicode. A folder that cannot be read has none.
pub fn entry_names(folder: &Path) -> impl Iterator<Item = String> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().into_string().ok())
}

/// Writes a file under a temporary name, and then renames it to `path`.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    let temporary = path.with_added_extension("partial");
    let attempt = || {
        let mut file = BufWriter::with_capacity(1 << 16, create_file(&temporary)?);
        write(&mut file)?;
        file.flush()?;
        fs::rename(&temporary, path)
    };
    let outcome = attempt();
    if outcome.is_err() {
        drop(fs::remove_file(&temporary));
    }
    outcome.map_err(write_error(path))
}

/// Writes `bytes` atomically.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    write_atomically(path, |file| file.write_all(bytes))
}

/// Writes `bytes` atomically, and waits until they are on the disk, so that the file outlasts a power cut.
pub fn write_durably(path: &Path, bytes: &[u8]) -> Result<()> {
    write_atomically(path, |file| {
        file.write_all(bytes)?;
        file.flush()?;
        file.get_ref().sync_all()
    })?;
    // The new name is part of the folder. Not every system can synchronise a folder, so a failure is ignored.
    if let Ok(folder) = File::open(path.with_file_name(".")) {
        drop(folder.sync_all());
    }
    Ok(())
}

/// Writes `value` atomically as indented JSON.
pub fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    let text = serde_json::to_string_pretty(value).map_err(|cause| Error::in_file(path, cause))?;
    write_whole(path, (text + "\n").as_bytes())
}
