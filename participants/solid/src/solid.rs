//! The solid, and its time step.

use robin_fsi_adapters::{Condition, Frame, Step};
use robin_fsi_common::{DerivedField, Exact, Stepper, Vector, agree};
use robin_fsi_fem::{Fields, Point};
use robin_fsi_input::{Error, Result};
use robin_fsi_mesh::point::show;
use robin_fsi_solvers::vector::{add_scaled, copy};

use crate::condition::{DisplacementStep, SolidCondition};
use crate::fibres::FibreDirections;
use crate::fields::SolidState;
use crate::flux::{StepFactors, with_elasticity};
use crate::follower::FollowerPressure;
use crate::material::Material;
use crate::unloaded::UnloadedShape;

/// A stress acts on the deformed area, which is updated between solves at most this often.
const MOST_AREA_UPDATES: usize = 50;
/// The forces of a stress need not settle beyond this fraction, which is near the rounding error.
const SMALLEST_FORCE_CHANGE: f64 = 1e-12;

pub struct Solid<const D: usize> {
    pub stepper: Stepper<D>,
    /// The material of each part of the mesh.
    pub materials: Vec<Material>,
    /// The body force in each part of the mesh.
    pub body_forces: Vec<Option<Vector<D>>>,
    /// The source of momentum at every node, once for each part of the mesh.
    pub source: Vec<[f64; D]>,
    pub conditions: Vec<Box<dyn SolidCondition<D>>>,
    pub followers: Vec<FollowerPressure>,
    /// The pressure on the interface under which the solid has the shape of its mesh, and the traction that it exerts.
    pub prestress: Option<f64>,
    pub prestress_traction: Option<Vec<f64>>,
    /// The constant traction at each interface node that helps a prestressed wall to keep its shape. Most need none.
    pub holding_traction: Vec<[f64; D]>,
    pub unloaded: UnloadedShape<D>,
    pub fibre_directions: FibreDirections,
    /// The families of fibres on the mesh, for output.
    pub nodal_fibres: Vec<DerivedField>,
    /// The unknowns of a solid at rest, with the last pressure. A solve that fails starts again from them.
    pub resting: Vec<f64>,
    /// The earlier displacement of the mesh, from which the integrator takes the step's velocity.
    pub base: Vec<f64>,
    /// The displacement at the end of the last solved step.
    pub reached: Vec<f64>,
    /// The deformed positions of the nodes, if a step has needed them.
    pub positions: Vec<[f64; D]>,
    /// The nodal forces of a stress on the interface, on the current area and on the one before it.
    pub stress_forces: Vec<f64>,
    pub earlier_stress_forces: Vec<f64>,
    pub derived_fields: Vec<DerivedField>,
    pub exact: Exact,
}

impl<const D: usize> Solid<D> {
    /// The current state, at this `displacement` from the unloaded shape.
    pub fn state_at<'a>(&'a self, displacement: &'a [[f64; D]]) -> SolidState<'a, D> {
        let Stepper { space, state, .. } = &self.stepper;
        let fields = Fields { motion: displacement, ..self.unloaded.fields(&self.source) };
        SolidState { space, fields, pressure: space.split(state.unknowns.latest()).1, materials: &self.materials }
    }

    /// Takes one step under the coupling's `condition` on the interface.
    pub fn advance(&mut self, step: Step, condition: Condition) -> Result<()> {
        self.stepper.begin(step, condition)?;
        let factors = StepFactors::new(self.stepper.step_rule.size);
        agree(self.stepper.space.communicator(), self.prepare(factors, condition, step.end))?;
        match condition {
            Condition::Neumann { stress: Some(stress), .. } => self.solve_under_stress(factors, stress)?,
            _ => self.solve(factors)?,
        }
        self.accept(factors, step);
        Ok(())
    }

    /// Sets the source, the loads and the prescribed values for a step that ends at `time`.
    fn prepare(&mut self, factors: StepFactors, condition: Condition, time: f64) -> Result<()> {
        let stepper = &mut self.stepper;
        stepper.step_rule.fill(&mut self.base, stepper.state.displacement.past(), |base, _| base);
        let base = &self.base;
        self.unloaded.displace(base);
        let from_unloaded = &self.unloaded.displacement;
        for (part, source) in self.source.chunks_mut(stepper.space.nodes.len()).enumerate() {
            let Material { density, recoil, .. } = self.materials[part];
            let inertia = density * factors.rate;
            stepper.fill_from_velocity(source, |earlier, index| {
                inertia * earlier - recoil * from_unloaded.as_flattened()[index]
            });
            if let Some(force) = &self.body_forces[part] {
                force.add_to(source, &stepper.space.nodes, time)?;
            }
        }
        match condition {
            Condition::Dirichlet { displacement: Some(displacement), .. } => {
                stepper.set_interface_velocity(|index, unknown| (displacement[index] - base[unknown]) / factors.step);
            }
            Condition::Dirichlet { velocity: Some(velocity), .. } => {
                stepper.set_interface_velocity(|index, _| velocity[index]);
            }
            _ => {}
        }
        let Stepper { space, problem, boundaries, unknowns, .. } = stepper;
        boundaries.add_loads(space, &space.nodes, time, space.split_mut(&mut problem.load).0)?;
        if !self.holding_traction.is_empty() {
            problem.interface.add_load(space.split_mut(&mut problem.load).0, |node| self.holding_traction[node]);
        }
        boundaries.for_each_prescribed(&space.nodes, time, |node, i, displacement| {
            unknowns[D * node + i] = (displacement - base[D * node + i]) / factors.step;
        })?;
        for follower in &self.followers {
            follower.prepare(stepper, time, base.as_chunks().0, factors.step)?;
        }
        let step = DisplacementStep { base: from_unloaded, size: factors.step, is_static: factors.rate == 0.0 };
        self.conditions.iter().try_for_each(|condition| condition.prepare(stepper, &step))
    }

