//! The copy of a case that a run keeps with its results, and from which its processes start.

use std::path::{Path, PathBuf};

use robin_fsi_input::{Error, Override, Result, read_text};

use crate::case::Case;
use crate::file_names::{CONFIG_FILE, usual_settings_path};
use crate::participant::OwnParticipant;

const GEOMETRY_FILE: &str = "geometry.toml";

/// The relative path and the text of each file of the case as it runs, with all overrides written in. The copy has its
/// own geometry file, but it reads meshes and tables where they are.
pub fn files_of_copy(case: &Case) -> Result<Vec<(PathBuf, String)>> {
    let mut files = Vec::new();
    if let Some(config) = &case.config {
        files.push((CONFIG_FILE.into(), config.xml.to_xml()));
    }
    for participant in &case.participants {
        add_participant(&mut files, participant)?;
    }
    Ok(files)
}

fn add_participant(files: &mut Vec<(PathBuf, String)>, participant: &OwnParticipant) -> Result<()> {
    let settings_path = usual_settings_path(participant.role());
    let mut document = participant.document.clone();
    for file in participant.named_files() {
        document.apply(Override::set_path("", &file.key, &absolute_path(&file.path)?));
    }
    if participant.setup.settings.mesh.is_geometry() {
        files.push((settings_path.with_file_name(GEOMETRY_FILE), read_text(&participant.mesh_path())?));
        document.apply(Override::set_text("", &["mesh", "file"], GEOMETRY_FILE));
    }
    // The copy's XML is in the usual place.
    document.apply(Override::remove(&["coupling", "config"]));
    files.push((settings_path, document.edited_text()?));
    Ok(())
}

/// Resolves links too, if the file exists.
fn absolute_path(path: &Path) -> Result<PathBuf> {
    path.canonicalize().or_else(|_| std::path::absolute(path)).map_err(|cause| Error::in_file(path, cause))
}
