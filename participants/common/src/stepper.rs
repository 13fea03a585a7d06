//! The part of a step that is the same for both participants.

use std::sync::Arc;
use std::time::{Duration, Instant};

use robin_fsi_adapters::{Condition, Frame, InterfaceMesh, Step};
use robin_fsi_fem::{Constraints, Failure, PressureRules, Problem, Reactions, SolverOptions, Space, Surface};
use robin_fsi_input::{Error, Result};
use robin_fsi_mesh::point::show;
use robin_fsi_solvers::{History, Report, Stop};

use crate::interface::interface_mesh;
use crate::responses::Responses;
use crate::{Boundaries, Integrator, InterfaceMode, Motion, Region, SolverWork, State, StepRule};

/// The errors of inexact solves can slow a coupling down. So a step that needs more solves than this gets exact ones.
const MOST_INEXACT_SOLVES: usize = 5;
/// A guess that foresees most of a change leaves less to the solve, but by no more than this factor.
const MOST_SLACK: f64 = 5.0;

/// A participant's time integrator, with its state and its discrete problem. A step goes from `begin`, through a solve of
/// the problem, to `accept` or `reject`. The state changes only if the coupling keeps the step, in `advance_state`.
pub struct Stepper<const D: usize> {
    pub space: Arc<Space<D>>,
    pub problem: Problem<D>,
    pub boundaries: Boundaries<D>,
    pub interface: InterfaceMesh,
    /// The interface with its deformed areas, where a step needs them.
    pub deformed: Surface,
    /// Whether the participant writes loads, which a peer may want per deformed area.
    pub writes_loads: bool,
    /// The forces on the interface, if its motion is prescribed.
    pub reactions: Option<Reactions<D>>,
    pub state: State,
    /// The name of each of the state's `outlets`.
    pub outlet_names: Vec<String>,
    /// The unknowns of the current step.
    pub unknowns: Vec<f64>,
    /// The coefficients of the current step.
    pub step_rule: StepRule,
    integrator: Integrator,
    spectral_radius: f64,
    /// This is `None` unless a coupling iterates, and its solves are inexact and iterative.
    responses: Option<Responses>,
    /// The step that `unknowns` last solved.
    solved: Option<Step>,
    /// That step, until it is taken into the state or forgotten.
    pub pending: Option<Step>,
    solves: usize,
    /// The last step that was begun, and how often.
    attempts: Option<(Step, usize)>,
    /// Whether the last step has failed in a way that another interface condition might avoid.
    pub may_retry: bool,
    started: Instant,
    /// The time that all steps have taken.
    busy: Duration,
}

impl<const D: usize> Stepper<D> {
    /// A participant with a pressure has `pressure_rules`. `unknowns` and `displacement` are the initial values.
    pub fn new(
        region: &Region<D>,
        mode: InterfaceMode,
        boundaries: Boundaries<D>,
        constraints: Constraints<D>,
        pressure_rules: Option<Box<dyn PressureRules<D>>>,
        unknowns: Vec<f64>,
        displacement: Vec<f64>,
    ) -> Result<Self> {
        let space = region.space.clone();
        let surface = Surface::new(&space, region.interface.clone());
        let interface = interface_mesh(&space, &surface)?;
        let solver = &region.settings.solver;
        let time = &region.settings.time;
        let options = SolverOptions {
            method: solver.method,
            tolerance: solver.tolerance.0,
            loosest_tolerance: solver.loosest_tolerance,
            max_iterations: solver.max_iterations.get() as usize,
        };
        Ok(Self {
            deformed: surface.clone(),
            writes_loads: matches!(mode, InterfaceMode::Dirichlet | InterfaceMode::RobinNeumann),
            reactions: (mode == InterfaceMode::Dirichlet).then(|| Reactions::new(&space, &surface.facets)),
            problem: Problem::new(space.clone(), pressure_rules, constraints, surface, options),
            state: State {
                unknowns: History::new(unknowns.clone()),
                velocity_rates: time.integrator.rates_at_rest(space.unknowns(false)),
                displacement: Motion::new(displacement, time.integrator),
                trace: Motion::new(vec![0.0; interface.coordinates().len()], time.integrator),
                outlets: Motion::new(Vec::new(), time.integrator),
                last_step: 0.0,
                mesh_resists: false,
            },
            space,
            boundaries,
            outlet_names: Vec::new(),
            interface,
            unknowns,
            step_rule: StepRule::default(),
            integrator: time.integrator,
            spectral_radius: time.spectral_radius(),
            responses: None,
            solved: None,
            pending: None,
            solves: 0,
            attempts: None,
            may_retry: false,
            started: Instant::now(),
            busy: Duration::ZERO,
        })
    }

