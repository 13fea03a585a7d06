//! The fluid as the runner sees it: its fields, its totals and its checkpoints.

use std::collections::BTreeMap;

use robin_fsi_common::{DerivedField, EnergyBalance, Field, Model, Progress, Scales, SolverWork, State, Stepper};
use robin_fsi_fem::Fields;
use robin_fsi_input::Result;

use crate::fields::{FlowState, derive_all};
use crate::fluid::Fluid;
use crate::flux::Energy;
use crate::open_boundaries::largest_speed;

/// `check` looks at this many times of a run for the largest prescribed speed. It is a prime, so that the times do not
/// all fall on the same phase of a periodic inflow.
const SAMPLED_TIMES: usize = 53;

impl<const D: usize> Model for Fluid<D> {
    fn field(&self, index: usize) -> Option<Field<'_>> {
        let Stepper { space, state, .. } = &self.stepper;
        let (velocity, pressure) = space.split(state.unknowns.latest());
        let primary_fields = [
            Field::vector("velocity", velocity.as_flattened()),
            Field::scalar("pressure", pressure),
            Field::vector("displacement", &state.displacement.latest),
        ];
        primary_fields.into_iter().chain(self.derived_fields.iter().map(DerivedField::view)).nth(index)
    }

    fn derive(&mut self) {
        let state = FlowState {
            space: &self.stepper.space,
            positions: &self.mesh.positions,
            unknowns: self.stepper.state.unknowns.latest(),
            flow: &self.flow,
            walls: &self.walls,
        };
        derive_all(&state, &mut self.derived_fields);
    }

    fn resume(&mut self, state: &State) {
        self.stepper.state.clone_from(state);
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
        let fields = Fields { positions: &self.mesh.positions, source: &self.source, motion: &self.mesh.displacement };
        let Stepper { problem, state, .. } = &mut self.stepper;
        let physics = Energy { density: self.density, flow: self.flow };
        let (integrals, least_jacobian) = problem.integrate(&physics, &fields, state.unknowns.latest());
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
