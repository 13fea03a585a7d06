//! Finds the folders of a case that take part in a run.

use std::path::{Path, PathBuf};

use precice_config::Role;
use robin_fsi_input::{Error, Result, suggest};

use crate::file_names::{CONFIG_FILE, RUN_SCRIPT, settings_file_name, usual_folder, usual_settings_path};
use crate::overrides::FolderChoice;

/// Another solver, which its own `run.sh` starts.
pub struct ExternalParticipant {
    pub role: Role,
    pub folder: PathBuf,
}

impl ExternalParticipant {
    /// The name of the participant's folder.
    pub fn name(&self) -> String {
        self.folder.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn script(&self) -> PathBuf {
        self.folder.join(RUN_SCRIPT)
    }
}

/// The files and folders from which a case is read.
pub struct CaseLayout {
    pub config: PathBuf,
    /// The settings files of robin-fsi's own participants. The fluid's comes first.
    pub settings_files: Vec<(Role, PathBuf)>,
    pub externals: Vec<ExternalParticipant>,
}

impl CaseLayout {
    pub fn find(case: &Path, choice: &FolderChoice) -> Result<Self> {
        let mut layout = Self { config: case.join(CONFIG_FILE), settings_files: Vec::new(), externals: Vec::new() };
        if !layout.config.exists() {
            return Err(Error::in_file(case, format!("is no case: it has no {CONFIG_FILE}"))
                .help("give a case's folder, such as `robin-fsi new` writes; `robin-fsi fluid FILE` runs one file"));
        }
        for role in [Role::Fluid, Role::Solid] {
            if choice.of(role).is_empty() {
                layout.add_folder(case, role, &default_folder(case, role)?)?;
            }
            for name in choice.of(role) {
                layout.add_folder(case, role, name)?;
            }
        }
        Ok(layout)
    }

    fn add_folder(&mut self, case: &Path, role: Role, name: &Path) -> Result<()> {
        // A shell completes the name with the case's folder before it.
        let includes_case = !case.join(name).is_dir() && name.is_dir();
        let folder = if includes_case { name.to_owned() } else { case.join(name) };
        let folder: PathBuf = folder.components().collect();
        if folder.join(CONFIG_FILE).exists() {
            self.config = folder.join(CONFIG_FILE);
        }
        let settings_file = folder.join(settings_file_name(role));
        let is_role_taken = self.settings_files.iter().any(|(taken, _)| *taken == role);
        if settings_file.exists() && !is_role_taken {
            self.settings_files.push((role, settings_file));
        } else if folder.join(RUN_SCRIPT).exists() {
            self.externals.push(ExternalParticipant { role, folder });
        } else {
            let error = Error::in_file(&folder, format!("has neither {} nor {RUN_SCRIPT}", settings_file_name(role)));
            return Err(error.help(suggest(&name.to_string_lossy(), candidate_folders(case, role))));
        }
        Ok(())
    }
}

/// Whether any participant's folder in `case` has a settings file of robin-fsi's.
pub fn has_own_participant(case: &Path) -> bool {
    [Role::Fluid, Role::Solid].into_iter().any(|role| {
        let has_settings = |folder: &String| case.join(folder).join(settings_file_name(role)).exists();
        case.join(usual_settings_path(role)).exists() || candidate_folders(case, role).iter().any(has_settings)
    })
}

/// The folder of `role` when the command line names none: the usual one, or else the only candidate.
fn default_folder(case: &Path, role: Role) -> Result<PathBuf> {
    let usual_settings = case.join(usual_settings_path(role));
    if usual_settings.exists() {
        return Ok(usual_folder(role));
    }
    let name = role.name();
    match &candidate_folders(case, role)[..] {
        [only] => Ok(only.into()),
        [] => {
            Err(Error::in_file(&usual_settings, "is missing").help(format!("add it, or name a folder with --{name}")))
        }
        several => Err(Error::in_file(case, format!("has several folders for the {name}"))
            .help(format!("add --{name} and one of {}", several.join(", ")))),
    }
}

/// The folders of `case` that have a `run.sh` and a name that starts with `fluid` or `solid`, sorted by name.
fn candidate_folders(case: &Path, role: Role) -> Vec<String> {
    let mut names = Vec::new();
    for entry in std::fs::read_dir(case).into_iter().flatten().flatten() {
        if let Ok(name) = entry.file_name().into_string()
            && name.starts_with(role.name())
            && entry.path().join(RUN_SCRIPT).exists()
        {
            names.push(name);
        }
    }
    names.sort();
    names
}
