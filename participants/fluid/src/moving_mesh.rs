//! The fluid's mesh within a step: where the coupling puts its interface, and where that takes its nodes.

use robin_fsi_adapters::{Condition, Step};
use robin_fsi_common::{State, Stepper};
use robin_fsi_fem::tensor::{determinant, plus_identity};
use robin_fsi_fem::{Point, Space};
use robin_fsi_input::{Error, Result};
use robin_fsi_mesh::point::show;
use robin_fsi_solvers::parallel;
use robin_fsi_solvers::vector::PIECE;

use crate::mesh_motion::{MeshMotion, Outcome};

pub struct MovingMesh<const D: usize> {
    /// This is `None` for Stokes flow, whose mesh stays in place.
    motion: Option<MeshMotion<D>>,
    /// Whether the mesh has last moved by the motion that resists inversion.
    resists_inversion: bool,
    pub displacement: Vec<[f64; D]>,
    pub positions: Vec<[f64; D]>,
    pub velocity: Vec<[f64; D]>,
    /// The displacement of the interface at the end of the step. It changes even if the mesh stays in place.
    pub interface_displacement: Vec<f64>,
    /// The earlier displacement of the interface, from which the integrator takes its velocity.
    interface_base: Vec<f64>,
}

impl<const D: usize> MovingMesh<D> {
    pub fn new(stepper: &Stepper<D>, motion: Option<MeshMotion<D>>) -> Self {
        let nodes = &stepper.space.nodes;
        Self {
            motion,
            resists_inversion: false,
            displacement: vec![[0.0; D]; nodes.len()],
            positions: nodes.clone(),
            velocity: vec![[0.0; D]; nodes.len()],
            interface_displacement: stepper.state.trace.latest.clone(),
            interface_base: stepper.state.trace.latest.clone(),
        }
    }

    /// Moves the interface and the mesh as `condition` says. A Dirichlet condition also sets the interface's velocity.
    pub fn follow(
        &mut self,
        stepper: &mut Stepper<D>,
        condition: Condition,
        step: Step,
        is_new_step: bool,
    ) -> Result<()> {
        let step_rule = stepper.step_rule;
        step_rule.fill(&mut self.interface_base, stepper.state.trace.past(), |base, _| base);
        match condition {
            Condition::Robin { displacement: Some(displacement), .. }
            | Condition::Dirichlet { displacement: Some(displacement), .. } => {
                self.interface_displacement.copy_from_slice(displacement);
            }
            Condition::Dirichlet { velocity: Some(velocity), .. } => {
                for index in 0..velocity.len() {
                    self.interface_displacement[index] = self.interface_base[index] + step_rule.size * velocity[index];
                }
            }
            _ => return Ok(()),
        }
        self.move_nodes(stepper, step.end, is_new_step.then_some(step.size))?;

        let displacement = self.displacement.as_flattened();
        let rate = 1.0 / step_rule.size;
        step_rule.fill(self.velocity.as_flattened_mut(), stepper.state.displacement.past(), |base, index| {
            (displacement[index] - base) * rate
        });
        match condition {
            Condition::Dirichlet { velocity: Some(velocity), .. } => {
                stepper.set_interface_velocity(|index, _| velocity[index]);
            }
            Condition::Dirichlet { .. } => stepper.set_interface_velocity(|index, _| {
                (self.interface_displacement[index] - self.interface_base[index]) / step_rule.size
            }),
            _ => {}
        }
        Ok(())
    }

    /// Extends the interface's displacement to all nodes, at the time `end`. `new_step` is the size of a step that has
    /// not been tried before.
    fn move_nodes(&mut self, stepper: &mut Stepper<D>, end: f64, new_step: Option<f64>) -> Result<()> {
        let Some(motion) = &mut self.motion else { return Ok(()) };
        let target = self.interface_displacement.as_chunks().0;
        let outcome = motion.follow(stepper, target, end, new_step, &mut self.displacement)?;
        self.resists_inversion = matches!(outcome, Outcome::Resisting);
        self.update_positions(&stepper.space);
        if let Outcome::Inverted = outcome {
            stepper.reject();
            return Err(self.inverted_cell_error(&stepper.space));
        }
        Ok(())
    }

    fn update_positions(&mut self, space: &Space<D>) {
        parallel::fill(PIECE / 2, &mut self.positions, |node| {
            std::array::from_fn(|i| space.nodes[node][i] + self.displacement[node][i])
        });
    }

    /// Moves the interface by the velocity of the solved step, as a Neumann condition asks.
    pub fn move_interface_with_fluid(&mut self, stepper: &Stepper<D>) {
        let Stepper { space, problem, unknowns, step_rule, .. } = stepper;
        problem.interface.restrict(space.split(unknowns).0, &mut self.interface_displacement);
        for (value, base) in self.interface_displacement.iter_mut().zip(&self.interface_base) {
            *value = base + step_rule.size * *value;
        }
    }

    /// Takes the mesh of the solved step into the stepper's state.
    pub fn advance_state(&mut self, stepper: &mut Stepper<D>) {
        let Stepper { state, step_rule, .. } = stepper;
        state.trace.push(step_rule, |index| self.interface_displacement[index]);
        state.displacement.push(step_rule, |index| self.displacement.as_flattened()[index]);
        state.mesh_resists = self.resists_inversion;
    }

    /// Starts a run with the interface at `displacement`.
    pub fn start_displaced(&mut self, stepper: &mut Stepper<D>, displacement: &[f64]) {
        self.interface_displacement.copy_from_slice(displacement);
        stepper.state.trace.latest.copy_from_slice(displacement);
        // A mesh that cannot move fails again in the first step, which reports it.
        if self.move_nodes(stepper, 0.0, None).is_ok() {
            stepper.state.mesh_resists = self.resists_inversion;
            stepper.state.displacement.latest.copy_from_slice(self.displacement.as_flattened());
        }
    }

    /// Puts the mesh where it was in `state`.
    pub fn resume(&mut self, space: &Space<D>, state: &State) {
        self.displacement.as_flattened_mut().copy_from_slice(&state.displacement.latest);
        self.interface_displacement.copy_from_slice(&state.trace.latest);
        self.update_positions(space);
    }

    /// Tells the motion the least volume ratio of the current mesh, which spares it a check of its own.
    pub fn record_least_ratio(&mut self, ratio: f64) {
        if let Some(motion) = &mut self.motion {
            motion.record_ratio(self.interface_displacement.as_chunks().0, ratio);
        }
    }

    pub fn inverted_cell_error(&self, space: &Space<D>) -> Error {
        let volume_ratio = |point: &Point<D>| determinant(&plus_identity(&point.gradient(&self.displacement)));
        let (position, _) = space.place_of_least(&space.nodes, volume_ratio);
        Error::new(format!("the moving mesh has an inverted cell at {}", show(&position))).help(
            "the solid moves farther than any mesh can follow, or touches another boundary. Check the units of its \
             stiffness and of the loads; then try a smaller time.window",
        )
    }
}
