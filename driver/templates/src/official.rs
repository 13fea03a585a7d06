//! Participants for the FSI cases of preCICE's own tutorials, for `robin-fsi new NAME --into FOLDER`.
//!
//! Each participant's folder holds its own copy of the geometry, so that nothing else in the user's case changes.

use std::path::{Path, PathBuf};

use precice_config::Config;
use robin_fsi_input::{Error, Result, read_text, suggest};

use crate::case_file::CaseFile;
use crate::tutorials::{STARTER_SCRIPTS, tutorial_text};

const CONFIG_FILE: &str = "precice-config.xml";

/// One of preCICE's tutorials, and the participants that robin-fsi has for it.
pub struct OfficialCase {
    /// The name of the tutorial's folder in preCICE's repository.
    pub name: &'static str,
    /// The arguments of `robin-fsi run` with which one of our participants meets one of the tutorial's.
    pub example: &'static str,
    geometry: &'static str,
    participants: &'static [Participant],
}

struct Participant {
    /// The folder's name starts with `fluid` or `solid`.
    folder: &'static str,
    /// The participant's name in the tutorial's XML.
    name_in_xml: &'static str,
    settings: &'static str,
}

const fn fluid(settings: &'static str) -> Participant {
    Participant { folder: "fluid-robin", name_in_xml: "Fluid", settings }
}

const fn solid(settings: &'static str) -> Participant {
    Participant { folder: "solid-robin", name_in_xml: "Solid", settings }
}

/// The official cases, in the order in which `robin-fsi new` lists them.
pub const OFFICIAL_CASES: &[OfficialCase] = &[
    OfficialCase {
        name: "perpendicular-flap",
        example: "--solid solid-calculix",
        geometry: tutorial_text!("perpendicular-flap", "geometry.toml"),
        participants: &[
            fluid(tutorial_text!("perpendicular-flap", "fluid-robin/fluid.toml")),
            solid(tutorial_text!("perpendicular-flap", "solid-robin/solid.toml")),
        ],
    },
    OfficialCase {
        name: "multiple-perpendicular-flaps",
        example: "--fluid fluid-openfoam --solid solid-upstream-robin --solid solid-downstream-robin",
        geometry: tutorial_text!("official", "multiple-perpendicular-flaps/geometry.toml"),
        participants: &[
            fluid(tutorial_text!("official", "multiple-perpendicular-flaps/fluid.toml")),
            Participant {
                folder: "solid-upstream-robin",
                name_in_xml: "Solid-Upstream",
                settings: tutorial_text!("official", "multiple-perpendicular-flaps/solid-upstream.toml"),
            },
            Participant {
                folder: "solid-downstream-robin",
                name_in_xml: "Solid-Downstream",
                settings: tutorial_text!("official", "multiple-perpendicular-flaps/solid-downstream.toml"),
            },
        ],
    },
    OfficialCase {
        name: "turek-hron-fsi3",
        example: "--solid solid-dealii",
        geometry: tutorial_text!("turek-hron-fsi3", "geometry.toml"),
        participants: &[
            fluid(tutorial_text!("official", "turek-hron-fsi3/fluid.toml")),
            solid(tutorial_text!("official", "turek-hron-fsi3/solid.toml")),
        ],
    },
    OfficialCase {
        name: "elastic-tube-3d",
        example: "--solid solid-calculix",
        geometry: tutorial_text!("elastic-tube-3d", "geometry.toml"),
        participants: &[
            fluid(tutorial_text!("official", "elastic-tube-3d/fluid.toml")),
            solid(tutorial_text!("official", "elastic-tube-3d/solid.toml")),
        ],
    },
    OfficialCase {
        name: "quickstart",
        example: "--solid solid-cpp",
        geometry: tutorial_text!("official", "quickstart/geometry.toml"),
        participants: &[fluid(tutorial_text!("official", "quickstart/fluid.toml"))],
    },
    OfficialCase {
        name: "breaking-dam-2d",
        example: "--fluid fluid-openfoam",
        geometry: tutorial_text!("official", "breaking-dam-2d/geometry.toml"),
        participants: &[solid(tutorial_text!("official", "breaking-dam-2d/solid.toml"))],
    },
];

/// Finds the official case called `name`. The error suggests the names that exist.
pub fn find_official_case(name: &str) -> Result<&'static OfficialCase> {
    OFFICIAL_CASES.iter().find(|case| case.name == name).ok_or_else(|| {
        let names = OFFICIAL_CASES.iter().map(|case| case.name);
        Error::new(format!("there are no participants for a tutorial `{name}` of preCICE's")).help(suggest(name, names))
    })
}

impl OfficialCase {
    pub fn folders(&self) -> Vec<&'static str> {
        self.participants.iter().map(|participant| participant.folder).collect()
    }

    /// The folder of this case, given either that folder itself or the checkout of all tutorials.
    pub fn locate(&self, folder: &Path) -> Result<PathBuf> {
        let name = self.name;
        let candidates = [folder.to_owned(), folder.join(name)];
        let Some(case) = candidates.into_iter().find(|case| case.join(CONFIG_FILE).is_file()) else {
            return Err(Error::in_file(folder, format!("has no {CONFIG_FILE}"))
                .help(format!("give the folder {name} in a checkout of https://github.com/precice/tutorials")));
        };
        let resolved = case.canonicalize().map_err(|cause| Error::in_file(&case, cause))?;
        if let Some(other) = OFFICIAL_CASES.iter().find(|other| other.name != name && resolved.ends_with(other.name)) {
            let help = format!("give the folder of {name}, or write `robin-fsi new {}`", other.name);
            return Err(Error::in_file(&case, format!("is the tutorial {}", other.name)).help(help));
        }
        let path = case.join(CONFIG_FILE);
        let xml = Config::parse(&path.display().to_string(), &read_text(&path)?).map_err(Error::new)?;
        let is_missing = |own: &&Participant| xml.participants().all(|name| name != own.name_in_xml);
        if let Some(missing) = self.participants.iter().find(is_missing) {
            return Err(Error::in_file(&path, format!("has no participant {}", missing.name_in_xml))
                .help(format!("give the folder of preCICE's tutorial {name}")));
        }
        Ok(case)
    }

    pub fn files(&self) -> Vec<CaseFile> {
        let mut files = Vec::new();
        for Participant { folder, settings, .. } in self.participants {
            let role = if folder.starts_with("fluid") { "fluid" } else { "solid" };
            let settings = settings.replace("\"../geometry.toml\"", "\"geometry.toml\"");
            files.push(CaseFile::new(&format!("{folder}/{role}.toml"), settings));
            files.push(CaseFile::new(&format!("{folder}/geometry.toml"), self.geometry));
            for (path, text) in STARTER_SCRIPTS {
                if let Some(script) = path.strip_prefix(&format!("{role}-robin/")) {
                    files.push(CaseFile::new(&format!("{folder}/{script}"), text));
                }
            }
        }
        files
    }
}
