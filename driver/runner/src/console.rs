//! Prints lines for the user. Of several MPI ranks, only the primary one prints.

use std::fmt::Display;
use std::io::Write;

use crate::ranks::communicator;

/// Prints a line. Unlike `println!`, this does not panic if the reader has closed the pipe.
pub fn say(line: impl Display) {
    if communicator().is_primary() {
        drop(writeln!(std::io::stdout(), "{line}"));
    }
}

pub fn warn(line: impl Display) {
    say(format!("warning: {line}"));
}
