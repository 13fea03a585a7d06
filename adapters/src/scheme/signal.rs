//! How far the two sides of the Robin exchange are from being coupled.

use super::robin::Trace;
use crate::algebra::fill;
use crate::{Frame, Participant, Ranks};

/// The error of the splitting after a window. Norms are those of L² on the interface.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Signal {
    /// The difference of the two velocities, over the largest velocity so far.
    pub velocity_mismatch: f64,
    /// The sum of the two tractions, over the largest traction so far.
    pub traction_mismatch: f64,
    /// The velocity's mismatch over its size, both as root mean squares over the run so far.
    pub mean_velocity_mismatch: f64,
    /// The same for the traction.
    pub mean_traction_mismatch: f64,
    /// The volume of fluid that has passed through the solid's surface so far.
    pub leaked_volume: f64,
    /// The energy that has left one side and not reached the other so far.
    pub coupling_loss: f64,
    /// The changes of the traction over those of the velocity so far: the L with the least error bound. Zero until
    /// something has moved.
    pub best_robin: f64,
}

#[derive(Debug, Clone)]
pub struct Meter {
    /// The squared norms of the last window's change in the velocity and in the traction.
    pub changes: [f64; 2],
    signal: Signal,
    velocity: Tally,
    traction: Tally,
    field: Vec<f64>,
    sums: Vec<f64>,
}

/// The running sums of one quantity, all of squared norms.
#[derive(Debug, Clone, Default)]
struct Tally {
    /// The mean of the two sides in the last window.
    mean: Vec<f64>,
    largest: f64,
    sizes: f64,
    gaps: f64,
    changes: f64,
}

fn root_of_ratio(above: f64, below: f64) -> f64 {
    if below > 0.0 { (above / below).sqrt() } else { 0.0 }
}

impl Meter {
    pub fn new(length: usize) -> Self {
        let (field, tally) = (vec![0.0; length], Tally { mean: vec![0.0; length], ..Tally::default() });
        Self {
            changes: [0.0; 2],
            signal: Signal::default(),
            velocity: tally.clone(),
            traction: tally,
            sums: field.clone(),
            field,
        }
    }

    /// The running sums, by their names in a checkpoint.
    pub fn slots(&mut self) -> [(&'static str, &mut f64); 10] {
        let Self { signal, velocity, traction, .. } = self;
        [
            ("leaked_volume", &mut signal.leaked_volume),
            ("coupling_loss", &mut signal.coupling_loss),
            ("velocity_largest", &mut velocity.largest),
            ("velocity_sizes", &mut velocity.sizes),
            ("velocity_gaps", &mut velocity.gaps),
            ("velocity_changes", &mut velocity.changes),
            ("traction_largest", &mut traction.largest),
            ("traction_sizes", &mut traction.sizes),
            ("traction_gaps", &mut traction.gaps),
            ("traction_changes", &mut traction.changes),
        ]
    }

    pub fn start(&mut self, own: &Trace, peer: &Trace) {
        fill(&mut self.velocity.mean, |i| (own.velocity[i] + peer.velocity[i]) / 2.0);
        fill(&mut self.traction.mean, |i| (own.traction[i] - peer.traction[i]) / 2.0);
    }

    pub fn measure<P: Participant + ?Sized>(
        &mut self,
        participant: &P,
        ranks: &dyn Ranks,
        own: &Trace,
        peer: &Trace,
        step: f64,
    ) -> Signal {
        let Self { signal, velocity, traction, field, sums, .. } = self;
        for Trace { velocity, traction } in [own, peer] {
            participant.integrate(Frame::Reference, traction, sums);
            signal.coupling_loss -= step * ranks.dot(sums, velocity);
        }
        fill(field, |i| own.velocity[i] - peer.velocity[i]);
        signal.leaked_volume += step * participant.outflow(field);

        let mut square = |entry: &dyn Fn(usize) -> f64| {
            fill(field, entry);
            participant.integrate(Frame::Reference, field, sums);
            ranks.dot(field, sums)
        };
        // Coupled, `own` is `sign` times `peer`.
        let mut count = |tally: &mut Tally, own: &[f64], sign: f64, peer: &[f64]| {
            let mean = |i: usize| (own[i] + sign * peer[i]) / 2.0;
            let (gap, change) = (square(&|i| own[i] - sign * peer[i]), square(&|i| mean(i) - tally.mean[i]));
            let size = square(&|i| own[i]).max(square(&|i| peer[i]));
            fill(&mut tally.mean, mean);
            tally.largest = tally.largest.max(size);
            (tally.sizes, tally.gaps, tally.changes) = (tally.sizes + size, tally.gaps + gap, tally.changes + change);
            (root_of_ratio(gap, tally.largest), root_of_ratio(tally.gaps, tally.sizes), change)
        };
        (signal.velocity_mismatch, signal.mean_velocity_mismatch, self.changes[0]) =
            count(velocity, &own.velocity, 1.0, &peer.velocity);
        (signal.traction_mismatch, signal.mean_traction_mismatch, self.changes[1]) =
            count(traction, &own.traction, -1.0, &peer.traction);
        signal.best_robin = root_of_ratio(traction.changes, velocity.changes);
        *signal
    }
}
