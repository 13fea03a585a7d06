//! The part of a step that is the same for both participants.

use std::sync::Arc;
use std::time::{Duration, Instant};

use robin_fsi_adapters::{Condition, InterfaceMesh, Step};
use robin_fsi_fem::{Failure, Problem, SolverOptions, Space, Surface};
use robin_fsi_input::{Error, Result};
use robin_fsi_mesh::point::show;
use robin_fsi_solvers::{History, Stop};

use crate::{Boundaries, Region, State, Work};

pub struct Stepper<const D: usize> {
    pub space: Arc<Space<D>>,
    pub problem: Problem<D>,
    pub boundaries: Boundaries<D>,
    pub interface: InterfaceMesh,
    pub state: State,
    /// The unknowns being solved for.
    pub unknowns: Vec<f64>,
    /// The step that `unknowns` last solved.
    solved: Option<Step>,
    started: Instant,
    busy: Duration,
}

impl<const D: usize> Stepper<D> {
    pub fn new(
        region: &Region<D>,
        boundaries: Boundaries<D>,
        unknowns: Vec<f64>,
        displacement: Vec<f64>,
    ) -> Result<Self> {
        let (space, solver) = (region.space.clone(), &region.settings.solver);
        let surface = Surface::new(&space, region.interface.clone());
        let coordinates = surface.nodes.iter().flat_map(|&node| space.nodes[node as usize]).collect();
        let interface = InterfaceMesh::new(D, coordinates, surface.linear_facets(&space)).map_err(Error::new)?;
        let options = SolverOptions {
            method: solver.method,
            tolerance: solver.tolerance.0,
            max_iterations: solver.max_iterations.get() as usize,
        };
        let has_pressure = unknowns.len() == space.unknowns(true);
        Ok(Self {
            problem: Problem::new(space.clone(), has_pressure, boundaries.constraints(&space), surface, options),
            state: State { unknowns: History::new(unknowns.clone()), displacement },
            space,
            boundaries,
            interface,
            unknowns,
            solved: None,
            started: Instant::now(),
            busy: Duration::ZERO,
        })
    }

    /// Makes the first guess, and starts the load with the interface condition. Returns whether the step is new, and
    /// not a correction of the last.
    pub fn begin(&mut self, step: Step, condition: Condition) -> Result<bool> {
        self.started = Instant::now();
        let is_new = self.solved != Some(step);
        // A correction starts from the solve before it.
        if is_new {
            self.state.unknowns.predict(step.size, &mut self.unknowns);
        }
        if self.solved.take().is_none_or(|last| last.size != step.size) {
            self.problem.discard_jacobian();
        }
        self.problem.start_load(match condition {
            Condition::Robin { coefficient, wave, .. } => Some((coefficient, wave)),
            Condition::Alone => None,
            _ => return Err(Error::new("this participant cannot take the scheme's interface condition")),
        });
        Ok(is_new)
    }

    /// Takes the solved unknowns into the state.
    pub fn accept(&mut self, step: Step) {
        self.state.unknowns.push(&self.unknowns, step.size, self.space.unknowns(false));
        self.solved = Some(step);
        self.busy += self.started.elapsed();
    }

    pub fn work(&self) -> Work {
        let counts = self.problem.counts();
        Work {
            solves: counts.solves,
            iterations: counts.iterations,
            factorisations: counts.factorisations,
            busy: self.busy,
            is_iterative: self.problem.is_iterative(),
        }
    }

    pub fn velocity(&self) -> &[[f64; D]] {
        self.space.split(self.state.unknowns.latest()).0
    }

    pub fn displacement(&self) -> &[[f64; D]] {
        self.state.displacement.as_chunks().0
    }

    /// Words a failure. `inverted` makes the error for an inverted cell, and `singular` is the likely remedy for a
    /// singular matrix.
    pub fn explain(&self, failure: Failure, inverted: impl FnOnce() -> Error, singular: &str) -> Error {
        let place = |unknown: usize| show(&self.space.nodes[self.space.node_of_unknown(unknown)]);
        match failure {
            Failure::Inverted => inverted(),
            Failure::Newton(Stop::Singular(_)) => Error::new("the equations have no single solution").help(singular),
            Failure::Newton(Stop::NotFinite) => {
                let pairs = self.unknowns.iter().zip(&self.problem.load);
                let sizes = pairs.map(|(unknown, load)| unknown.abs() + load.abs()).enumerate();
                let largest = sizes.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).map_or(0, |found| found.0);
                Error::new(format!("the solution is not finite; it and its load are largest at {}", place(largest)))
                    .help("check the units of loads and materials, and try a smaller time.window")
            }
            Failure::Newton(Stop::Stalled { iterations, change, unknown }) => Error::new(format!(
                "Newton's method stalled after {iterations} iterations, at a relative change of {change:.1e}, largest at {}",
                place(unknown)
            ))
            .help("try a smaller time.window, a load that grows gently, a finer mesh there, or more solver.max_iterations"),
        }
    }
}
