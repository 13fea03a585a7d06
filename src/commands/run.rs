//! `robin-fsi run`: runs all participants of a case.

use std::path::PathBuf;

use clap::Args;
use robin_fsi_input::Result;
use robin_fsi_runner::{CaseOptions, RankCounts, RunOutcome, run_case};

use crate::shared_arguments::{CouplerArgument, FolderArguments, RunArguments};

#[derive(Args)]
pub struct Arguments {
    /// The case's folder
    case: PathBuf,
    /// What carries the data [default: embedded for the Robin exchange between our own participants, else precice]
    #[arg(long, value_enum)]
    coupler: Option<CouplerArgument>,
    #[command(flatten)]
    folders: FolderArguments,
    /// Start the participants on this many MPI ranks, coupled by preCICE. One that is left out is a plain process
    #[arg(long, value_name = "fluid=N,solid=M")]
    ranks: Option<RankCounts>,
    /// What starts the ranks, with any arguments but -n. It runs in another folder, so give files by absolute path
    #[arg(long, value_name = "COMMAND", default_value = "mpirun", requires = "ranks")]
    launcher: String,
    /// Set by `study`: end when the standard input closes
    #[arg(long, hide = true)]
    supervised: bool,
    #[command(flatten)]
    run: RunArguments,
}

pub fn execute(arguments: Arguments) -> Result<RunOutcome> {
    run_case(&CaseOptions {
        folder: arguments.case,
        coupler: arguments.coupler.map(Into::into),
        ranks: arguments.ranks,
        launcher: arguments.launcher,
        run: arguments.run.into_options(arguments.folders, arguments.supervised),
    })
}
