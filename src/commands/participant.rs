//! `robin-fsi fluid` and `robin-fsi solid`: each runs one participant.

use std::path::PathBuf;

use clap::Args;
use precice_config::Role;
use robin_fsi_case::settings_file_name;
use robin_fsi_input::Result;
use robin_fsi_runner::{ParticipantOptions, RunOutcome, run_participant};

use crate::shared_arguments::{FolderArguments, RunArguments};

#[derive(Args)]
pub struct Arguments {
    /// The participant's settings [default: fluid.toml or solid.toml]
    file: Option<PathBuf>,
    /// Run without a partner: the interface is a rigid wall for the fluid, and unloaded for the solid
    #[arg(long)]
    alone: bool,
    /// With --restart, use the XML as it is, so that its end time counts from the checkpoint, as for another code
    #[arg(long, requires = "restart", conflicts_with = "alone")]
    keep_xml: bool,
    /// Set by `run`, which owns the output folder and shows the progress
    #[arg(long, hide = true, requires = "out")]
    supervised: bool,
    /// Set by `run`: both participants have the same interface nodes
    #[arg(long, hide = true)]
    meshes_match: bool,
    /// Set by `run`: how many ranks it has asked the launcher for
    #[arg(long, hide = true)]
    ordered_ranks: Option<usize>,
    #[command(flatten)]
    run: RunArguments,
}

pub fn execute(role: Role, arguments: Arguments) -> Result<RunOutcome> {
    run_participant(&ParticipantOptions {
        role,
        settings_file: arguments.file.unwrap_or_else(|| settings_file_name(role).into()),
        runs_alone: arguments.alone,
        keeps_xml: arguments.keep_xml,
        meshes_match: arguments.meshes_match,
        expected_ranks: arguments.ordered_ranks,
        run: arguments.run.into_options(FolderArguments::default(), arguments.supervised),
    })
}
