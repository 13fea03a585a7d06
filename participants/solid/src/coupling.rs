//! The solid as a coupling scheme sees it.

use robin_fsi_adapters::{Condition, Frame, InterfaceMesh, Participant, SolverError, Step};
use robin_fsi_common::State;

use crate::laws::Deformation;
use crate::material::Material;
use crate::solid::Solid;

impl<const D: usize> Participant for Solid<D> {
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
        if let Some(traction) = &self.prestress_traction {
            return traction.clone();
        }
        let state = self.state_at(self.stepper.displacement());
        let stress =
            |material: &Material, deformation: Deformation<f64, D>, pressure| material.stress(deformation, pressure).0;
        self.stepper.problem.interface.traction(state.space, |point| state.at(point, stress))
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

    fn velocity(&self, values: &mut [f64]) {
        self.stepper.problem.interface.restrict(self.stepper.velocity(), values);
    }

    fn displacement(&self, values: &mut [f64]) {
        let stepper = &self.stepper;
        let displacement = if stepper.pending.is_some() { self.reached.as_chunks().0 } else { stepper.displacement() };
        stepper.problem.interface.restrict::<D>(displacement, values);
    }

    fn force(&self) -> Option<&[f64]> {
        self.stepper.force()
    }

    fn integrate(&self, frame: Frame, field: &[f64], sums: &mut [f64]) {
        self.stepper.integrate(frame, field, sums);
    }
}
