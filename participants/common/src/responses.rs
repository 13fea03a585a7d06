//! How a participant's solution has answered earlier changes of its Robin data.
//!
//! The coupling's accelerator makes each new datum mostly from the changes that it has tried before, in this window and in
//! earlier ones. The same mix of the solution's changes is then a good guess for the next solve.

use robin_fsi_solvers::vector::combine;
use robin_fsi_solvers::{Anderson, AndersonOptions, Communicator};

/// The solutions are inexact, so a change that is nearly a mix of newer ones is dropped early.
const OPTIONS: AndersonOptions = AndersonOptions { max_columns: 20, filter_limit: 0.1 };

pub struct Responses {
    /// Its residuals are the Robin data, and its outputs the solutions.
    changes: Anderson,
    /// The Robin data of the current solve, and their change since the solve before it.
    wave: Vec<f64>,
    wave_change: Vec<f64>,
    communicator: Communicator,
}

impl Responses {
    pub fn new(wave_length: usize, unknowns: usize, communicator: Communicator) -> Self {
        Self {
            changes: Anderson::new(wave_length, unknowns, OPTIONS),
            wave: vec![0.0; wave_length],
            wave_change: vec![0.0; wave_length],
            communicator,
        }
    }

    /// Call this when the equations have changed.
    pub fn forget(&mut self) {
        self.changes.reset();
    }

    /// Starts the first solve of a step, which has this `wave`.
    pub fn begin_step(&mut self, wave: &[f64]) {
        self.changes.start_sequence();
        self.wave.copy_from_slice(wave);
    }

    /// Moves the last solution `unknowns` toward the one for a new `wave`. Returns the fraction of the wave's change that
    /// is unlike any earlier one.
    pub fn begin_repeat(&mut self, wave: &[f64], unknowns: &mut [f64]) -> f64 {
        self.wave_change.copy_from_slice(wave);
        combine(&mut self.wave_change, &self.wave, |new, old| new - old);
        self.wave.copy_from_slice(wave);
        self.changes.add_response(&self.communicator, &self.wave_change, unknowns)
    }

    /// Takes note of the current solve's solution.
    pub fn record(&mut self, unknowns: &[f64]) {
        self.changes.record(&self.communicator, &self.wave, unknowns);
    }
}
