use std::num::{NonZeroU16, NonZeroU32};
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use serde::{Deserialize, Serialize};

use crate::ranks::Split;

/// Fluid-structure interaction with an explicit, parallel Robin-Robin coupling
#[derive(Parser)]
#[command(version, after_help = "Try: robin-fsi new pressure-wave && robin-fsi run pressure-wave")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a tutorial or a starter case for a mesh, or list the tutorials
    #[command(override_usage = "robin-fsi new [TUTORIAL] [DIR]\n       robin-fsi new --mesh FILE [DIR]")]
    New {
        /// The tutorial to copy; leave it out to list them. With --mesh, the folder to write
        tutorial: Option<PathBuf>,
        /// The folder to write [default: the tutorial's name]
        #[arg(conflicts_with = "mesh")]
        dir: Option<PathBuf>,
        /// Start a case of your own from this mesh, which holds both the fluid and the solid
        #[arg(long, value_name = "FILE")]
        mesh: Option<PathBuf>,
    },
    /// Validate a case without solving
    Check {
        /// The case's folder, a fluid.toml or a solid.toml; or any preCICE configuration, to see which of its participants robin-fsi can play
        case: PathBuf,
        #[command(flatten)]
        choice: Choice,
        #[command(flatten)]
        changes: Changes,
    },
    /// Run both participants of a case
    Run(Whole),
    /// Run the fluid, through preCICE or alone; under mpirun, on its ranks
    Fluid(OneSide),
    /// Run the solid, likewise
    Solid(OneSide),
    /// Run a case for every combination of some settings, and compare the results
    Study(Study),
    /// Write report.html for a run or a study, finished or not
    Report {
        /// Its output folder
        dir: PathBuf,
    },
    /// Print the JSON schema of a settings file, for an editor
    Schema {
        #[arg(value_enum)]
        file: SettingsFile,
        /// Print a table of its keys instead
        #[arg(long)]
        markdown: bool,
    },
    /// Print the completions for a shell
    Completions {
        #[arg(value_enum)]
        shell: clap_complete::Shell,
    },
    /// Write the dashpots that let an unmodified solid couple at one solve a window
    Dashpots(Dashpots),
    /// Runs ./run.sh for `run`, and ends all of its processes when the standard input closes
    #[command(hide = true)]
    Keep,
}

#[derive(Args)]
pub struct Whole {
    /// The case's folder
    pub case: PathBuf,
    /// What carries the data [default: embedded for the Robin exchange between our own participants, else precice]
    #[arg(long, value_enum)]
    pub coupler: Option<CouplerKind>,
    #[command(flatten)]
    pub choice: Choice,
    /// Start the participants on this many MPI ranks, coupled by preCICE. A side that is left out is a plain process
    #[arg(long, value_name = "fluid=N,solid=M")]
    pub ranks: Option<Split>,
    /// What starts the ranks, with any arguments but -n. It runs in another folder, so give files by absolute path
    #[arg(long, value_name = "COMMAND", default_value = "mpirun", requires = "ranks")]
    pub launcher: String,
    /// Set by `study`: end when the standard input closes
    #[arg(long, hide = true)]
    pub supervised: bool,
    #[command(flatten)]
    pub options: RunOptions,
}

#[derive(Args, Clone, Default, Serialize, Deserialize)]
pub struct Choice {
    /// The fluid's folder in the case. Without a fluid.toml, its run.sh is started [default: fluid-robin]
    #[arg(long, value_name = "FOLDER")]
    pub fluid: Vec<PathBuf>,
    /// The solid's folder, likewise; repeat it for several solids [default: solid-robin]
    #[arg(long, value_name = "FOLDER")]
    pub solid: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Study {
    /// The case's folder
    pub case: PathBuf,
    /// A key and its values, as in time.window=1e-4,5e-5; several make all combinations
    #[arg(long, value_name = "KEY=A,B,...", required = true)]
    pub vary: Vec<String>,
    /// The output folder. Runs that it already holds are not repeated [default: results-study in the case]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Measure errors against these results [default: the exact solution, or else the finest run]
    #[arg(long, value_name = "DIR", conflicts_with = "reference_set")]
    pub reference: Option<PathBuf>,
    /// Measure errors against one more run, with this change
    #[arg(long, value_name = "KEY=VALUE")]
    pub reference_set: Vec<String>,
    /// The errors to show and plot, such as interface.displacement; the CSV file has all [default: the first four]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub errors: Vec<String>,
    /// How many runs to do side by side; 1 gives the truest times [default: one for each core]
    #[arg(long, value_name = "N")]
    pub jobs: Option<NonZeroU16>,
    /// What carries the data
    #[arg(long, value_enum)]
    pub coupler: Option<CouplerKind>,
    #[command(flatten)]
    pub choice: Choice,
    #[command(flatten)]
    pub changes: Changes,
}

#[derive(Args)]
pub struct Dashpots {
    /// A CalculiX or Abaqus input file with the solid's mesh
    pub deck: PathBuf,
    /// The node set of the interface
    pub set: String,
    /// The Robin parameter: the dashpots' coefficient per area
    #[arg(long, value_name = "L")]
    pub robin: f64,
    /// The mesh is a slab along z that stands for a 2D solid
    #[arg(long)]
    pub plane: bool,
    /// Where to write dashpots.inp, dashpots.csv and dashpots-faces.csv [default: beside the input file]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Replace those files
    #[arg(long)]
    pub overwrite: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum CouplerKind {
    /// Two threads of this process; needs nothing installed
    Embedded,
    /// Two processes and the preCICE library
    Precice,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum SettingsFile {
    Fluid,
    Solid,
}

#[derive(Args)]
pub struct Changes {
    /// Change a setting for this run only, as in time.window=5e-5 or fluid.viscosity=0.04; KEY= removes it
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
    /// Go on from the latest checkpoint, or from that of WINDOW, with the run's earlier --set and any new ones. Without
    /// --out, in the last of the results
    #[arg(long, value_name = "WINDOW", require_equals = true, conflicts_with = "overwrite")]
    pub restart: Option<Option<u64>>,
    /// How many threads to use [default: one for each core; one on an MPI rank]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroU16>,
    /// Give up on a peer that keeps preCICE waiting this long [default: never; under `run`, 600 s to connect]
    #[arg(long, value_name = "SECONDS")]
    pub wait: Option<NonZeroU32>,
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
    /// With --restart, use the XML as it is, so that its end time counts from the checkpoint, as for another code
    #[arg(long, requires = "restart", conflicts_with = "alone")]
    pub keep_xml: bool,
    /// Set by `run`, which owns the output folder and shows the progress
    #[arg(long, hide = true, requires = "out")]
    pub supervised: bool,
    /// Set by `run`: both sides have the same interface nodes
    #[arg(long, hide = true)]
    pub meshes_match: bool,
    /// Set by `run`: how many ranks it has asked the launcher for
    #[arg(long, hide = true)]
    pub ordered_ranks: Option<usize>,
    #[command(flatten)]
    pub options: RunOptions,
}
