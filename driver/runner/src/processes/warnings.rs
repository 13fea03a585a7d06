//! Passes warnings from a supervised participant, whose output goes to a log, to the `run` that the user watches.

use std::fs;
use std::path::PathBuf;

use precice_config::Role;
use robin_fsi_input::Result;
use robin_fsi_results::{OutputFolder, write_json};

fn warnings_file(out: &OutputFolder, role: Role) -> PathBuf {
    out.participant_folder(role).join("warnings.json")
}

pub fn leave_warnings(out: &OutputFolder, role: Role, warnings: &[String]) -> Result<()> {
    if warnings.is_empty() { Ok(()) } else { write_json(&warnings_file(out, role), &warnings) }
}

/// Reads the participant's warnings, and removes their file.
pub fn take_warnings(out: &OutputFolder, role: Role) -> Vec<String> {
    let path = warnings_file(out, role);
    let Ok(json) = fs::read(&path) else { return Vec::new() };
    drop(fs::remove_file(&path));
    serde_json::from_slice(&json).unwrap_or_default()
}
