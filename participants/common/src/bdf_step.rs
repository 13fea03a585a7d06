//! Backward differences. Both integrators take a rate as `(y - ŷ) / h`, where `ŷ = y⁰ + reach (y⁰ - y⁻¹)`:
//!
//! ```text
//! backward Euler    h = Δt                          reach = 0
//! BDF2              h = Δt (1 + r) / (1 + 2 r)      reach = r² / (1 + 2 r)      r = Δt / Δt⁰
//! ```

use robin_fsi_solvers::parallel;
use robin_fsi_solvers::vector::{PIECE, in_pieces};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Integrator {
    #[default]
    BackwardEuler,
    Bdf2,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct BdfStep {
    /// The divisor `h` of the rate.
    pub size: f64,
    reach: f64,
}

impl BdfStep {
    /// `last_step` is zero at the start. One step of backward Euler there errs by `Δt²`, and so keeps the order.
    pub fn new(integrator: Integrator, step: f64, last_step: f64) -> Self {
        let r = if integrator == Integrator::Bdf2 && last_step > 0.0 { step / last_step } else { 0.0 };
        Self { size: step * (1.0 + r) / (1.0 + 2.0 * r), reach: r * r / (1.0 + 2.0 * r) }
    }

    /// The base `ŷ` for each entry of `latest`, whose last `change` is given.
    pub fn bases(&self, latest: &[f64], change: &[f64]) -> impl Iterator<Item = f64> {
        latest.iter().zip(change).map(|(latest, change)| latest + self.reach * change)
    }

    /// Sets each of `values` from its ŷ and its index, on all threads.
    pub fn fill(&self, values: &mut [f64], [latest, change]: [&[f64]; 2], entry: impl Fn(f64, usize) -> f64 + Sync) {
        in_pieces(values, |start, values| {
            let bases = self.bases(&latest[start..], &change[start..]).zip(start..);
            values.iter_mut().zip(bases).for_each(|(value, (base, index))| *value = entry(base, index));
        });
    }
}

/// Values that move with time, and their change in the last step.
#[derive(Debug)]
pub struct Motion {
    pub latest: Vec<f64>,
    pub change: Vec<f64>,
}

impl Motion {
    pub fn new(initial: Vec<f64>) -> Self {
        Self { change: vec![0.0; initial.len()], latest: initial }
    }

    pub fn bases(&self, bdf_step: &BdfStep) -> impl Iterator<Item = f64> {
        bdf_step.bases(&self.latest, &self.change)
    }

    /// The base `ŷ` of the entry at `index`.
    pub fn base(&self, index: usize, bdf_step: &BdfStep) -> f64 {
        self.latest[index] + bdf_step.reach * self.change[index]
    }

    /// The latest values and their change, for [`BdfStep::fill`].
    pub fn both(&self) -> [&[f64]; 2] {
        [&self.latest, &self.change]
    }

    /// Moves the entry at `index` on to `value`.
    pub fn push_one(&mut self, index: usize, value: f64) {
        self.change[index] = value - self.latest[index];
        self.latest[index] = value;
    }

    /// Moves on to the `value` for each index.
    pub fn push(&mut self, value: impl Fn(usize) -> f64 + Sync) {
        let pieces = self.latest.chunks_mut(PIECE).zip(self.change.chunks_mut(PIECE)).enumerate();
        parallel::for_each(pieces, |(piece, (latest, change))| {
            for ((latest, change), index) in latest.iter_mut().zip(change).zip(piece * PIECE..) {
                let new = value(index);
                *change = new - *latest;
                *latest = new;
            }
        });
    }
}

impl Clone for Motion {
    fn clone(&self) -> Self {
        Self { latest: self.latest.clone(), change: self.change.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.latest.clone_from(&source.latest);
        self.change.clone_from(&source.change);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bdf2_differentiates_a_parabola_exactly_on_unequal_steps() {
        let bdf_step = BdfStep::new(Integrator::Bdf2, 0.5, 2.0);
        let base = bdf_step.bases(&[9.0], &[9.0 - 1.0]).next().unwrap();
        assert!(((3.5 * 3.5 - base) / bdf_step.size - 7.0).abs() < 1e-13);
    }
}
