mod clock;
mod embedded;
#[cfg(feature = "precice")]
mod precice;

pub use clock::Clock;
pub use embedded::Embedded;

#[cfg(feature = "precice")]
pub use self::precice::Precice;
use crate::{Error, Step};

/// What follows a solve.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// Solve the same window again, from its start.
    Repeat,
    /// The window is done.
    Complete,
}

/// Keeps the time, and carries data to the other side's mesh.
pub trait Coupler {
    /// Hands over `data` for the next exchange.
    fn write(&mut self, data: &str, values: &[f64]) -> Result<(), Error>;

    /// Meets the other side and exchanges the initial data.
    fn initialize(&mut self) -> Result<(), Error>;

    /// The current window, or `None` after the last.
    fn next_step(&mut self) -> Result<Option<Step>, Error>;

    /// Whether [`Coupler::advance`] may ask for a window again.
    fn repeats_windows(&self) -> bool;

    /// Gets `data` from the last exchange.
    fn read(&mut self, data: &str, values: &mut [f64]) -> Result<(), Error>;

    /// Exchanges what was written, and waits for the other side to do the same.
    fn advance(&mut self) -> Result<Outcome, Error>;
}
