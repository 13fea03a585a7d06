//! Which of a case's folders take part in a run.

use std::path::{Path, PathBuf};

use precice_config::Role;
use robin_fsi_input::{Error, Result, suggest};

use super::{CONFIG_FILE, settings_file};
use crate::cli::Choice;

/// A participant that its own `run.sh` starts.
pub struct External {
    pub role: Role,
    pub folder: PathBuf,
}

impl External {
    pub fn name(&self) -> String {
        self.folder.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

pub struct Cast {
    pub config: PathBuf,
    /// The settings files of our own participants, the fluid's first.
    pub own: Vec<(Role, PathBuf)>,
    pub externals: Vec<External>,
}

/// The folders of the case that hold a participant of `role`.
pub fn candidates(case: &Path, role: Role) -> Vec<String> {
    let entries = std::fs::read_dir(case).into_iter().flatten().flatten();
    let names =
        entries.filter(|entry| entry.path().join("run.sh").exists()).filter_map(|e| e.file_name().into_string().ok());
    let mut names: Vec<String> = names.filter(|name| name.starts_with(role.name())).collect();
    names.sort();
    names
}

impl Cast {
    pub fn find(case: &Path, choice: &Choice) -> Result<Self> {
        let mut cast = Self { config: case.join(CONFIG_FILE), own: Vec::new(), externals: Vec::new() };
        if !cast.config.exists() {
            return Err(Error::in_file(case, format!("is no case: it has no {CONFIG_FILE}"))
                .help("give a case's folder, such as `robin-fsi new` writes; `robin-fsi fluid FILE` runs one file"));
        }
        for (role, named) in [(Role::Fluid, &choice.fluid), (Role::Solid, &choice.solid)] {
            let (usual, known) = (settings_file(role), candidates(case, role));
            let folders = match (&named[..], &known[..]) {
                ([_, ..], _) => named.clone(),
                _ if case.join(&usual).exists() => vec![usual.with_file_name("")],
                (_, [only]) => vec![only.into()],
                (_, []) => {
                    return Err(Error::in_file(&case.join(usual), "is missing")
                        .help(format!("add it, or name a folder with --{}", role.name())));
                }
                _ => {
                    return Err(Error::in_file(case, format!("has several folders for the {}", role.name()))
                        .help(format!("add --{} and one of {}", role.name(), known.join(", "))));
                }
            };
            folders.iter().try_for_each(|folder| cast.add(case, role, folder, &known))?;
        }
        if cast.own.is_empty() {
            return Err(Error::in_file(case, "neither participant is robin-fsi's")
                .help("add a folder with a fluid.toml or a solid.toml"));
        }
        Ok(cast)
    }

    fn add(&mut self, case: &Path, role: Role, name: &Path, known: &[String]) -> Result<()> {
        // A shell completes the name with the case's folder before it.
        let folder: PathBuf =
            if case.join(name).is_dir() || !name.is_dir() { case.join(name) } else { name.to_owned() }
                .components()
                .collect();
        let file = folder.join(format!("{}.toml", role.name()));
        if folder.join(CONFIG_FILE).exists() {
            self.config = folder.join(CONFIG_FILE);
        }
        if file.exists() && self.own.iter().all(|own| own.0 != role) {
            self.own.push((role, file));
        } else if folder.join("run.sh").exists() {
            self.externals.push(External { role, folder });
        } else {
            return Err(Error::in_file(&folder, format!("has neither {}.toml nor run.sh", role.name()))
                .help(suggest(&name.to_string_lossy(), known)));
        }
        Ok(())
    }
}
