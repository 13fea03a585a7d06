//! The fluid, and its time step.

use robin_fsi_adapters::{Condition, Step};
use robin_fsi_common::{DerivedField, Exact, Scalar, Stepper, agree};
use robin_fsi_fem::{Fields, Reactions};
use robin_fsi_input::{Error, Result};
use robin_fsi_mesh::Facet;

use crate::beats::Beats;
use crate::condition::FluidCondition;
use crate::failure::explain_failure;
use crate::flux::{Flow, MassSource, Upwinded};
use crate::hydrostatics::BodyForce;
use crate::mass_balance::check_mass_balance;
use crate::material::FluidMaterial;
use crate::moving_mesh::MovingMesh;
use crate::open_boundaries::OpenBoundary;

/// A step is solved at most this often for its conditions. Each solve about halves the error of a steady backflow.
const MOST_SOLVES: usize = 100;
/// The velocity that a condition assumes may be off by this many times the solver's tolerance.
const MISMATCH_TOLERANCES: f64 = 10.0;

pub struct Fluid<const D: usize> {
    pub stepper: Stepper<D>,
    pub mesh: MovingMesh<D>,
    /// The material of each part of the mesh.
    pub materials: Vec<FluidMaterial>,
    /// The factor `1/Δt` of the last step.
    pub rate: f64,
    pub has_convection: bool,
    pub is_upwinded: bool,
    /// Whether no boundary sets the level of the pressure.
    pub is_closed: bool,
    pub conditions: Vec<Box<dyn FluidCondition<D>>>,
    pub body_force: Option<BodyForce<D>>,
    pub mass_source: Option<Scalar>,
    /// The source of momentum at each node: the body force, and the inertia of earlier steps. It is listed once
    /// for each part of the mesh.
    pub source: Vec<[f64; D]>,
    pub open_boundaries: Vec<OpenBoundary>,
    /// The facets of the interface and of the boundaries with `no_slip`.
    pub walls: Vec<Facet>,
    /// The reactions on the boundaries of each `[forces.NAME]` table.
    pub recorded_forces: Vec<Reactions<D>>,
    pub beats: Option<Beats<D>>,
    /// The pressure at which the fluid starts, and its traction on the interface, if the solid is prestressed.
    pub prestress: Option<(f64, Vec<f64>)>,
    pub derived_fields: Vec<DerivedField>,
    pub exact: Exact,
}

