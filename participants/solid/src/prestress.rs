//! Finds the unloaded shape of a solid whose mesh shows it under a pressure.
//!
//! The loaded shape is known, so all loads act on known areas, and one steady solve gives the displacement that has led to
//! it. The steps in time then start from that displacement, with the same discrete equations. So they start in balance.
//!
//! An imaged wall may have no such shape, because it would have to bend too far. So springs on the interface hold it at first,
//! and are weakened step by step. If they cannot be removed, their last forces stay as a constant load.

use robin_fsi_common::{Stepper, Unloading, agree};
use robin_fsi_fem::{Fields, NormalFlux};
use robin_fsi_input::{Error, Result};
use robin_fsi_mesh::point::difference;

use crate::condition::DisplacementStep;
use crate::flux::{StepFactors, with_elasticity};
use crate::solid::Solid;

/// The imbalance that the last solve leaves would move the wall, so it is solved at least this far. The solves that lead up to
/// it need only the second tolerance.
const TOLERANCE: f64 = 1e-10;
const ROUGH_TOLERANCE: f64 = 1e-3;
/// A solve that needs more steps of Newton's method has started too far away.
const MOST_STEPS: usize = 25;
/// The springs are weakened by the first factor. After each failure its root is taken, down to the second.
const WEAKENING: [f64; 2] = [8.0, 1.5];
/// Springs that bear less than this fraction of the pressure are removed, and more than the second is no prestress at all.
const NEGLIGIBLE_SUPPORT: f64 = 0.01;
const LARGEST_SUPPORT: f64 = 0.6;
/// The fibres turn as the solid unloads. The solve is repeated until they turn by less than this angle, or this often.
const FIBRE_TOLERANCE: f64 = 1e-3;
const MOST_FIBRE_UPDATES: usize = 8;

/// A solution of the inverse problem.
#[derive(Clone)]
struct Stage {
    unknowns: Vec<f64>,
    /// The stiffness of the springs per area, and the root mean square of their traction, relative to the pressure.
    springs: f64,
    support: f64,
}

impl<const D: usize> Solid<D> {
    /// Sets the unloaded shape for this `pressure` on the interface, and the other loads at the time zero.
    pub fn find_unloaded_shape(&mut self, pressure: f64) -> Result<Unloading> {
        agree(self.stepper.space.communicator(), self.apply_initial_loads(pressure))?;
        let usual_options = self.stepper.problem.options;
        self.stepper.problem.options.max_iterations = MOST_STEPS;
        self.stepper.problem.options.tolerance = ROUGH_TOLERANCE;
        let rough = self.weaken_springs(pressure).filter(|stage| stage.support <= LARGEST_SUPPORT);
        let rough = rough.map(|stage| self.turn_fibres(stage, pressure));
        self.stepper.problem.options = usual_options;
        self.stepper.problem.options.tolerance = usual_options.tolerance.min(TOLERANCE);
        let Some(stage) = rough.and_then(|stage| self.solve_stage(&stage, stage.springs, pressure)) else {
            return Err(Error::new("no unloaded shape was found that `prestress.pressure` inflates to the mesh").help(
                "the wall is too soft or too thin to keep this shape: check the units of the pressure and of the stiffness, \
                 or support the wall by `stiffness` on its outside",
            ));
        };

        let Stepper { space, problem, .. } = &mut self.stepper;
        problem.options = usual_options;
        problem.discard_jacobian();
        let (to_mesh, pressures) = space.split(&stage.unknowns);
        self.unloaded.to_mesh = to_mesh.to_vec();
        self.unloaded.positions = space.nodes.iter().zip(to_mesh).map(|(&node, &way)| difference(node, way)).collect();
        if stage.springs > 0.0 {
            let traction = |&node: &u32| to_mesh[node as usize].map(|component| -stage.springs * component);
            self.holding_traction = problem.interface.nodes.iter().map(traction).collect();
        }
        self.stepper.set_initial_pressure(pressures);
        Ok(Unloading { displacement: to_mesh.as_flattened().iter().map(|way| -way).collect(), support: stage.support })
    }