    /// Makes the first guess, and starts the load with the interface condition. Returns whether the step is new, and
    /// not a correction of the last.
    pub fn begin(&mut self, step: Step, condition: Condition) -> Result<bool> {
        self.started = Instant::now();
        self.pending = None;
        let is_new = self.solved.take() != Some(step);
        let solve = match self.attempts {
            Some((earlier_step, count)) if earlier_step == step => count + 1,
            _ => 1,
        };
        self.attempts = Some((step, solve));
        self.problem.progress.set(Some(Report { solve, ..Report::default() }));
        self.problem.is_repeat = !is_new;
        self.may_retry = false;
        // A correction starts from the solve before it.
        if is_new {
            self.state.unknowns.predict(step.size, &mut self.unknowns);
        }
        let step_rule = self.step_rule_of(step);
        if std::mem::replace(&mut self.step_rule, step_rule).size != step_rule.size {
            self.problem.discard_jacobian();
            self.responses.iter_mut().for_each(Responses::forget);
        }
        if let Condition::Robin { coefficient, wave, .. } = condition {
            let unforeseen_share = self.foresee_response(coefficient, wave, is_new);
            self.problem.slack =
                if solve <= MOST_INEXACT_SOLVES { MOST_SLACK.min(1.0 / unforeseen_share) } else { 0.0 };
        }
        match (condition, self.reactions.is_some()) {
            (Condition::Robin { coefficient, wave, .. }, false) => self.problem.start_load(Some((coefficient, wave))),
            (Condition::Neumann { force, .. }, false) => {
                self.problem.start_load(None);
                self.add_forces(force, 1.0);
            }
            (Condition::Dirichlet { .. }, true) | (Condition::Alone, false) => self.problem.start_load(None),
            _ => return Err(Error::new("this participant was not built for the scheme's interface condition")),
        }
        Ok(is_new)
    }

    /// Improves the guess of a repeated solve, and returns the fraction of the change in its data that the guess misses.
    /// A direct solve gains nothing from that, because it takes one iteration either way.
    fn foresee_response(&mut self, coefficient: f64, wave: &[f64], is_new_step: bool) -> f64 {
        if self.problem.options.loosest_tolerance.is_none() || !self.problem.is_iterative() {
            self.responses = None;
            return 1.0;
        }
        let create = || Responses::new(wave.len(), self.unknowns.len(), self.space.communicator());
        let responses = self.responses.get_or_insert_with(create);
        if coefficient != self.problem.robin_coefficient() {
            responses.forget();
        }
        if is_new_step {
            responses.begin_step(wave);
            return 1.0;
        }
        responses.begin_repeat(wave, &mut self.unknowns)
    }

    /// The coefficients of a `step` from the current state.
    pub fn step_rule_of(&self, step: Step) -> StepRule {
        StepRule::new(self.integrator, self.spectral_radius, step.size, self.state.last_step)
    }

    /// Adds `factor` times the nodal `forces` on the interface to the load.
    pub fn add_forces(&mut self, forces: &[f64], factor: f64) {
        for (&node, force) in self.problem.interface.nodes.iter().zip(forces.as_chunks::<D>().0) {
            (0..D).for_each(|i| self.problem.load[D * node as usize + i] += factor * force[i]);
        }
    }

    /// Sets the unknowns on the interface. `velocity` gets an entry's index on the interface, and that among the unknowns.
    pub fn set_interface_velocity(&mut self, velocity: impl Fn(usize, usize) -> f64) {
        for (index, &node) in self.problem.interface.nodes.iter().enumerate() {
            for i in 0..D {
                let unknown = D * node as usize + i;
                self.unknowns[unknown] = velocity(D * index + i, unknown);
            }
        }
    }

    /// Gives a boundary condition a number that it carries from step to step, and returns its index in the state's
    /// `outlets`. Checkpoints store it under `name`.
    pub fn add_boundary_state(&mut self, name: &str, initial_value: f64) -> usize {
        self.state.outlets.latest.push(initial_value);
        self.state.outlets.change.push(0.0);
        self.state.outlets.rates.extend(self.integrator.rates_at_rest(1));
        self.outlet_names.push(name.to_owned());
        self.outlet_names.len() - 1
    }

