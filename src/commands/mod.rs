//! Each subcommand has a file with its `Arguments`, and a function `execute` that hands them to a crate in `driver/`.

pub mod check;
pub mod completions;
pub mod dashpots;
pub mod new;
pub mod participant;
pub mod report;
pub mod run;
pub mod schema;
pub mod study;
