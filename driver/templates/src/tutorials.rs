//! The tutorials, built into the binary from the repository's `tutorials` folder, for `robin-fsi new NAME`.
//!
//! A new tutorial takes one entry in [`TUTORIALS`].

use robin_fsi_input::{Error, Result, suggest};

use crate::case_file::CaseFile;

/// A complete case that comes with the program.
pub struct Tutorial {
    /// The name on the command line, which is also that of the tutorial's folder.
    pub name: &'static str,
    /// A few words for the list of tutorials.
    pub summary: &'static str,
    /// The path and the text of each file.
    files: &'static [(&'static str, &'static str)],
}

impl Tutorial {
    pub fn files(&self) -> Vec<CaseFile> {
        self.files.iter().map(|&(path, text)| CaseFile::new(path, text)).collect()
    }
}

/// Finds the tutorial called `name`. The error suggests the names that exist.
pub fn find_tutorial(name: &str) -> Result<&'static Tutorial> {
    TUTORIALS.iter().find(|tutorial| tutorial.name == name).ok_or_else(|| {
        let names = TUTORIALS.iter().map(|tutorial| tutorial.name);
        Error::new(format!("there is no tutorial `{name}`")).help(suggest(name, names))
    })
}

/// The text of one file of a tutorial, read at compile time. `build.rs` sets `TUTORIALS_FOLDER`.
macro_rules! tutorial_text {
    ($name:literal, $path:literal) => {
        include_str!(concat!("../", env!("TUTORIALS_FOLDER"), "/", $name, "/", $path))
    };
}

pub(crate) use tutorial_text;

/// Makes a [`Tutorial`] from its name, its summary, and the files that it has beyond those that all tutorials have.
/// `NAME on FILE` gives it a mesh file in place of a `geometry.toml`.
macro_rules! tutorial {
    ($name:literal, $summary:literal $(, $extra_path:literal)*) => {
        tutorial!($name on "geometry.toml", $summary $(, $extra_path)*)
    };
    ($name:literal on $geometry:literal, $summary:literal $(, $extra_path:literal)*) => {
        tutorial!(
            @all_files $name, $summary, $($extra_path,)*
            "README.md", "metadata.yaml", "precice-config.xml", "precice-config.svg", $geometry, "clean.sh",
            "fluid-robin/fluid.toml", "fluid-robin/run.sh", "fluid-robin/clean.sh",
            "solid-robin/solid.toml", "solid-robin/run.sh", "solid-robin/clean.sh"
        )
    };
    (@all_files $name:literal, $summary:literal, $($path:literal),*) => {
        Tutorial { name: $name, summary: $summary, files: &[$(($path, tutorial_text!($name, $path))),*] }
    };
}

/// All tutorials, in the order in which `robin-fsi new` lists them.
pub const TUTORIALS: &[Tutorial] = &[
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
    tutorial!(
        "branching-artery" on "lumen.msh",
        "from a lumen alone to wall shear indices, with a prestressed wall, in 3D",
        "lumen.geo",
        "fluid-robin/inflow.csv"
    ),
    tutorial!("beam-3d", "a beam in the wake of a cylinder, in 3D"),
    tutorial!("manufactured-solution", "a known solution, to measure errors and orders"),
];

/// The scripts that every starter case gets. They are those of a tutorial, so that they exist only once.
pub const STARTER_SCRIPTS: [(&str, &str); 5] = [
    ("clean.sh", tutorial_text!("beam-3d", "clean.sh")),
    ("fluid-robin/run.sh", tutorial_text!("beam-3d", "fluid-robin/run.sh")),
    ("fluid-robin/clean.sh", tutorial_text!("beam-3d", "fluid-robin/clean.sh")),
    ("solid-robin/run.sh", tutorial_text!("beam-3d", "solid-robin/run.sh")),
    ("solid-robin/clean.sh", tutorial_text!("beam-3d", "solid-robin/clean.sh")),
];

/// The preCICE configuration, in 3D, from which that of a starter case is made.
pub const STARTER_CONFIG_3D: &str = tutorial_text!("beam-3d", "precice-config.xml");
