//! The solid as the runner sees it: its fields and its totals.

use std::collections::BTreeMap;

use robin_fsi_common::{DerivedField, EnergyBalance, Field, Model, Progress, Scales, SolverWork, Stepper, Unloading};
use robin_fsi_input::Result;

use crate::fields::derive_all;
use crate::flux::{Energy, StepFactors, with_elasticity};
use crate::period::longest_period;
use crate::solid::Solid;

impl<const D: usize> Model for Solid<D> {
    fn field(&self, index: usize) -> Option<Field<'_>> {
        let state = &self.stepper.state;
        let primary_fields = [
            Field::vector("displacement", &state.displacement.latest),
            Field::vector("velocity", self.stepper.velocity().as_flattened()),
        ];
        primary_fields
            .into_iter()
            .chain(self.derived_fields.iter().chain(&self.nodal_fibres).map(DerivedField::view))
            .nth(index)
    }

    fn derive(&mut self) {
        self.unloaded.displace(&self.stepper.state.displacement.latest);
        let mut fields = std::mem::take(&mut self.derived_fields);
        derive_all(&self.state_at(&self.unloaded.displacement), &mut fields);
        self.derived_fields = fields;
    }

    fn prepare_run(&mut self) -> Result<Option<Unloading>> {
        self.prestress.map(|pressure| self.find_unloaded_shape(pressure)).transpose()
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

    fn scales(&mut self, _end: f64) -> Scales {
        Scales { speed: None, period: longest_period(&mut self.stepper, &self.materials, &self.conditions) }
    }

    fn energy_balance(&mut self) -> EnergyBalance {
        let Stepper { problem, state, .. } = &mut self.stepper;
        self.unloaded.displace(&state.displacement.latest);
        let (integrals, least_jacobian) = with_elasticity!(&self.materials, StepFactors::STEADY, physics => {
            problem.integrate(&Energy(physics), &self.unloaded.fields(&self.source), state.unknowns.latest())
        });
        let mut balance = EnergyBalance { energy: integrals[0], dissipation: 0.0, least_jacobian };
        for condition in &self.conditions {
            balance.energy += condition.energy(&self.stepper, &self.unloaded.displacement);
            balance.dissipation += condition.dissipation(&self.stepper);
        }
        balance
    }

    fn errors(&self, time: f64) -> Result<BTreeMap<String, f64>> {
        self.exact.errors(self, &self.stepper.space, &self.stepper.space.nodes, time)
    }
}
