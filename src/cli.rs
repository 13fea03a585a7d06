use std::num::NonZeroU16;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

/// Fluid-structure interaction with an explicit, parallel Robin-Robin coupling
#[derive(Parser)]
#[command(version, after_help = "Try: robin-fsi new pressure-wave && robin-fsi run pressure-wave")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a ready case, or list the tutorials
    New {
        /// The tutorial to copy; leave it out to list them
        tutorial: Option<String>,
        /// The folder to write [default: the tutorial's name]
        dir: Option<PathBuf>,
    },
    /// Validate a case without solving
    Check {
        /// The case's folder
        case: PathBuf,
        #[command(flatten)]
        changes: Changes,
    },
    /// Run both participants of a case
    Run {
        /// The case's folder
        case: PathBuf,
        /// What carries the data between the two
        #[arg(long, value_enum, default_value_t = CouplerKind::Embedded)]
        coupler: CouplerKind,
        #[command(flatten)]
        options: RunOptions,
    },
    /// Run the fluid, through preCICE or alone
    Fluid(OneSide),
    /// Run the solid, through preCICE or alone
    Solid(OneSide),
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum CouplerKind {
    /// Two threads of this process; needs nothing installed
    Embedded,
    /// Two processes and the preCICE library
    Precice,
}

#[derive(Args)]
pub struct Changes {
    /// Change a setting for this run only, as in time.window=5e-5 or fluid.viscosity=0.04
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

#[derive(Args)]
pub struct RunOptions {
    /// The output folder [default: the first free of results, results-2, ... beside the input]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Replace earlier results in the output folder
    #[arg(long)]
    pub overwrite: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroU16>,
    #[command(flatten)]
    pub changes: Changes,
}

#[derive(Args)]
pub struct OneSide {
    /// The participant's settings [default: fluid.toml or solid.toml]
    pub file: Option<PathBuf>,
    /// Run without a partner: the interface is a rigid wall for the fluid, and unloaded for the solid
    #[arg(long)]
    pub alone: bool,
    /// Set by `run`, which owns the output folder and shows the progress
    #[arg(long, hide = true, requires = "out")]
    pub supervised: bool,
    #[command(flatten)]
    pub options: RunOptions,
}
