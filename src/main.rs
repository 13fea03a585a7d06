//! The `robin-fsi` command. This package holds only the arguments and the exit codes. The crates in `driver/` do the
//! work, as ARCHITECTURE.md describes.

mod commands;
mod shared_arguments;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use precice_config::Role;
use robin_fsi_input::Result;
use robin_fsi_runner::{INTERRUPTED_EXIT_CODE, ReportingAllocator, RunOutcome, ranks, run_external_script};

use crate::commands::{check, completions, dashpots, new, participant, report, run, schema, study};

#[global_allocator]
static ALLOCATOR: ReportingAllocator = ReportingAllocator;

/// Fluid-structure interaction with an explicit, parallel Robin-Robin coupling
#[derive(Parser)]
#[command(version, after_help = "Try: robin-fsi new pressure-wave && robin-fsi run pressure-wave")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a tutorial or a starter case for a mesh, or list the tutorials
    #[command(override_usage = "robin-fsi new [TUTORIAL] [DIR]\n       robin-fsi new --mesh FILE [DIR]")]
    New(new::Arguments),
    /// Validate a case without solving
    Check(check::Arguments),
    /// Run both participants of a case
    Run(run::Arguments),
    /// Run the fluid, through preCICE or alone; under mpirun, on its ranks
    Fluid(participant::Arguments),
    /// Run the solid, through preCICE or alone; under mpirun, on its ranks
    Solid(participant::Arguments),
    /// Run a case for every combination of some settings, and compare the results
    Study(study::Arguments),
    /// Write report.html for a run or a study, finished or not
    Report(report::Arguments),
    /// Print the JSON schema of a settings file, for an editor
    Schema(schema::Arguments),
    /// Print the completions for a shell
    Completions(completions::Arguments),
    /// Write the dashpots that let an unmodified solid couple at one solve a window
    Dashpots(dashpots::Arguments),
    /// Run ./run.sh for `run`, and end all of its processes when the standard input closes
    #[command(hide = true)]
    Keep,
}

fn main() -> ExitCode {
    let outcome = ranks::share_first_error(dispatch(Cli::parse().command));
    let exit_code = outcome.unwrap_or_else(|error| {
        if ranks::communicator().is_primary() {
            drop(writeln!(std::io::stderr(), "error: {error}"));
        }
        ExitCode::FAILURE
    });
    ranks::finalize();
    exit_code
}

fn dispatch(command: Command) -> Result<ExitCode> {
    match command {
        Command::Run(arguments) => return run::execute(arguments).map(exit_code),
        Command::Fluid(arguments) => return participant::execute(Role::Fluid, arguments).map(exit_code),
        Command::Solid(arguments) => return participant::execute(Role::Solid, arguments).map(exit_code),
        Command::Keep => return run_external_script().map(ExitCode::from),
        Command::New(arguments) => new::execute(arguments)?,
        Command::Check(arguments) => check::execute(arguments)?,
        Command::Study(arguments) => study::execute(arguments)?,
        Command::Report(arguments) => report::execute(&arguments)?,
        Command::Schema(arguments) => schema::execute(&arguments),
        Command::Completions(arguments) => completions::execute(&arguments, Cli::command()),
        Command::Dashpots(arguments) => dashpots::execute(&arguments)?,
    }
    Ok(ExitCode::SUCCESS)
}

fn exit_code(outcome: RunOutcome) -> ExitCode {
    match outcome {
        RunOutcome::Completed => ExitCode::SUCCESS,
        RunOutcome::Interrupted => INTERRUPTED_EXIT_CODE.into(),
    }
}
