//! The fluid as a coupling scheme sees it.

use robin_fsi_adapters::{Condition, Frame, InterfaceMesh, Participant, SolverError, Step};
use robin_fsi_common::{Model, State, Stepper};

use crate::fluid::Fluid;

impl<const D: usize> Participant for Fluid<D> {
    type State = State;

    fn interface(&self) -> &InterfaceMesh {
        &self.stepper.interface
    }

    fn state(&self) -> &State {
        &self.stepper.state
    }

    fn restore(&mut self, state: &State) {
        self.stepper.restore(state);
    }

    fn initial_traction(&self) -> Vec<f64> {
        let Stepper { space, problem, state, .. } = &self.stepper;
        let (velocity, pressure) = space.split(state.unknowns.latest());
        let interface = &problem.interface;
        let (level, of_level) = self.prestress.as_ref().map_or((0.0, &[][..]), |(level, traction)| (*level, traction));
        let mut traction = interface.traction(space, |point| {
            let flow = self.equations().of_part(space.mesh.part(point.cell));
            flow.stress(&point.gradient(velocity), point.linear_value(pressure) - level).0
        });
        traction.iter_mut().zip(of_level).for_each(|(sum, term)| *sum += term);
        traction
    }

    fn start_displaced(&mut self, displacement: &[f64]) {
        self.mesh.start_displaced(&mut self.stepper, displacement);
    }

    fn step(&mut self, step: Step, condition: Condition) -> Result<(), SolverError> {
        Ok(self.advance(step, condition)?)
    }

    fn defers_state(&self) -> bool {
        true
    }

    fn settle_step(&mut self, is_kept: bool) {
        if let Some(step) = self.stepper.pending.take().filter(|_| is_kept) {
            self.advance_state(step);
        }
    }

    fn may_retry(&self) -> bool {
        self.stepper.may_retry
    }

    fn kinetic_energy(&mut self) -> Option<f64> {
        Some(self.energy_balance().energy)
    }

    fn velocity(&self, values: &mut [f64]) {
        self.stepper.problem.interface.restrict(self.stepper.velocity(), values);
    }

    fn displacement(&self, values: &mut [f64]) {
        let Stepper { pending, state, .. } = &self.stepper;
        values.copy_from_slice(if pending.is_some() { &self.mesh.interface_displacement } else { &state.trace.latest });
    }

    fn velocity_to_reach(&self, step: Step, displacement: &[f64], velocity: &mut [f64]) {
        let step_rule = self.stepper.step_rule_of(step);
        step_rule.fill(velocity, self.stepper.state.trace.past(), |base, index| {
            (displacement[index] - base) / step_rule.size
        });
    }

    fn force(&self) -> Option<&[f64]> {
        self.stepper.force()
    }

    fn integrate(&self, frame: Frame, field: &[f64], sums: &mut [f64]) {
        self.stepper.integrate(frame, field, sums);
    }

    fn held(&self) -> Vec<usize> {
        let nodes = &self.stepper.problem.interface.nodes;
        let fixed = self.stepper.problem.constraints().fixed();
        (0..D * nodes.len()).filter(|entry| fixed[nodes[entry / D] as usize][entry % D]).collect()
    }

    fn outflow(&self, velocity: &[f64]) -> f64 {
        self.stepper.problem.interface.outflow(&self.stepper.space, &self.mesh.positions, velocity.as_chunks().0)
    }
}
