//! `robin-fsi schema`: prints the keys of a settings file.

use clap::{Args, ValueEnum};
use precice_config::Role;
use robin_fsi_case::{key_table, settings_schema};
use robin_fsi_runner::console::say;

#[derive(Args)]
pub struct Arguments {
    /// The participant whose settings file is described
    #[arg(value_enum)]
    file: SettingsFile,
    /// Print a table of its keys instead
    #[arg(long)]
    markdown: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum SettingsFile {
    Fluid,
    Solid,
}

pub fn execute(arguments: &Arguments) {
    let role = match arguments.file {
        SettingsFile::Fluid => Role::Fluid,
        SettingsFile::Solid => Role::Solid,
    };
    if arguments.markdown {
        say(key_table(role));
    } else {
        say(format!("{:#}", settings_schema(role)));
    }
}
