//! Runs a case for every combination of some settings, and compares the results. This crate is internal to robin-fsi,
//! and its API may change in any release.
//!
//! Start reading at [`run_study`]. Each run is a process of `robin-fsi run`, with an output folder of its own.

mod comparison;
mod convergence;
mod figures;
mod histories;
mod plan;
mod plot;
mod run;
mod run_results;
mod scheduler;
mod study;
mod tables;

pub use study::{StudyOptions, run_study};
