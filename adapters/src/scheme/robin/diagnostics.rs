//! How far the two sides of the Robin exchange are from being coupled.

use super::exchange::{Exchange, Trace};
use super::tuner::{WindowChanges, fading};
use crate::algebra::fill;
use crate::{Frame, InterfaceMesh, Participant, Ranks, SchemeState, Step};

/// The error of the splitting after a window. Norms are those of L² on the interface.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct CouplingDiagnostics {
    /// The difference of the two velocities, over the largest velocity so far.
    pub velocity_mismatch: f64,
    /// The sum of the two tractions, over the largest traction so far.
    pub traction_mismatch: f64,
    /// The velocity's mismatch over its size, both as root mean squares over the run so far.
    pub mean_velocity_mismatch: f64,
    /// The traction's mismatch over its size, both as root mean squares over the run so far.
    pub mean_traction_mismatch: f64,
    /// The relative mismatch of the power that crosses the interface, as a root mean square over the run so far.
    /// Between meshes that do not match, the tractions differ at every corner,
    /// and this shows how much of the difference moves the wall.
    pub mean_power_mismatch: f64,
    /// The volume of fluid that has passed through the solid's surface so far.
    pub leaked_volume: f64,
    /// The energy that has left one side and not reached the other so far.
    pub coupling_loss: f64,
    /// The changes of the traction over those of the velocity so far: the L with the least error bound. Zero until
    /// something has moved.
    pub best_robin: f64,
    /// The L that the automatic choice has, or would have in place of a fixed one. Zero if there is none.
    pub automatic_robin: f64,
    /// The root mean square, over the interface and the run so far, of the faster side's speed.
    pub mean_speed: f64,
    /// The largest root mean square of the solid's displacement so far.
    pub largest_displacement: f64,
    /// How far the state is from a coupled rest: the larger of the recent mismatch in traction, and of the fraction of the
    /// largest displacement that the solid's recent speed would add in a tenth of the run.
    pub unrest: f64,
    /// How many windows have reached their limit on solves short of the tolerance.
    pub unconverged_windows: u64,
}

#[derive(Debug, Clone)]
pub struct DiagnosticsMeter {
    /// The changes in the last window.
    pub changes: WindowChanges,
    totals: Totals,
    /// The mean of the two sides, and the solid's traction, in the last window.
    mean: Trace,
    solid_traction: Vec<f64>,
    /// The area that each entry of a field stands for.
    areas: Vec<f64>,
    field: Vec<f64>,
    sums: Vec<f64>,
}

/// What a checkpoint keeps.
#[derive(Debug, Clone, Copy, Default)]
struct Totals {
    leaked_volume: f64,
    coupling_loss: f64,
    windows: f64,
    unconverged_windows: f64,
    largest_displacement: f64,
    /// A mean of the solid's squared speed, in which older windows fade.
    recent_solid_speed: f64,
    /// The sums of the squares of the power's mismatch, and of its size.
    power_gaps: f64,
    power_sizes: f64,
    velocity: RunningSums,
    traction: RunningSums,
}

/// The running sums of one quantity, all of squared norms.
#[derive(Debug, Clone, Copy, Default)]
struct RunningSums {
    largest: f64,
    sizes: f64,
    gaps: f64,
    changes: f64,
    /// A mean of the squared mismatch, in which older windows fade.
    recent_gap: f64,
}

fn root_of_ratio(above: f64, below: f64) -> f64 {
    if below > 0.0 { (above / below).sqrt() } else { 0.0 }
}

impl Totals {
    /// Each total with its name in a checkpoint.
    fn by_name(&mut self) -> [(&'static str, &mut f64); 17] {
        let Self { velocity, traction, .. } = self;
        [
            ("leaked_volume", &mut self.leaked_volume),
            ("coupling_loss", &mut self.coupling_loss),
            ("measured_windows", &mut self.windows),
            ("unconverged_windows", &mut self.unconverged_windows),
            ("largest_displacement", &mut self.largest_displacement),
            ("power_gaps", &mut self.power_gaps),
            ("power_sizes", &mut self.power_sizes),
            ("velocity_largest", &mut velocity.largest),
            ("velocity_sizes", &mut velocity.sizes),
            ("velocity_gaps", &mut velocity.gaps),
            ("velocity_changes", &mut velocity.changes),
            ("recent_solid_speed", &mut self.recent_solid_speed),
            ("traction_largest", &mut traction.largest),
            ("traction_sizes", &mut traction.sizes),
            ("traction_gaps", &mut traction.gaps),
            ("traction_changes", &mut traction.changes),
            ("traction_recent_gap", &mut traction.recent_gap),
        ]
    }
}

impl DiagnosticsMeter {
    pub fn new(interface: &InterfaceMesh) -> Self {
        let length = interface.coordinates().len();
        Self {
            changes: WindowChanges::default(),
            totals: Totals::default(),
            mean: Trace::zero(length),
            solid_traction: vec![0.0; length],
            areas: interface.areas_by_entry(),
            field: vec![0.0; length],
            sums: vec![0.0; length],
        }
    }

