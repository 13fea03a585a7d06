//! The solid as the runner sees it: its fields and its totals.

use std::collections::BTreeMap;

use robin_fsi_common::{DerivedField, EnergyBalance, Field, Model, Progress, Scales, SolverWork, Stepper};
use robin_fsi_fem::Fields;
use robin_fsi_input::Result;

use crate::fields::{SolidState, derive_all};
use crate::flux::{Elasticity, Energy};
use crate::period::longest_period;
use crate::solid::Solid;

impl<const D: usize> Model for Solid<D> {
    fn field(&self, index: usize) -> Option<Field<'_>> {
        let state = &self.stepper.state;
        let primary_fields = [
            Field::vector("displacement", &state.displacement.latest),
            Field::vector("velocity", state.unknowns.latest()),
        ];
        primary_fields.into_iter().chain(self.derived_fields.iter().map(DerivedField::view)).nth(index)
    }

    fn derive(&mut self) {
        let state = SolidState {
            space: &self.stepper.space,
            displacement: self.stepper.displacement(),
            materials: &self.materials,
        };
        derive_all(&state, &mut self.derived_fields);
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
        let Stepper { space, problem, state, .. } = &mut self.stepper;
        let displacement = state.displacement.latest.as_chunks().0;
        let fields = Fields { positions: &space.nodes, source: &self.source, motion: displacement };
        let physics = Energy(Elasticity::new(&self.materials, f64::INFINITY));
        let (integrals, least_jacobian) = problem.integrate(&physics, &fields, state.unknowns.latest());
        let mut balance = EnergyBalance { energy: integrals[0], dissipation: 0.0, least_jacobian };
        for condition in &self.conditions {
            balance.energy += condition.energy(&self.stepper);
            balance.dissipation += condition.dissipation(&self.stepper);
        }
        balance
    }

    fn errors(&self, time: f64) -> Result<BTreeMap<String, f64>> {
        self.exact.errors(self, &self.stepper.space, &self.stepper.space.nodes, time)
    }
}