    fn solve(&mut self, factors: StepFactors) -> Result<()> {
        let Stepper { space, problem, unknowns, state, .. } = &mut self.stepper;
        let fields = self.unloaded.fields(&self.source);
        space.split_mut(&mut self.resting).1.copy_from_slice(space.split(state.unknowns.latest()).1);
        let outcome = with_elasticity!(&self.materials, factors, physics => {
            problem.solve_safely(&physics, fields, 1.0 / factors.step, unknowns, Some(&self.resting))
        });
        outcome.map_err(|failure| {
            self.stepper.reject();
            let singular_help =
                "hold the solid, with a clamped boundary or a recoil, so that it can neither slide nor turn";
            self.stepper.explain(failure, || self.inverted_cell_error(factors.step), singular_help)
        })
    }

    /// Solves again and again, until the deformed area on which the `stress` acts no longer changes.
    fn solve_under_stress(&mut self, factors: StepFactors, stress: &[f64]) -> Result<()> {
        self.stress_forces.fill(0.0);
        self.stepper.problem.update_ghosts(&mut self.stepper.unknowns);
        let communicator = self.stepper.space.communicator();
        let tolerance = self.stepper.problem.options.tolerance.max(SMALLEST_FORCE_CHANGE);
        for update in 0..MOST_AREA_UPDATES {
            self.deform_interface(factors.step);
            std::mem::swap(&mut self.stress_forces, &mut self.earlier_stress_forces);
            self.stepper.integrate(Frame::Current, stress, &mut self.stress_forces);
            // The load holds the earlier forces, so only their excess over the new ones is taken off it.
            let excess = &mut self.earlier_stress_forces;
            add_scaled(excess, -1.0, &self.stress_forces);
            if update > 0 && communicator.norm(excess) <= tolerance * communicator.norm(&self.stress_forces) {
                return Ok(());
            }
            self.stepper.add_forces(excess, -1.0);
            self.solve(factors)?;
        }
        Err(Error::new("the interface's area and the stress on it do not settle").help("try a smaller time.window"))
    }

    /// Gives the deformed interface the areas of the current unknowns, unless the solid has no deformed shape.
    fn deform_interface(&mut self, step: f64) {
        if self.materials.iter().all(|material| material.law.is_geometrically_linear()) {
            return;
        }
        let Stepper { space, deformed, unknowns, .. } = &mut self.stepper;
        self.positions.copy_from_slice(&space.nodes);
        add_scaled(self.positions.as_flattened_mut(), 1.0, &self.base);
        add_scaled(self.positions.as_flattened_mut(), step, space.split(unknowns).0.as_flattened());
        deformed.move_to(space, &self.positions);
    }

    /// Works out what the coupling may ask of the solved step.
    fn accept(&mut self, factors: StepFactors, step: Step) {
        if let Stepper { reactions: Some(reactions), space, unknowns, .. } = &mut self.stepper {
            let fields = self.unloaded.fields(&self.source);
            with_elasticity!(&self.materials, factors, physics => reactions.measure(space, &physics, &fields, unknowns));
            self.deform_interface(factors.step);
        }
        let unknowns = &mut self.stepper.unknowns;
        copy(&mut self.reached, &self.base);
        add_scaled(&mut self.reached, factors.step, unknowns);
        // The unknown of a steady solve is a change of the displacement, and the velocity is zero.
        if step.size.is_infinite() {
            unknowns[..self.base.len()].fill(0.0);
        }
        self.stepper.accept(step);
    }

    /// Takes the solved step into the state.
    pub fn advance_state(&mut self, step: Step) {
        let Stepper { state, step_rule, .. } = &mut self.stepper;
        state.displacement.push(step_rule, |index| self.reached[index]);
        self.stepper.advance_state(step);
    }

    fn inverted_cell_error(&self, step: f64) -> Error {
        let Stepper { space, unknowns, .. } = &self.stepper;
        let mut displacement = self.unloaded.displacement.clone();
        add_scaled(displacement.as_flattened_mut(), step, space.split(unknowns).0.as_flattened());
        let volume_ratio =
            |point: &Point<D>| self.materials[space.mesh.part(point.cell)].volume_ratio(&point.gradient(&displacement));
        let (position, _) = space.place_of_least(&self.unloaded.positions, volume_ratio);
        Error::new(format!("the solid has an inverted cell at {}", show(&position)))
            .help("it is too soft for its load. Check the units of both; then try a smaller time.window")
    }
}