    /// Sets the `pressure` that a run starts with. A restarted run keeps its own.
    pub fn set_initial_pressure(&mut self, pressure: &[f64]) {
        if self.state.last_step == 0.0 {
            self.space.split_mut(&mut self.unknowns).1.copy_from_slice(pressure);
            self.state.unknowns = History::new(self.unknowns.clone());
        }
    }

    /// Sets each of `values` from its index, and the earlier velocity that the step's acceleration is taken from.
    pub fn fill_from_velocity(&self, values: &mut [[f64; D]], entry: impl Fn(f64, usize) -> f64 + Sync) {
        self.step_rule.fill(values.as_flattened_mut(), self.state.velocity_past(), entry);
    }

    /// Takes note of a step whose equations have been solved.
    pub fn accept(&mut self, step: Step) {
        if let Some(responses) = &mut self.responses {
            responses.record(&self.unknowns);
        }
        self.solved = Some(step);
        self.pending = Some(step);
        self.solves += 1;
        self.problem.progress.set(None);
        self.busy += self.started.elapsed();
    }

    /// Takes the unknowns of the solved `step` into the state.
    pub fn advance_state(&mut self, step: Step) {
        self.state.unknowns.push(&self.unknowns, step.size, self.space.unknowns(false), self.space.communicator());
        self.step_rule.advance_rates(&mut self.state.velocity_rates, self.state.unknowns.change());
        self.state.last_step = step.size;
    }

    pub fn restore(&mut self, state: &State) {
        self.state.clone_from(state);
        self.pending = None;
    }

    pub fn force(&self) -> Option<&[f64]> {
        self.reactions.as_ref().map(|reactions| reactions.forces().as_flattened())
    }

    pub fn integrate(&self, frame: Frame, field: &[f64], sums: &mut [f64]) {
        let surface = if frame == Frame::Current { &self.deformed } else { &self.problem.interface };
        surface.integrate(field.as_chunks::<D>().0, sums.as_chunks_mut().0);
    }

    pub fn work(&self) -> SolverWork {
        let counts = self.problem.counts();
        SolverWork {
            solves: self.solves,
            iterations: counts.iterations,
            factorisations: counts.factorisations,
            longest_linear_solve: counts.longest_linear_solve,
            busy: self.busy,
            is_iterative: self.problem.is_iterative(),
        }
    }

    /// The velocity of the pending step, or else of the state.
    pub fn velocity(&self) -> &[[f64; D]] {
        self.space.split(if self.pending.is_some() { &self.unknowns } else { self.state.unknowns.latest() }).0
    }

    pub fn displacement(&self) -> &[[f64; D]] {
        self.state.displacement.latest.as_chunks().0
    }

    /// Takes note of a step whose equations could not be solved.
    pub fn reject(&mut self) {
        self.may_retry = true;
        self.problem.progress.set(None);
        self.busy += self.started.elapsed();
    }

    /// Turns a failure into an error for the user. `inverted` makes the error for an inverted cell, and `singular` is the likely remedy for a
    /// singular matrix.
    pub fn explain(&self, failure: Failure, inverted: impl FnOnce() -> Error, singular: &str) -> Error {
        let place = |(unknown, size): (usize, f64)| {
            show(&self.space.communicator().of_largest(size, self.space.nodes[self.space.node_of_unknown(unknown)]))
        };
        match failure {
            Failure::Inverted => inverted(),
            Failure::Newton(Stop::Singular(_)) => Error::new("the equations have no single solution").help(singular),
            Failure::Newton(Stop::NotFinite) => {
                let pairs = self.unknowns.iter().zip(&self.problem.load);
                let sizes = pairs.map(|(unknown, load)| unknown.abs() + load.abs()).enumerate();
                let largest = sizes.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap_or_default();
                Error::new(format!("the solution is not finite; it and its load are largest at {}", place(largest)))
                    .help("check the units of loads and materials, and try a smaller time.window")
            }
            Failure::Newton(Stop::Stalled { iterations, change, unknown, largest }) => Error::new(format!(
                "Newton's method stalled after {iterations} iterations, at a relative change of {change:.1e}, largest at {}",
                place((unknown, largest))
            ))
            .help("applying the load in stages failed too. Check the units of the loads; then try a smaller time.window, a finer mesh there, or more solver.max_iterations"),
        }
    }
}
