//! The tutorials, built into the binary.

use std::path::{Path, PathBuf};

use robin_fsi_input::{Error, Result, suggest};

use crate::output::write_whole;
use crate::say;

struct Tutorial {
    name: &'static str,
    about: &'static str,
    files: &'static [(&'static str, &'static str)],
}

macro_rules! tutorial {
    ($name:literal, $about:literal $(, $extra:literal)*) => {
        tutorial!($name, $about; $($extra,)* "README.md", "metadata.yaml", "precice-config.xml", "precice-config.svg", "geometry.toml", "clean.sh",
            "fluid-robin/fluid.toml", "fluid-robin/run.sh", "fluid-robin/clean.sh",
            "solid-robin/solid.toml", "solid-robin/run.sh", "solid-robin/clean.sh")
    };
    ($name:literal, $about:literal; $($file:literal),*) => {
        Tutorial { name: $name, about: $about, files: &[$(($file, include_str!(concat!("../tutorials/", $name, "/", $file)))),*] }
    };
}

const TUTORIALS: &[Tutorial] = &[
    tutorial!(
        "pressure-wave",
        "a pulse in an elastic channel, with a strong added mass",
        "solid-calculix/run.sh",
        "solid-calculix/clean.sh",
        "solid-calculix/precice-config.xml",
        "solid-calculix/config.yml",
        "solid-calculix/wall.inp",
        "solid-calculix/mesh.inp",
        "solid-calculix/dashpots.inp",
        "solid-calculix/dashpots.csv",
        "solid-calculix/dashpots-faces.csv",
        "solid-fenics/run.sh",
        "solid-fenics/clean.sh",
        "solid-fenics/solid.py",
        "solid-fenics/requirements.txt"
    ),
    tutorial!(
        "perpendicular-flap",
        "a flap in a channel, which also fits preCICE's tutorial of that name",
        "fluid-robin/precice-adapter-config.json",
        "solid-robin/precice-adapter-config.json"
    ),
    tutorial!("turek-hron-fsi3", "a beam that flaps in the wake of a cylinder"),
    tutorial!("elastic-tube-3d", "a pulse in an elastic tube, in 3D"),
    tutorial!(
        "compliant-artery",
        "three heartbeats, with the conditions for blood flow, in 3D",
        "fluid-robin/inflow.csv"
    ),
    tutorial!("beam-3d", "a beam in the wake of a cylinder, in 3D"),
    tutorial!("manufactured-solution", "a known solution, to measure errors and orders"),
];

pub fn list() {
    TUTORIALS.iter().for_each(|tutorial| say(format!("{:24}{}", tutorial.name, tutorial.about)));
}

pub fn write(name: &str, folder: Option<PathBuf>) -> Result<()> {
    let Some(tutorial) = TUTORIALS.iter().find(|tutorial| tutorial.name == name) else {
        return Err(
            Error::new(format!("there is no tutorial `{name}`")).help(suggest(name, TUTORIALS.iter().map(|t| t.name)))
        );
    };
    let folder = folder.unwrap_or_else(|| name.into());
    write_files(&folder, tutorial.files, &format!("robin-fsi new {name} DIR"))?;
    say(format!("wrote {0}; run it with: robin-fsi run {0}", folder.display()));
    Ok(())
}

/// Writes the `files` of a case into `folder`, unless one is there already. `command` shows how to name another folder.
pub fn write_files(folder: &Path, files: &[(&str, impl AsRef<[u8]>)], command: &str) -> Result<()> {
    if let Some(taken) = files.iter().map(|(file, _)| folder.join(file)).find(|path| path.exists()) {
        return Err(Error::in_file(&taken, "exists already").help(format!("name a new folder: {command}")));
    }
    for (file, bytes) in files {
        let path = folder.join(file);
        write_whole(&path, bytes.as_ref())?;
        #[cfg(unix)]
        if file.ends_with(".sh") {
            let executable = std::os::unix::fs::PermissionsExt::from_mode(0o755);
            std::fs::set_permissions(&path, executable).map_err(|cause| Error::in_file(&path, cause))?;
        }
    }
    Ok(())
}