impl<const D: usize> Fluid<D> {
    pub fn equations(&self) -> Flow<'_> {
        Flow::new(&self.materials, self.rate, self.has_convection)
    }

    /// Takes one step under the coupling's `condition` on the interface.
    pub fn advance(&mut self, step: Step, condition: Condition) -> Result<()> {
        let is_new_step = self.stepper.begin(step, condition)?;
        self.mesh.follow(&mut self.stepper, condition, step, is_new_step)?;
        if let Condition::Neumann { stress: Some(stress), .. } = condition {
            let Stepper { space, problem, deformed, .. } = &mut self.stepper;
            deformed.add_load(space.split_mut(&mut problem.load).0, |node| stress.as_chunks().0[node]);
        }
        agree(self.stepper.space.communicator(), self.evaluate_formulas(step.end))?;
        self.prepare_conditions(step.end)?;
        if self.is_closed {
            self.stepper.problem.update_ghosts(&mut self.stepper.unknowns);
            check_mass_balance(&self.stepper, &self.mesh.positions)?;
        }
        self.solve_until_conditions_agree()?;
        self.accept(step, condition);
        Ok(())
    }

    /// Sets the sources, the loads and the prescribed values for a step that ends at `time`.
    fn evaluate_formulas(&mut self, time: f64) -> Result<()> {
        self.add_mass_source(time)?;
        self.rate = 1.0 / self.stepper.step_rule.size;
        for (source, material) in self.source.chunks_mut(self.mesh.positions.len()).zip(&self.materials) {
            let inertia = material.density * self.rate;
            self.stepper.fill_from_velocity(source, |earlier, _| inertia * earlier);
        }
        let Stepper { space, problem, boundaries, unknowns, .. } = &mut self.stepper;
        let positions = &self.mesh.positions;
        if let Some(force) = &mut self.body_force {
            force.add_to(&mut self.source, space, positions, time)?;
            force.add_load(problem, positions, unknowns);
        }
        boundaries.add_loads(space, positions, time, space.split_mut(&mut problem.load).0)?;
        boundaries.for_each_prescribed(positions, time, |node, i, value| unknowns[D * node + i] = value)
    }

    fn add_mass_source(&mut self, time: f64) -> Result<()> {
        let Some(mass_source) = &self.mass_source else { return Ok(()) };
        // The source of momentum is set afterwards, so its memory is free until then.
        mass_source.at_all(&self.mesh.positions, time, |node, value| self.source[node][0] = value)?;
        let source = &self.source[..self.mesh.positions.len()];
        self.stepper.problem.add_load(&MassSource, &fields(&self.mesh, source), &self.stepper.unknowns);
        Ok(())
    }

    fn prepare_conditions(&mut self, time: f64) -> Result<()> {
        self.prescribe_by_conditions(time)?;
        for condition in &mut self.conditions {
            condition.prepare(&mut self.stepper, &self.mesh.positions, time)?;
        }
        Ok(())
    }

    pub fn prescribe_by_conditions(&mut self, time: f64) -> Result<()> {
        for condition in &mut self.conditions {
            condition.prescribe(&mut self.stepper, &self.mesh.positions, time)?;
        }
        Ok(())
    }

    /// One solve is enough, unless a boundary condition has had to assume the velocity.
    fn solve_until_conditions_agree(&mut self) -> Result<()> {
        for _ in 0..MOST_SOLVES {
            self.solve()?;
            if self.conditions_agree() {
                return Ok(());
            }
            for condition in &mut self.conditions {
                condition.reassume(&mut self.stepper, &self.mesh.positions);
            }
        }
        self.stepper.reject();
        Err(Error::new("the flow that enters through the boundaries with `backflow` does not settle")
            .help("there may be no steady state: remove time.steady, and run in time"))
    }

    fn conditions_agree(&self) -> bool {
        let mismatches = self.conditions.iter().filter_map(|c| c.mismatch(&self.stepper, &self.mesh.positions));
        let pairs = mismatches.map(|mismatch| [mismatch.difference, mismatch.speed]);
        let Some(mut largest) = pairs.reduce(|a, b| [a[0].max(b[0]), a[1].max(b[1])]) else { return true };
        self.stepper.space.communicator().largest_each(&mut largest);
        let [difference, speed] = largest;
        difference <= MISMATCH_TOLERANCES * self.stepper.problem.options.tolerance * speed
    }

    fn solve(&mut self) -> Result<()> {
        let fields = fields(&self.mesh, &self.source);
        let Stepper { problem, unknowns, state, .. } = &mut self.stepper;
        let flow = Flow::new(&self.materials, self.rate, self.has_convection);
        let last_solution = Some(state.unknowns.latest());
        let outcome = if self.is_upwinded {
            problem.solve_safely(&Upwinded(flow), fields, 0.0, unknowns, last_solution)
        } else {
            problem.solve_safely(&flow, fields, 0.0, unknowns, last_solution)
        };
        outcome.map_err(|failure| {
            self.stepper.reject();
            explain_failure(failure, &self.stepper, &self.mesh, &flow, &self.open_boundaries)
        })
    }

    /// Works out what the coupling may ask of the solved step.
    fn accept(&mut self, step: Step, condition: Condition) {
        if let Some(mut reactions) = self.stepper.reactions.take() {
            self.measure(&mut reactions, &self.stepper.unknowns);
            self.stepper.reactions = Some(reactions);
        }
        if self.stepper.writes_loads {
            self.stepper.deformed.move_to(&self.stepper.space, &self.mesh.positions);
        }
        if let Condition::Neumann { .. } = condition {
            self.mesh.move_interface_with_fluid(&self.stepper);
        }
        self.stepper.accept(step);
    }

    /// Takes the solved step into the state.
    pub fn advance_state(&mut self, step: Step) {
        self.mesh.advance_state(&mut self.stepper);
        for condition in &mut self.conditions {
            condition.advance_state(&mut self.stepper);
        }
        self.stepper.advance_state(step);
    }

    /// Measures the forces that the flow with these `unknowns` exerts on a part of the boundary.
    pub fn measure(&self, reactions: &mut Reactions<D>, unknowns: &[f64]) {
        let space = &self.stepper.space;
        let fields = fields(&self.mesh, &self.source);
        if self.is_upwinded {
            reactions.measure(space, &Upwinded(self.equations()), &fields, unknowns);
        } else {
            reactions.measure(space, &self.equations(), &fields, unknowns);
        }
        if let Some(force) = &self.body_force {
            force.add_forces(reactions, space, &self.mesh.positions, unknowns);
        }
    }
}

/// The known fields of the flow's equations.
fn fields<'a, const D: usize>(mesh: &'a MovingMesh<D>, source: &'a [[f64; D]]) -> Fields<'a, D> {
    Fields::new(&mesh.positions, source, &mesh.velocity)
}
