//! The error for a configuration that cannot be read or used.

use std::fmt;

/// A fault in a configuration, with its place and its remedy.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// The name that the configuration was parsed under.
    pub file: String,
    /// The line of the fault, counted from one.
    pub line: usize,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub help: String,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}\nhelp: {}", self.file, self.line, self.message, self.help)
    }
}

impl std::error::Error for Error {}
