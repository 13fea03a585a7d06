//! The arguments that several subcommands have.

use std::num::{NonZeroU16, NonZeroU32};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use robin_fsi_case::{FolderChoice, Overrides};
use robin_fsi_runner::{CouplerKind, RestartFrom, RunOptions};

#[derive(Args, Default)]
pub struct FolderArguments {
    /// The fluid's folder in the case. Without a fluid.toml, its run.sh is started [default: fluid-robin]
    #[arg(long, value_name = "FOLDER")]
    fluid: Vec<PathBuf>,
    /// The solid's folder in the case. Without a solid.toml, its run.sh is started. Repeat it for several solids
    /// [default: solid-robin]
    #[arg(long, value_name = "FOLDER")]
    solid: Vec<PathBuf>,
}

#[derive(Args)]
pub struct SetArguments {
    /// Change a setting for this run only, as in time.window=5e-5 or fluid.viscosity=0.04; KEY= removes it
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl SetArguments {
    pub fn into_overrides(self, folders: FolderArguments) -> Overrides {
        Overrides { set: self.set, folders: FolderChoice { fluid: folders.fluid, solid: folders.solid } }
    }
}

#[derive(Args)]
pub struct RunArguments {
    /// The output folder [default: the first free of results, results-2, ... beside the input]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace earlier results in the output folder
    #[arg(long)]
    overwrite: bool,
    /// Go on from the latest checkpoint, or from that of WINDOW, with the run's earlier --set and any new ones. Without
    /// --out, the last output folder is used
    #[arg(long, value_name = "WINDOW", require_equals = true, conflicts_with = "overwrite")]
    restart: Option<Option<u64>>,
    /// How many threads to use [default: one for each core; one on an MPI rank]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroU16>,
    /// Give up on a peer that keeps preCICE waiting this long [default: never; under `run`, 600 s to connect]
    #[arg(long, value_name = "SECONDS")]
    wait: Option<NonZeroU32>,
    #[command(flatten)]
    changes: SetArguments,
}

impl RunArguments {
    pub fn into_options(self, folders: FolderArguments, is_supervised: bool) -> RunOptions {
        RunOptions {
            out: self.out,
            overwrite: self.overwrite,
            restart: self.restart.map(|window| window.map_or(RestartFrom::Latest, RestartFrom::Window)),
            threads: self.threads,
            wait_seconds: self.wait,
            overrides: self.changes.into_overrides(folders),
            is_supervised,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum CouplerArgument {
    /// Two threads of this process; needs nothing installed
    Embedded,
    /// Two processes and the preCICE library
    Precice,
}

impl From<CouplerArgument> for CouplerKind {
    fn from(argument: CouplerArgument) -> Self {
        match argument {
            CouplerArgument::Embedded => Self::Embedded,
            CouplerArgument::Precice => Self::Precice,
        }
    }
}
