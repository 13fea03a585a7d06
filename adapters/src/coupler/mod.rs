//! The couplers, which carry data between participants and decide on the steps.

mod clock;
mod embedded;
#[cfg(feature = "precice")]
mod precice;
#[cfg_attr(not(feature = "precice"), allow(dead_code, reason = "only preCICE opens sockets"))]
mod sockets;
mod wait_monitor;

pub use clock::Clock;
pub use embedded::Embedded;
pub use wait_monitor::WaitMonitor;

#[cfg(feature = "precice")]
pub use self::precice::Precice;
use crate::{Error, Ranks, Step};
use robin_fsi_algebra::SingleRank;

/// What follows a solve.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// The window has another step.
    Continue,
    /// Solve the same window again, from its start.
    Repeat,
    /// The window is done.
    Complete,
}

/// The time for which data are read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReadTime {
    /// The start of the next step. Between windows, that gives what the last one ended with.
    Start,
    /// The end of the next step.
    StepEnd,
    /// The end of the window. That gives the latest iterate.
    WindowEnd,
}

/// Keeps the time, and carries data to the other side's mesh. A participant's meshes are counted from zero, in the
/// configuration's order.
pub trait Coupler {
    /// Hands over `data` for the next exchange.
    fn write(&mut self, mesh: usize, data: &str, values: &[f64]) -> Result<(), Error>;

    /// Meets the other side and exchanges the initial data.
    fn initialize(&mut self) -> Result<(), Error>;

    /// The step to solve, or `None` after the last.
    fn next_step(&mut self) -> Result<Option<Step>, Error>;

    /// Whether [`Coupler::advance`] may ask for a window again.
    fn repeats_windows(&self) -> bool;

    /// Gets `data` from the last exchange.
    fn read(&mut self, mesh: usize, data: &str, at: ReadTime, values: &mut [f64]) -> Result<(), Error>;

    /// Ends the step. At the end of a window, exchanges what was written, and waits for the other side to do the same.
    fn advance(&mut self) -> Result<Outcome, Error>;

    /// The fraction of the window that is done at the end of the step.
    fn progress(&self) -> f64 {
        1.0
    }

    /// Whether both sides are known to have the same vertices.
    fn meshes_match(&self) -> bool {
        false
    }

    /// The processes of this side.
    fn ranks(&self) -> &dyn Ranks {
        &SingleRank
    }

    /// Names what the solver does from now on, for profiling.
    fn section(&mut self, _name: &str) -> Result<(), Error> {
        Ok(())
    }
}
