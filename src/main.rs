//! The `robin-fsi` command.

mod case;
mod changes;
mod check;
mod cli;
mod commands;
mod dashpots_command;
mod job;
mod new_command;
mod observer;
mod output;
mod progress;
mod ranks;
mod report;
mod restart;
mod schema;
mod study;
mod supervision;
mod threads;
mod timeline;

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use cli::Command;
use precice_config::Role;

/// Prints a line. Unlike `println!`, it does not panic when the reader has gone.
fn say(line: impl Display) {
    if ranks::communicator().is_primary() {
        drop(writeln!(std::io::stdout(), "{line}"));
    }
}

fn warn(line: impl Display) {
    say(format!("warning: {line}"));
}

fn obey(command: Command) -> robin_fsi_input::Result<ExitCode> {
    match command {
        Command::Run(arguments) => return commands::run(&arguments),
        Command::Fluid(arguments) => return commands::run_one_side(Role::Fluid, arguments),
        Command::Solid(arguments) => return commands::run_one_side(Role::Solid, arguments),
        Command::New { tutorial, dir, mesh } => new_command::run(tutorial, dir, mesh)?,
        Command::Check { case, choice, changes } => check::check(&case, &choice, &changes.set)?,
        Command::Study(arguments) => ranks::refuse_launcher("study").and_then(|()| study::study(&arguments))?,
        Command::Report { dir } => say(format!("wrote {}", report::write(&dir)?.display())),
        Command::Schema { file, markdown } => say(schema::text(file, markdown)),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut cli::Cli::command(), "robin-fsi", &mut script);
            say(String::from_utf8_lossy(&script));
        }
        Command::Dashpots(arguments) => dashpots_command::run(&arguments)?,
        Command::Keep => supervision::keep()?,
    }
    Ok(ExitCode::SUCCESS)
}

fn main() -> ExitCode {
    let status = ranks::conclude(obey(cli::Cli::parse().command)).unwrap_or_else(|error| {
        if ranks::communicator().is_primary() {
            drop(writeln!(std::io::stderr(), "error: {error}"));
        }
        ExitCode::FAILURE
    });
    ranks::leave();
    status
}
