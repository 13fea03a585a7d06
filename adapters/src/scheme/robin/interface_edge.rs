//! The traction where a wall meets the interface.
//!
//! No equation sets the traction at a vertex whose velocity both sides prescribe. It keeps its first value, and its
//! neighbours make up for that with wiggles as large as the pressure. They cancel between matching meshes. Between
//! others they do not, and would cost the solution an order. And an accelerator would drive such a traction to any
//! size. So the fluid moves it toward that of its neighbours, by a change that puts no load on any free vertex.

use super::exchange::Exchange;
use crate::algebra::{MassSolver, add_scaled, fill};
use crate::{Frame, Participant, Ranks};

/// The neighbours answer a change by moving the other way, so a whole step would overshoot.
const STEP: f64 = 0.6;
/// A change is small and lies on the edge alone, so it need not be made up for more closely than this.
const TOLERANCE: f64 = 1e-6;
const LOOSEST_TOLERANCE: f64 = 1e-3;

#[derive(Debug, Clone)]
pub struct InterfaceEdge {
    /// Each held entry of a field, with the count of the free entries next to it.
    held: Vec<(usize, f64)>,
    solver: MassSolver,
    change: Vec<f64>,
    answer: Vec<f64>,
}

impl InterfaceEdge {
    pub fn new<P: Participant + ?Sized>(participant: &P, ranks: &dyn Ranks) -> Option<Self> {
        let mesh = participant.interface();
        let entries = participant.held();
        let mut solver = MassSolver::new(mesh.areas(), mesh.dimensions());
        solver.tolerance = TOLERANCE;
        entries.iter().for_each(|&entry| solver.reciprocals[entry] = 0.0);
        let is_free: Vec<f64> = solver.reciprocals.iter().map(|&reciprocal| f64::from(reciprocal > 0.0)).collect();
        let mut counts = is_free.clone();
        participant.sum_around(&is_free, &mut counts);
        let held: Vec<_> =
            entries.into_iter().map(|entry| (entry, counts[entry])).filter(|held| held.1 > 0.0).collect();
        ranks.any([!held.is_empty()])[0].then_some(Self { held, solver, change: is_free, answer: counts })
    }

    /// Makes up for a change only as closely as a coupling with this `tolerance` needs.
    pub fn within(mut self, tolerance: f64) -> Self {
        self.solver.tolerance = tolerance.clamp(TOLERANCE, LOOSEST_TOLERANCE);
        self
    }

    pub fn smooth<P: Participant + ?Sized>(&mut self, participant: &P, ranks: &dyn Ranks, traction: &mut [f64]) {
        fill(&mut self.change, |i| if self.solver.reciprocals[i] > 0.0 { traction[i] } else { 0.0 });
        participant.sum_around(&self.change, &mut self.answer);
        self.change.fill(0.0);
        for &(entry, count) in &self.held {
            self.change[entry] = STEP * (self.answer[entry] / count - traction[entry]);
        }
        self.apply_change(participant, ranks, traction);
    }

    /// Makes the jump between the two sides' velocities zero at the held entries, where no solve can change it, and
    /// leaves its integrals against all free vertices' shape functions as they are. `jump` is room for a field.
    pub fn clear_jump<P: Participant + ?Sized>(
        &mut self,
        participant: &P,
        ranks: &dyn Ranks,
        exchange: &mut Exchange,
        jump: &mut [f64],
    ) {
        let Exchange { own, peer, coefficient, .. } = exchange;
        fill(jump, |i| own.velocity[i] - peer.velocity[i]);
        if ranks.any([self.held.iter().any(|&(entry, _)| jump[entry] != 0.0)])[0] {
            self.change.fill(0.0);
            self.held.iter().for_each(|&(entry, _)| self.change[entry] = -jump[entry]);
            self.apply_change(participant, ranks, jump);
        }
        fill(&mut own.velocity, |i| peer.velocity[i] + jump[i]);
        fill(&mut own.traction, |i| -peer.traction[i] - *coefficient * jump[i]);
    }

    /// Adds the change at the held entries to `values`, with what makes up for it at the free ones.
    fn apply_change<P: Participant + ?Sized>(&mut self, participant: &P, ranks: &dyn Ranks, values: &mut [f64]) {
        let integrate = |field: &[f64], sums: &mut [f64]| participant.integrate(Frame::Reference, field, sums);
        integrate(&self.change, &mut self.answer);
        self.solver.solve(ranks, integrate, &mut self.answer);
        add_scaled(values, 1.0, &self.change);
        add_scaled(values, -1.0, &self.answer);
    }
}
