//! The `robin-fsi` command.

mod case;
mod changes;
mod check;
mod cli;
mod commands;
mod dashpots;
mod job;
mod numbers;
mod output;
mod progress;
mod study;
mod supervision;
mod threads;
mod tutorials;

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use cli::Command;
use precice_config::Role;

/// Prints a line. Unlike `println!`, it does not panic when the reader has gone.
fn say(line: impl Display) {
    drop(writeln!(std::io::stdout(), "{line}"));
}

fn warn(line: impl Display) {
    say(format!("warning: {line}"));
}

fn main() -> ExitCode {
    let outcome = match cli::Cli::parse().command {
        Command::New { tutorial: None, .. } => {
            tutorials::list();
            Ok(())
        }
        Command::New { tutorial: Some(name), dir } => tutorials::write(&name, dir),
        Command::Check { case, choice, changes } => check::check(&case, &choice, &changes.set),
        Command::Run(arguments) => commands::run(&arguments),
        Command::Fluid(arguments) => commands::run_one_side(Role::Fluid, arguments),
        Command::Solid(arguments) => commands::run_one_side(Role::Solid, arguments),
        Command::Study(arguments) => study::study(&arguments),
        Command::Dashpots(arguments) => dashpots::write(&arguments),
        Command::Keep => supervision::keep(),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            drop(writeln!(std::io::stderr(), "error: {error}"));
            ExitCode::FAILURE
        }
    }
}
