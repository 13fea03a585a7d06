//! `new --mesh`: a case to start from, with conditions that are guessed from the names in a mesh.

mod layout;
mod settings;

use std::path::{Path, PathBuf};

use layout::Layout;
use precice_config::Config;
use robin_fsi_input::{Error, Result};
use settings::Values;

use crate::case::CONFIG_FILE;
use crate::changes::MOST_SOLVES;
use crate::say;
use crate::tutorials::write_files;

const TOLERANCE: f64 = 1e-3;

macro_rules! from_tutorial {
    ($($file:literal),*) => {
        [$(($file, include_str!(concat!("../../tutorials/beam-3d/", $file)))),*]
    };
}

/// The files that are the same in every case.
const SCRIPTS: [(&str, &str); 5] = from_tutorial!(
    "clean.sh",
    "fluid-robin/run.sh",
    "fluid-robin/clean.sh",
    "solid-robin/run.sh",
    "solid-robin/clean.sh"
);
const CONFIG_3D: &str = from_tutorial!("precice-config.xml")[0].1;

pub fn write(mesh: &Path, folder: Option<PathBuf>) -> Result<()> {
    let folder = folder.unwrap_or_else(|| mesh.file_stem().unwrap_or_default().into());
    let layout = Layout::read(mesh)?;
    let values = Values::new(&layout);
    let mut files: Vec<(&str, Vec<u8>)> = SCRIPTS.map(|(name, text)| (name, text.into())).into();
    let unreadable = |cause| Error::in_file(mesh, cause);
    let (name, original) = (mesh.file_name().unwrap_or_default(), mesh.canonicalize().map_err(unreadable)?);
    // An XDMF file refers to others, so it stays where it is.
    let has_companions =
        mesh.extension().is_some_and(|ending| ending.to_ascii_lowercase().as_encoded_bytes().starts_with(b"x"));
    let not_text = || Error::in_file(mesh, "has a path that is not UTF-8").help("rename it");
    let reference = if has_companions { original.clone() } else { Path::new("..").join(name) };
    let reference = reference.to_str().ok_or_else(not_text)?;
    if !has_companions && folder.join(name).canonicalize().ok() != Some(original) {
        files.push((name.to_str().ok_or_else(not_text)?, std::fs::read(mesh).map_err(unreadable)?));
    }
    files.push((CONFIG_FILE, config(layout.dimension, &values).map_err(Error::new)?.into()));
    files.push(("fluid-robin/fluid.toml", settings::fluid(&layout, &values, reference).into()));
    files.push(("solid-robin/solid.toml", settings::solid(&layout, reference).into()));
    write_files(&folder, &files, "robin-fsi new --mesh FILE DIR")?;
    layout.describe().into_iter().for_each(say);
    let place = shlex::try_quote(&folder.to_string_lossy()).unwrap_or_default().into_owned();
    say(format!(
        "wrote {}. Its materials, inflow and times are examples: put in your own in fluid-robin/fluid.toml, \
         solid-robin/solid.toml and {CONFIG_FILE}, and then\n  robin-fsi check {place}\n  robin-fsi run {place}",
        folder.display()
    ));
    Ok(())
}

fn config(dimension: usize, values: &Values) -> std::result::Result<String, precice_config::Error> {
    let text = CONFIG_3D.replace("dimensions=\"3\"", &format!("dimensions=\"{dimension}\""));
    let comment = "<!-- The times and the tolerance of the run. In each window the solid and the fluid take turns, until \
        they differ by less than the limit. -->\n  <coupling-scheme:";
    let mut config = Config::parse(CONFIG_FILE, &text.replacen("<coupling-scheme:", comment, 1))?;
    config.set_window(values.window);
    config.set_end(values.end);
    config.set_serial_iteration(TOLERANCE, MOST_SOLVES)?;
    Ok(config.to_xml())
}
