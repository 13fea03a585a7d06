//! The solid, and its time step.

use std::sync::Arc;

use robin_fsi_adapters::{Condition, Frame, Step};
use robin_fsi_common::{DerivedField, Exact, Stepper, Vector, agree};
use robin_fsi_fem::{Fields, Point};
use robin_fsi_input::{Error, Result};
use robin_fsi_mesh::point::show;
use robin_fsi_solvers::vector::add_scaled;

use crate::condition::{DisplacementStep, SolidCondition};
use crate::flux::Elasticity;
use crate::material::Material;

/// A stress acts on the deformed area, which is updated between solves at most this often.
const MOST_AREA_UPDATES: usize = 50;
/// The forces of a stress need not settle beyond this fraction, which is near the rounding error.
const SMALLEST_FORCE_CHANGE: f64 = 1e-12;

pub struct Solid<const D: usize> {
    pub stepper: Stepper<D>,
    /// The material of each part of the mesh.
    pub materials: Arc<[Material]>,
    /// The body force in each part of the mesh.
    pub body_forces: Vec<Option<Vector<D>>>,
    /// The source of momentum at every node, once for each part of the mesh.
    pub source: Vec<[f64; D]>,
    pub conditions: Vec<Box<dyn SolidCondition<D>>>,
    /// The earlier displacement, from which the integrator takes the step's velocity.
    pub base: Vec<f64>,
    /// The deformed positions of the nodes, if a step has needed them.
    pub positions: Vec<[f64; D]>,
    /// The nodal forces of a stress on the interface, on the current area and on the one before it.
    pub stress_forces: Vec<f64>,
    pub earlier_stress_forces: Vec<f64>,
    pub derived_fields: Vec<DerivedField>,
    pub exact: Exact,
}

impl<const D: usize> Solid<D> {
    pub fn material_at(&self, point: &Point<D>) -> &Material {
        &self.materials[self.stepper.space.mesh.part(point.cell)]
    }

    /// Takes one step under the coupling's `condition` on the interface.
    pub fn advance(&mut self, step: Step, condition: Condition) -> Result<()> {
        self.stepper.begin(step, condition)?;
        let materials = self.materials.clone();
        let physics = Elasticity::new(&materials, self.stepper.bdf_step.size);
        agree(self.stepper.space.communicator(), self.prepare(&physics, condition, step.end))?;
        match condition {
            Condition::Neumann { stress: Some(stress), .. } => self.solve_under_stress(&physics, stress)?,
            _ => self.solve(&physics)?,
        }
        self.accept(&physics, step);
        Ok(())
    }

    /// Sets the source, the loads and the prescribed values for a step that ends at `time`.
    fn prepare(&mut self, physics: &Elasticity, condition: Condition, time: f64) -> Result<()> {
        let stepper = &mut self.stepper;
        stepper.bdf_step.fill(&mut self.base, stepper.state.displacement.both(), |base, _| base);
        let base = &self.base;
        for (part, source) in self.source.chunks_mut(stepper.space.nodes.len()).enumerate() {
            let Material { density, recoil, .. } = self.materials[part];
            let inertia = density * physics.rate;
            stepper.fill_from_velocity(source, |earlier, index| inertia * earlier - recoil * base[index]);
            if let Some(force) = &self.body_forces[part] {
                force.add_to(source, &stepper.space.nodes, time)?;
            }
        }
        match condition {
            Condition::Dirichlet { displacement: Some(displacement), .. } => {
                stepper.set_interface_velocity(|index, unknown| (displacement[index] - base[unknown]) / physics.step);
            }
            Condition::Dirichlet { velocity: Some(velocity), .. } => {
                stepper.set_interface_velocity(|index, _| velocity[index]);
            }
            _ => {}
        }
        let Stepper { space, problem, boundaries, unknowns, .. } = stepper;
        boundaries.add_loads(space, &space.nodes, time, space.split_mut(&mut problem.load).0)?;
        boundaries.for_each_prescribed(&space.nodes, time, |node, i, displacement| {
            unknowns[D * node + i] = (displacement - base[D * node + i]) / physics.step;
        })?;
        let step = DisplacementStep { base: base.as_chunks().0, size: physics.step, is_static: physics.rate == 0.0 };
        self.conditions.iter().try_for_each(|condition| condition.prepare(stepper, &step))
    }

    fn solve(&mut self, physics: &Elasticity) -> Result<()> {
        let Stepper { space, problem, unknowns, .. } = &mut self.stepper;
        let fields = Fields { positions: &space.nodes, source: &self.source, motion: self.base.as_chunks().0 };
        problem.solve_safely(physics, fields, 1.0 / physics.step, unknowns, None).map_err(|failure| {
            self.stepper.reject();
            let singular_help =
                "hold the solid, with a clamped boundary or a recoil, so that it can neither slide nor turn";
            self.stepper.explain(failure, || self.inverted_cell_error(physics.step), singular_help)
        })
    }

    /// Solves again and again, until the deformed area on which the `stress` acts no longer changes.
    fn solve_under_stress(&mut self, physics: &Elasticity, stress: &[f64]) -> Result<()> {
        self.stress_forces.fill(0.0);
        self.stepper.problem.update_ghosts(&mut self.stepper.unknowns);
        let communicator = self.stepper.space.communicator();
        let tolerance = self.stepper.problem.options.tolerance.max(SMALLEST_FORCE_CHANGE);
        for update in 0..MOST_AREA_UPDATES {
            self.deform_interface(physics.step);
            std::mem::swap(&mut self.stress_forces, &mut self.earlier_stress_forces);
            self.stepper.integrate(Frame::Current, stress, &mut self.stress_forces);
            // The load holds the earlier forces, so only their excess over the new ones is taken off it.
            let excess = &mut self.earlier_stress_forces;
            add_scaled(excess, -1.0, &self.stress_forces);
            if update > 0 && communicator.norm(excess) <= tolerance * communicator.norm(&self.stress_forces) {
                return Ok(());
            }
            self.stepper.add_forces(excess, -1.0);
            self.solve(physics)?;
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
        add_scaled(self.positions.as_flattened_mut(), step, unknowns);
        deformed.move_to(space, &self.positions);
    }

    /// Takes the solved step into the state.
    fn accept(&mut self, physics: &Elasticity, step: Step) {
        if let Stepper { reactions: Some(reactions), space, unknowns, .. } = &mut self.stepper {
            let fields = Fields { positions: &space.nodes, source: &self.source, motion: self.base.as_chunks().0 };
            reactions.measure(space, physics, &fields, unknowns);
            self.deform_interface(physics.step);
        }
        let Stepper { state, unknowns, .. } = &mut self.stepper;
        state.displacement.push(|index| self.base[index] + physics.step * unknowns[index]);
        // The unknown of a steady solve is a change of the displacement, and the velocity is zero.
        if step.size.is_infinite() {
            unknowns.fill(0.0);
        }
        self.stepper.accept(step);
    }

    fn inverted_cell_error(&self, step: f64) -> Error {
        let Stepper { space, unknowns, .. } = &self.stepper;
        let mut displacement = self.base.clone();
        add_scaled(&mut displacement, step, unknowns);
        let displacement = displacement.as_chunks().0;
        let volume_ratio = |point: &Point<D>| self.material_at(point).volume_ratio(&point.gradient(displacement));
        let (position, _) = space.place_of_least(&space.nodes, volume_ratio);
        Error::new(format!("the solid has an inverted cell at {}", show(&position)))
            .help("it is too soft for its load. Check the units of both; then try a smaller time.window")
    }
}
