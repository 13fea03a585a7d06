//! Runs participants as processes that couple through preCICE, and ends them all when one fails.

mod addresses;
mod child;
mod external_copy;
mod external_script;
mod launch;
mod mpi_launcher;
mod precice_logs;
mod supervisor;
mod warnings;
mod workplace;

pub use addresses::announce_wait;
pub use child::{ChildProcess, end_with_supervisor};
pub use external_script::run_external_script;
pub use launch::ProcessPlan;
pub use mpi_launcher::MpiLauncher;
pub use supervisor::supervise;
pub use warnings::leave_warnings;
pub use workplace::Workplace;
