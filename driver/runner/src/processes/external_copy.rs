//! Copies another solver's folder into the output folder, for a run that cannot work in the case itself.

use std::path::Path;
use std::{fs, io};

use robin_fsi_case::{CONFIG_FILE, ExternalParticipant};
use robin_fsi_input::Result;
use robin_fsi_results::{OutputFolder, write_error};

pub fn copy_external(external: &ExternalParticipant, out: &OutputFolder) -> Result<()> {
    let copy = out.case_folder().join(external.name());
    copy_participant(&external.folder, &copy, out).map_err(write_error(&copy))
}

fn copy_participant(folder: &Path, copy: &Path, out: &OutputFolder) -> io::Result<()> {
    copy_folder(folder, copy, &out.path().canonicalize()?)?;
    // A participant with an XML of its own gets the changed one in its place.
    let own_xml = copy.join(CONFIG_FILE);
    if own_xml.exists() {
        fs::remove_file(&own_xml)?;
        fs::copy(out.case_folder().join(CONFIG_FILE), &own_xml)?;
    }
    // The scripts of preCICE's tutorials call ../../tools/log.sh.
    let tools_link = out.path().join("tools");
    match folder.join("../../tools").canonicalize() {
        Ok(tools) if tools.join("log.sh").exists() && !tools_link.exists() => link(&tools, &tools_link),
        _ => Ok(()),
    }
}

/// Copies all but the folder `skipped`. Hidden folders, such as Python environments, and linked ones become links.
fn copy_folder(from: &Path, to: &Path, skipped: &Path) -> io::Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let Ok(source) = entry.path().canonicalize() else { continue };
        let target = to.join(entry.file_name());
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        if source.is_file() {
            fs::copy(&source, &target)?;
        } else if is_hidden || entry.file_type()?.is_symlink() {
            link(&source, &target)?;
        } else if source.is_dir() && source != skipped {
            copy_folder(&source, &target, skipped)?;
        }
    }
    Ok(())
}

#[cfg(unix)]
fn link(source: &Path, target: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(source, target)
}

/// Other systems cannot start a `run.sh`, so they need no links.
#[cfg(not(unix))]
fn link(_source: &Path, _target: &Path) -> io::Result<()> {
    Ok(())
}
