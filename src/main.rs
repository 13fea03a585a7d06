//! The `robin-fsi` command.

mod case;
mod changes;
mod cli;
mod commands;
mod output;
mod processes;
mod progress;
mod side;
mod threads;
mod tutorials;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

/// Prints a line. Unlike `println!`, it does not panic when the reader has gone.
fn say(line: impl std::fmt::Display) {
    drop(writeln!(std::io::stdout(), "{line}"));
}

fn main() -> ExitCode {
    match commands::execute(cli::Cli::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            drop(writeln!(std::io::stderr(), "error: {error}"));
            ExitCode::FAILURE
        }
    }
}
