//! Values that move with time, and what the integrator keeps of their past.

use robin_fsi_solvers::parallel;
use robin_fsi_solvers::vector::PIECE;

use crate::integrator::{Integrator, Past, Rate, StepRule};

/// The fields are those of a [`Past`].
#[derive(Debug)]
pub struct Motion {
    pub latest: Vec<f64>,
    pub change: Vec<f64>,
    pub rates: Vec<Rate>,
}

impl Motion {
    pub fn new(initial: Vec<f64>, integrator: Integrator) -> Self {
        Self { change: vec![0.0; initial.len()], rates: integrator.rates_at_rest(initial.len()), latest: initial }
    }

    pub fn past(&self) -> Past<'_> {
        Past { latest: &self.latest, change: &self.change, rates: &self.rates }
    }

    /// Moves the entry at `index` on to `value`, in a step by this `rule`.
    pub fn push_one(&mut self, rule: &StepRule, index: usize, value: f64) {
        self.change[index] = value - self.latest[index];
        self.latest[index] = value;
        if let Some(rate) = self.rates.get_mut(index..=index) {
            rule.advance_rates(rate, &self.change[index..]);
        }
    }

    /// Moves on to the `value` for each index, in a step by this `rule`.
    pub fn push(&mut self, rule: &StepRule, value: impl Fn(usize) -> f64 + Sync) {
        let pieces = self.latest.chunks_mut(PIECE).zip(self.change.chunks_mut(PIECE)).enumerate();
        parallel::for_each(pieces, |(piece, (latest, change))| {
            for ((latest, change), index) in latest.iter_mut().zip(change).zip(piece * PIECE..) {
                let new = value(index);
                *change = new - *latest;
                *latest = new;
            }
        });
        rule.advance_rates(&mut self.rates, &self.change);
    }
}

impl Clone for Motion {
    fn clone(&self) -> Self {
        Self { latest: self.latest.clone(), change: self.change.clone(), rates: self.rates.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.latest.clone_from(&source.latest);
        self.change.clone_from(&source.change);
        self.rates.clone_from(&source.rates);
    }
}
