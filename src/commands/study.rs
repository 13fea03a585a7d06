//! `robin-fsi study`: runs a case for every combination of some settings.

use std::num::NonZeroU16;
use std::path::PathBuf;

use clap::Args;
use robin_fsi_input::Result;
use robin_fsi_study::{StudyOptions, run_study};

use crate::shared_arguments::{CouplerArgument, FolderArguments, SetArguments};

#[derive(Args)]
pub struct Arguments {
    /// The case's folder
    case: PathBuf,
    /// A key and its values, as in time.window=1e-4,5e-5; several make all combinations
    #[arg(long, value_name = "KEY=A,B,...", required = true)]
    vary: Vec<String>,
    /// The output folder. Runs that it already holds are not repeated [default: results-study in the case]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Measure errors against these results [default: the exact solution, or else the finest run]
    #[arg(long, value_name = "DIR", conflicts_with = "reference_set")]
    reference: Option<PathBuf>,
    /// Measure errors against one more run, with this change
    #[arg(long, value_name = "KEY=VALUE")]
    reference_set: Vec<String>,
    /// The errors to show and plot, such as interface.displacement; the CSV file has all [default: the first four]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    errors: Vec<String>,
    /// How many runs to do side by side; 1 gives the truest times [default: as many as there are cores for]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroU16>,
    /// How many threads each run gives robin-fsi's participants [default: its share of the cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroU16>,
    /// What carries the data
    #[arg(long, value_enum)]
    coupler: Option<CouplerArgument>,
    #[command(flatten)]
    folders: FolderArguments,
    #[command(flatten)]
    changes: SetArguments,
}

pub fn execute(arguments: Arguments) -> Result<()> {
    run_study(&StudyOptions {
        case_folder: arguments.case,
        vary: arguments.vary,
        out: arguments.out,
        reference_folder: arguments.reference,
        reference_changes: arguments.reference_set,
        shown_errors: arguments.errors,
        jobs: arguments.jobs,
        threads: arguments.threads,
        coupler: arguments.coupler.map(Into::into),
        overrides: arguments.changes.into_overrides(arguments.folders),
    })
}
