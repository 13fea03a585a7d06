//! Puts together the files of a starter case. `robin-fsi new --mesh` calls this.

use std::path::Path;

use precice_config::Config;
use robin_fsi_input::{Error, Result};

use super::detection::detect_layout;
use super::example_values::ExampleValues;
use super::settings_text::{fluid_settings, solid_settings};
use crate::case_file::CaseFile;
use crate::tutorials::{STARTER_CONFIG_3D, STARTER_SCRIPTS};

const CONFIG_FILE: &str = "precice-config.xml";
/// The relative tolerance to which a starter case iterates each window.
const COUPLING_TOLERANCE: f64 = 1e-3;

/// A case for a user's mesh that runs as it is, with example materials, inflow and times.
pub struct StarterCase {
    pub files: Vec<CaseFile>,
    /// Lines for the user: what was guessed, and what must still be added.
    pub notes: Vec<String>,
}

/// Makes a starter case for `mesh`, which holds both the fluid and the solid.
///
/// `folder` is where the caller will write the files; a mesh that lies there already is not among them.
/// `max_iterations` limits the coupling iterations of a window.
pub fn starter_case(mesh: &Path, folder: &Path, max_iterations: u32) -> Result<StarterCase> {
    let layout = detect_layout(mesh)?;
    let values = ExampleValues::new(&layout);
    let mesh_in_case = place_mesh(mesh, folder)?;
    let config = config_text(layout.dimension, &values, max_iterations).map_err(Error::new)?;

    let mut files: Vec<CaseFile> = STARTER_SCRIPTS.iter().map(|&(path, text)| CaseFile::new(path, text)).collect();
    files.extend(mesh_in_case.copy);
    files.push(CaseFile::new(CONFIG_FILE, config));
    files.push(CaseFile::new("fluid-robin/fluid.toml", fluid_settings(&layout, &values, &mesh_in_case.path)));
    files.push(CaseFile::new("solid-robin/solid.toml", solid_settings(&layout, &mesh_in_case.path)));
    Ok(StarterCase { files, notes: layout.describe() })
}

/// How a starter case gets at its mesh.
struct MeshInCase {
    /// The value of `mesh.file` in both settings files.
    path: String,
    /// The copy of the mesh that goes into the case's folder, if one is needed.
    copy: Option<CaseFile>,
}

fn place_mesh(mesh: &Path, folder: &Path) -> Result<MeshInCase> {
    let unreadable = |cause| Error::in_file(mesh, cause);
    let as_text = |path: &Path| match path.to_str() {
        Some(text) => Ok(text.to_owned()),
        None => Err(Error::in_file(mesh, "has a path that is not UTF-8").help("rename it")),
    };
    let original = mesh.canonicalize().map_err(unreadable)?;

    // A mesh that consists of several files, or may, stays where it is.
    let contents = if mesh.is_dir() { Vec::new() } else { std::fs::read(mesh).map_err(unreadable)? };
    let is_geometry = mesh.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"));
    if !is_geometry && !contents.trim_ascii_start().starts_with(b"$") {
        return Ok(MeshInCase { path: as_text(&original)?, copy: None });
    }

    let name = Path::new(mesh.file_name().unwrap_or_default());
    let path = as_text(&Path::new("..").join(name))?;
    let is_in_folder = folder.join(name).canonicalize().is_ok_and(|existing| existing == original);
    if is_in_folder {
        return Ok(MeshInCase { path, copy: None });
    }
    Ok(MeshInCase { path, copy: Some(CaseFile::new(&as_text(name)?, contents)) })
}

/// The text of the case's `precice-config.xml`: a serial implicit coupling with the example's times.
fn config_text(
    dimension: usize,
    values: &ExampleValues,
    max_iterations: u32,
) -> std::result::Result<String, precice_config::Error> {
    let commented_scheme = "<!-- The times and the tolerance of the run. In each window the solid and the fluid take \
        turns, until they differ by less than the limit. -->\n  <coupling-scheme:";
    let text = STARTER_CONFIG_3D.replace("dimensions=\"3\"", &format!("dimensions=\"{dimension}\""));
    let text = text.replacen("<coupling-scheme:", commented_scheme, 1);
    let mut config = Config::parse(CONFIG_FILE, &text)?;
    config.set_window(values.window);
    config.set_end(values.end_time);
    config.set_serial_iteration(COUPLING_TOLERANCE, max_iterations)?;
    Ok(config.to_xml())
}