    pub fn store(&self, memory: &mut SchemeState) {
        memory.store({ self.totals }.by_name());
    }

    /// Takes the first state, and the totals of a checkpoint's `memory`.
    pub fn start(&mut self, own: &Trace, peer: &Trace, memory: &SchemeState) {
        memory.load(self.totals.by_name());
        fill(&mut self.mean.velocity, |i| (own.velocity[i] + peer.velocity[i]) / 2.0);
        fill(&mut self.mean.traction, |i| (own.traction[i] - peer.traction[i]) / 2.0);
        self.solid_traction.copy_from_slice(&peer.traction);
    }

    /// Compares the fluid's solution at the end of a window with the solid's.
    pub fn measure<P: Participant + ?Sized>(
        &mut self,
        participant: &P,
        ranks: &dyn Ranks,
        exchange: &Exchange,
        step: Step,
        is_unconverged: bool,
    ) -> CouplingDiagnostics {
        let Self { totals, changes, mean, field, sums, .. } = self;
        let Exchange { own, peer, .. } = exchange;
        totals.windows += 1.0;
        totals.unconverged_windows += f64::from(is_unconverged);
        // Nothing adds up in a steady state.
        let duration = if step.size.is_finite() { step.size } else { 0.0 };
        let [own_power, peer_power] = [own, peer].map(|Trace { velocity, traction }| {
            participant.integrate(Frame::Reference, traction, sums);
            ranks.dot(sums, velocity)
        });
        totals.coupling_loss -= duration * (own_power + peer_power);
        totals.power_gaps += (own_power + peer_power).powi(2);
        totals.power_sizes += own_power.powi(2).max(peer_power.powi(2));
        fill(field, |i| own.velocity[i] - peer.velocity[i]);
        totals.leaked_volume += duration * participant.outflow(field);

        let mut square = |entry: &dyn Fn(usize) -> f64| {
            fill(field, entry);
            participant.integrate(Frame::Reference, field, sums);
            ranks.dot(field, sums)
        };
        // The recent means fade twice as fast as the tuner's, so that a start has gone from them by the end of a short run.
        let newest_share = 1.0 - fading(totals.windows).powi(2);
        // Coupled, `own` is `sign` times `peer`. It returns this window's mismatch and squared change.
        let mut count = |running: &mut RunningSums, last_mean: &mut [f64], own: &[f64], sign: f64, peer: &[f64]| {
            let mean = |i: usize| (own[i] + sign * peer[i]) / 2.0;
            let gap = square(&|i| own[i] - sign * peer[i]);
            let change = square(&|i| mean(i) - last_mean[i]);
            let size = square(&|i| own[i]).max(square(&|i| peer[i]));
            fill(last_mean, mean);
            running.largest = running.largest.max(size);
            running.sizes += size;
            running.gaps += gap;
            running.changes += change;
            running.recent_gap += newest_share * (gap - running.recent_gap);
            (root_of_ratio(gap, running.largest), change)
        };
        let (velocity_mismatch, velocity) =
            count(&mut totals.velocity, &mut mean.velocity, &own.velocity, 1.0, &peer.velocity);
        let (traction_mismatch, traction) =
            count(&mut totals.traction, &mut mean.traction, &own.traction, -1.0, &peer.traction);

        let mut products = [0.0; 4];
        for (i, area) in self.areas.iter().enumerate() {
            products[0] += area * peer.velocity[i].powi(2);
            products[1] += area * peer.velocity[i] * (peer.traction[i] - self.solid_traction[i]);
            products[2] += area * exchange.displacement[i].powi(2);
            products[3] += area / participant.interface().dimensions() as f64;
        }
        ranks.sum(&mut products);
        let [solid_speed, solid_loading, displacement, area] = products;
        self.solid_traction.copy_from_slice(&peer.traction);
        *changes = WindowChanges { velocity, traction, solid_speed, solid_loading };
        totals.largest_displacement = totals.largest_displacement.max(root_of_ratio(displacement, area));

        totals.recent_solid_speed += newest_share * (solid_speed / area - totals.recent_solid_speed);
        let Totals { velocity, traction, .. } = *totals;
        let drift = root_of_ratio(totals.recent_solid_speed, totals.largest_displacement.powi(2)) * step.end / 10.0;
        CouplingDiagnostics {
            velocity_mismatch,
            traction_mismatch,
            mean_velocity_mismatch: root_of_ratio(velocity.gaps, velocity.sizes),
            mean_traction_mismatch: root_of_ratio(traction.gaps, traction.sizes),
            mean_power_mismatch: root_of_ratio(totals.power_gaps, totals.power_sizes),
            leaked_volume: totals.leaked_volume,
            coupling_loss: totals.coupling_loss,
            best_robin: root_of_ratio(traction.changes, velocity.changes),
            automatic_robin: 0.0,
            mean_speed: root_of_ratio(velocity.sizes, area * totals.windows),
            largest_displacement: totals.largest_displacement,
            unrest: drift.max(root_of_ratio(traction.recent_gap, traction.largest)),
            unconverged_windows: totals.unconverged_windows as u64,
        }
    }
}
