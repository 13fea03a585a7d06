//! The names by which the files of a case are found.

use std::path::{Path, PathBuf};

use precice_config::Role;

/// preCICE's configuration, which stands in the case's folder.
pub const CONFIG_FILE: &str = "precice-config.xml";
/// The script that starts a participant, as in preCICE's tutorials.
pub const RUN_SCRIPT: &str = "run.sh";

/// Returns `fluid.toml` or `solid.toml`.
pub fn settings_file_name(role: Role) -> String {
    format!("{}.toml", role.name())
}

/// Returns `fluid-robin` or `solid-robin`.
pub fn usual_folder(role: Role) -> PathBuf {
    format!("{}-robin", role.name()).into()
}

/// Where a case keeps the settings of `role`, unless the command line names another folder.
pub fn usual_settings_path(role: Role) -> PathBuf {
    usual_folder(role).join(settings_file_name(role))
}

/// Where a participant that is started by itself looks for the XML, relative to its settings file.
pub fn usual_config_path() -> PathBuf {
    Path::new("..").join(CONFIG_FILE)
}
