//! Learns a side's impedance from its answers: the traction that one of its steps needs for a velocity.
//!
//! Two solves of one window differ only in the interface's data. So their differences give
//! `Z = Σ ⟨Δt, Δv⟩ / Σ ⟨Δv, Δv⟩`, in the directions in which the iteration really moves.

use super::exchange::Trace;
use crate::Ranks;

/// The fraction of the sums that is kept from one window to the next.
const KEPT: f64 = 0.9;
/// An L changes when it is off by this factor. Each change costs a factorisation and the accelerator's columns.
pub const SLACK: f64 = 3.0;

/// Whether a Robin parameter is far enough from the `wanted` one to change.
pub fn is_far(coefficient: f64, wanted: f64) -> bool {
    !(wanted / SLACK..=wanted * SLACK).contains(&coefficient)
}

#[derive(Debug, Clone)]
pub struct Impedance {
    /// `Σ ⟨Δt, Δv⟩` and `Σ ⟨Δv, Δv⟩`
    pub sums: [f64; 2],
    /// The last answer, if `has_last`.
    last: Trace,
    has_last: bool,
}

impl Impedance {
    pub fn new(length: usize) -> Self {
        Self { sums: [0.0; 2], last: Trace::zero(length), has_last: false }
    }

    /// `areas` has the area of each entry.
    pub fn learn(&mut self, ranks: &dyn Ranks, areas: &[f64], answer: &Trace) {
        if std::mem::replace(&mut self.has_last, true) {
            let mut products = [0.0; 2];
            for (i, area) in areas.iter().enumerate() {
                let velocity = answer.velocity[i] - self.last.velocity[i];
                products[0] += area * velocity * (answer.traction[i] - self.last.traction[i]);
                products[1] += area * velocity * velocity;
            }
            ranks.sum(&mut products);
            self.sums = [self.sums[0] + products[0], self.sums[1] + products[1]];
        }
        self.last.copy_from(answer);
    }

    pub fn finish_window(&mut self) {
        self.has_last = false;
        // Sums that faded to nothing in a long rest would lose their ratio.
        if self.sums[1] > 1e-200 {
            self.sums = self.sums.map(|sum| KEPT * sum);
        }
    }

    /// The impedance, or `None` until two answers have differed. A fluid's can be negative, since its mesh moves too.
    pub fn value(&self) -> Option<f64> {
        Some(self.sums[0] / self.sums[1]).filter(|value| value.is_finite())
    }
}
