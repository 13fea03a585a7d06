//! Shows how far a run has come. It learns this from files, because the participants may be other processes.

mod display;
mod solve_status;

pub use display::{show_logged_progress_until, show_progress_until};
pub use solve_status::SolveStatusWriter;
