//! The fluid as the runner sees it: its fields, its totals and its checkpoints.

use std::collections::BTreeMap;

use robin_fsi_common::{
    BeatProgress, DerivedField, EnergyBalance, Field, Model, Progress, Scales, SolverWork, State, Stepper, StoredBeats,
};
use robin_fsi_fem::Fields;
use robin_fsi_input::Result;

use crate::beats::Beats;
use crate::fields::{FlowState, derive_all, wall_shear_stress};
use crate::fluid::Fluid;
use crate::flux::{Energy, Flow};
use crate::open_boundaries::largest_speed;

/// `check` looks at this many times of a run for the largest prescribed speed. It is a prime, so that the times do not
/// all fall on the same phase of a periodic inflow.
const SAMPLED_TIMES: usize = 53;

impl<const D: usize> Fluid<D> {
    fn flow_state(&self) -> FlowState<'_, D> {
        FlowState {
            space: &self.stepper.space,
            positions: &self.mesh.positions,
            unknowns: self.stepper.state.unknowns.latest(),
            flow: self.equations(),
            walls: &self.walls,
        }
    }
}

impl<const D: usize> Model for Fluid<D> {
    fn field(&self, index: usize) -> Option<Field<'_>> {
        let Stepper { space, state, .. } = &self.stepper;
        let (velocity, pressure) = space.split(state.unknowns.latest());
        let primary_fields = [
            Field::vector("velocity", velocity.as_flattened()),
            Field::scalar("pressure", pressure),
            Field::vector("displacement", &state.displacement.latest),
        ];
        let derived_fields = self.derived_fields.iter().map(DerivedField::view);
        primary_fields.into_iter().chain(derived_fields).chain(self.beats.iter().flat_map(Beats::fields)).nth(index)
    }

    fn derive(&mut self) {
        let mut fields = std::mem::take(&mut self.derived_fields);
        derive_all(&self.flow_state(), &mut fields);
        self.derived_fields = fields;
    }

    fn add_to_beat(&mut self, times: [f64; 2]) -> bool {
        let Some(mut beats) = self.beats.take() else { return false };
        let shear = wall_shear_stress::compute(&self.flow_state());
        let flows: Vec<[f64; 2]> = (0..self.open_boundaries.len()).map(|index| self.flow(index)).collect();
        let has_ended = beats.add_window(&self.stepper.space, times, shear.as_chunks().0, &flows);
        self.beats = Some(beats);
        has_ended
    }

    fn beats(&self) -> Option<BeatProgress> {
        self.beats.as_ref().map(Beats::progress)
    }

    fn store_beats(&mut self) -> Option<StoredBeats> {
        self.beats.as_mut().map(Beats::store)
    }

    fn resume_beats(&mut self, stored: &StoredBeats) {
        self.beats.iter_mut().for_each(|beats| beats.resume(stored));
    }

    fn resume(&mut self, state: &State) {
        self.stepper.restore(state);
        self.mesh.resume(&self.stepper.space, state);
        self.stepper.deformed.move_to(&self.stepper.space, &self.mesh.positions);
    }

    fn look_ahead(&mut self) {
        self.stepper.problem.look_ahead();
    }

    fn work(&self) -> SolverWork {
        self.stepper.work()
    }

    fn progress(&self) -> Progress {
        self.stepper.problem.progress.clone()
    }

    fn scales(&mut self, end: f64) -> Scales {
        let current_speed = |stepper: &Stepper<D>| largest_speed(stepper.space.split(&stepper.unknowns).0);
        let mut speed = current_speed(&self.stepper);
        for sample in 1..=SAMPLED_TIMES {
            let time = end * sample as f64 / SAMPLED_TIMES as f64;
            let Stepper { boundaries, unknowns, .. } = &mut self.stepper;
            let set = |node, i, value| unknowns[D * node + i] = value;
            // A formula that fails is left for the run to report.
            if boundaries.for_each_prescribed(&self.mesh.positions, time, set).is_ok()
                && self.prescribe_by_conditions(time).is_ok()
            {
                speed = speed.max(current_speed(&self.stepper));
            }
        }
        Scales { speed: (speed > 0.0).then_some(speed), period: None }
    }

    fn energy_balance(&mut self) -> EnergyBalance {
        let fields = Fields::new(&self.mesh.positions, &self.source, &self.mesh.displacement);
        let Stepper { problem, state, unknowns, pending, .. } = &mut self.stepper;
        let unknowns = if pending.is_some() { unknowns } else { state.unknowns.latest() };
        let physics = Energy(Flow::new(&self.materials, self.rate, self.has_convection));
        let (integrals, least_jacobian) = problem.integrate(&physics, &fields, unknowns);
        self.mesh.record_least_ratio(least_jacobian);
        EnergyBalance { energy: integrals[0], dissipation: integrals[1], least_jacobian }
    }

    fn total_force(&mut self, index: usize) -> [f64; 3] {
        let mut recorded_forces = std::mem::take(&mut self.recorded_forces);
        self.measure(&mut recorded_forces[index], self.stepper.state.unknowns.latest());
        self.recorded_forces = recorded_forces;
        let total = self.recorded_forces[index].total(&self.stepper.space);
        std::array::from_fn(|i| total.get(i).copied().unwrap_or(0.0))
    }

    fn flow(&self, index: usize) -> [f64; 2] {
        let Stepper { space, state, .. } = &self.stepper;
        self.open_boundaries[index].outflow_and_pressure(space, &self.mesh.positions, state.unknowns.latest())
    }

    fn errors(&self, time: f64) -> Result<BTreeMap<String, f64>> {
        self.exact.errors(self, &self.stepper.space, &self.mesh.positions, time)
    }
}
