//! The cases that `robin-fsi new` writes: the tutorials, participants for preCICE's tutorials, and a starter case for a
//! user's mesh. Internal to robin-fsi: the API may change in any release.
//!
//! This crate only returns the files. The command writes them, and prints what it did.

mod case_file;
mod official;
mod starter;
mod tutorials;

pub use case_file::CaseFile;
pub use official::{OFFICIAL_CASES, find_official_case};
pub use starter::{StarterCase, starter_case};
pub use tutorials::{TUTORIALS, Tutorial, find_tutorial};