    /// The solution with the weakest springs that has been found.
    fn weaken_springs(&mut self, pressure: f64) -> Option<Stage> {
        let Stepper { space, unknowns, .. } = &self.stepper;
        let mut stage = Stage { unknowns: vec![0.0; unknowns.len()], springs: 0.0, support: 0.0 };
        // The first springs let the wall move by a small part of its thickness.
        let thickness = space.integrate(&space.nodes, |_| 1.0) / self.interface_area();
        let mut springs = self.materials[0].lame.mu.max(10.0 * pressure.abs()) / thickness;
        let mut weakening = WEAKENING[0];
        if let Some(without_springs) = self.solve_stage(&stage, 0.0, pressure) {
            return Some(without_springs);
        }
        stage = self.solve_stage(&stage, springs, pressure)?;
        while weakening >= WEAKENING[1] && stage.support > NEGLIGIBLE_SUPPORT {
            match self.solve_stage(&stage, springs / weakening, pressure) {
                Some(weaker) => (springs, stage) = (weaker.springs, weaker),
                None => weakening = weakening.sqrt(),
            }
        }
        let without_springs = (stage.support <= NEGLIGIBLE_SUPPORT).then(|| self.solve_stage(&stage, 0.0, pressure));
        Some(without_springs.flatten().unwrap_or(stage))
    }

    fn interface_area(&self) -> f64 {
        let Stepper { space, problem, .. } = &self.stepper;
        problem.interface.integrate_square(space, &vec![[1.0; D]; space.nodes.len()]) / D as f64
    }

    /// Lets the fibres follow the unloaded shape, and that shape follow the fibres.
    fn turn_fibres(&mut self, mut stage: Stage, pressure: f64) -> Stage {
        for _ in 0..MOST_FIBRE_UPDATES {
            let space = &self.stepper.space;
            let turned =
                self.fibre_directions.unloaded_families(space, &self.materials, space.split(&stage.unknowns).0);
            let [new, old] = [&turned, &self.unloaded.fibres].map(|fibres| fibres.as_flattened().as_flattened());
            let changes = new.as_flattened().iter().zip(old.as_flattened()).map(|(new, old)| (new - old).abs());
            if space.communicator().largest(changes.fold(0.0, f64::max)) < FIBRE_TOLERANCE {
                break;
            }
            let earlier = std::mem::replace(&mut self.unloaded.fibres, turned);
            let Some(next) = self.solve_stage(&stage, stage.springs, pressure) else {
                self.unloaded.fibres = earlier;
                break;
            };
            stage = next;
        }
        stage
    }

    fn apply_initial_loads(&mut self, pressure: f64) -> Result<()> {
        let stepper = &mut self.stepper;
        let Stepper { space, problem, boundaries, .. } = stepper;
        problem.start_load(None);
        for (source, force) in self.source.chunks_mut(space.nodes.len()).zip(&self.body_forces) {
            force.iter().try_for_each(|force| force.add_to(source, &space.nodes, 0.0))?;
        }
        let (load, _) = space.split_mut(&mut problem.load);
        NormalFlux::new(space, problem.interface.facets.clone()).add_normal_load(load, -pressure);
        boundaries.add_loads_off_interface(space, &space.nodes, 0.0, load)?;
        let zeros = &self.unloaded.displacement;
        for follower in self.followers.iter().filter(|follower| !follower.is_on_interface) {
            follower.prepare(stepper, 0.0, zeros, 0.0)?;
        }
        let step = DisplacementStep { base: zeros, size: 1.0, is_static: true };
        self.conditions.iter().try_for_each(|condition| condition.prepare(stepper, &step))
    }

    /// Solves with these `springs`, from an `earlier` solution.
    fn solve_stage(&mut self, earlier: &Stage, springs: f64, pressure: f64) -> Option<Stage> {
        let area = self.interface_area();
        let Stepper { space, problem, .. } = &mut self.stepper;
        let fields = Fields { positions: &space.nodes, ..self.unloaded.fields(&self.source) };
        let mut unknowns = earlier.unknowns.clone();
        problem.set_robin_coefficient(springs);
        let outcome = with_elasticity!(&self.materials, StepFactors::INVERSE, physics => {
            problem.solve(&physics, fields, 0.0, &mut unknowns)
        });
        outcome.inspect_err(|_| problem.discard_jacobian()).ok()?;
        let traction = springs * (problem.interface.integrate_square(space, space.split(&unknowns).0) / area).sqrt();
        Some(Stage { unknowns, springs, support: if traction > 0.0 { traction / pressure.abs() } else { 0.0 } })
    }
}
