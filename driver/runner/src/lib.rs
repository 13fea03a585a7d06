//! Runs a validated case into an output folder: on threads, as processes, or on MPI ranks. This crate is internal to
//! robin-fsi, and its API may change in any release.
//!
//! Start reading at [`run_case`], which is `robin-fsi run`, or at [`run_participant`], which is `robin-fsi fluid` and
//! `robin-fsi solid`. Both end in `participant/task.rs`, which hands one participant to the window loop of
//! `robin_fsi_adapters`. With preCICE, `run_case` starts this program again for each participant, and supervises it.

mod conclusion;
pub mod console;
mod destination;
mod joint_summary;
mod memory;
mod options;
mod participant;
mod processes;
mod progress;
mod rank_checks;
mod rank_counts;
pub mod ranks;
mod restart;
mod run_case;
mod run_participant;
mod signals;
pub mod threads;
mod timeline;
mod totals;
mod verdict;

pub use conclusion::RunOutcome;
pub use destination::introduce_case;
pub use memory::ReportingAllocator;
pub use options::{CaseOptions, CouplerKind, ParticipantOptions, RestartFrom, RunOptions};
pub use processes::{ChildProcess, run_external_script};
pub use rank_counts::RankCounts;
pub use run_case::run_case;
pub use run_participant::run_participant;
pub use signals::INTERRUPTED_EXIT_CODE;
