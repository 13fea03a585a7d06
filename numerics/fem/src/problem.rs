//! A physics on a space, with its boundary terms and its solver.

use std::sync::Arc;

use robin_fsi_solvers::vector::in_pieces;
use robin_fsi_solvers::{Counts, Limits, LinearSolver, Progress, Stop};

use crate::discretisation::{Discretisation, Inverse};
use crate::equations::Equations;
use crate::method::starts_direct;
use crate::solver::Solver;
use crate::{BoundaryTerms, CellLoop, Constraints, Fields, Physics, PressureRules, SolverOptions, Space, Surface};

/// An inexact solve leaves this share of its first error. GMRES stops close to its bound, whereas a step with a
/// factorisation mostly ends far below it.
const DIRECT_REDUCTION: f64 = 0.03;
const ITERATIVE_REDUCTION: f64 = 0.01;
/// A solve with this tolerance, or a looser one, is as well served by rough factors as an inexact one.
const ROUGH_TOLERANCE: f64 = 1e-3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Failure {
    /// A cell or its material is turned inside out.
    Inverted,
    Newton(Stop),
}

/// The equations `cell integrals + robin ∫ u·v over the interface + terms = load`, and their solver.
pub struct Problem<const D: usize> {
    pub load: Vec<f64>,
    pub interface: Surface,
    robin: f64,
    pub terms: BoundaryTerms<D>,
    discretisation: Discretisation<D>,
    pub options: SolverOptions,
    /// The solver is chosen at the first solve.
    solver: Option<Solver<D>>,
    /// Whether the next solves start from the solution of nearly the same equations.
    pub is_repeat: bool,
    /// The factor on the share of its first error that an inexact solve may leave. Zero makes the next solves exact.
    pub slack: f64,
    pub progress: Progress,
    /// Each prescribed unknown, with its value at the start of the last safeguarded solve.
    pub(crate) prescribed: Vec<(usize, f64)>,
}

impl<const D: usize> Problem<D> {
    /// The problem has a pressure if it has `pressure_rules`.
    pub fn new(
        space: Arc<Space<D>>,
        pressure_rules: Option<Box<dyn PressureRules<D>>>,
        constraints: Constraints<D>,
        interface: Surface,
        options: SolverOptions,
    ) -> Self {
        let size = space.unknowns(pressure_rules.is_some());
        let halo = space.halo_of_unknowns(pressure_rules.is_some());
        let cells = CellLoop::new(&space, &(0..space.cell_count()).collect::<Vec<_>>());
        Self {
            is_repeat: false,
            slack: 1.0,
            progress: Progress::default(),
            prescribed: (0..size)
                .filter(|&unknown| constraints.is_fixed(unknown))
                .map(|unknown| (unknown, 0.0))
                .collect(),
            load: vec![0.0; size],
            interface,
            robin: 0.0,
            terms: BoundaryTerms::default(),
            discretisation: Discretisation {
                space,
                halo,
                cells,
                constraints,
                pressure_rules,
                inverse: None,
                is_monolithic: None,
                is_inexact: options.loosest_tolerance.is_some() || options.tolerance >= ROUGH_TOLERANCE,
                has_inverted_cell: false,
            },
            options,
            solver: None,
        }
    }

    /// Does ahead of the first solve what needs no values, if the Jacobian is sure to be factorised here.
    pub fn look_ahead(&mut self) {
        let space = &self.discretisation.space;
        let has_pressure = self.discretisation.has_pressure();
        if !space.communicator().is_distributed() && starts_direct(self.options.method, space, has_pressure, true) {
            let (jacobian, solver) = self.discretisation.analyse(&[]);
            self.discretisation.inverse = Some(Inverse::Direct(Some(jacobian), solver));
        }
    }

    pub fn counts(&self) -> Counts {
        self.solver.as_ref().map(Solver::counts).unwrap_or_default()
    }

    pub fn is_iterative(&self) -> bool {
        self.solver.as_ref().is_some_and(|solver| !solver.is_direct())
    }

    /// Call this when the physics' coefficients change.
    pub fn discard_jacobian(&mut self) {
        self.renew_jacobian();
        self.discretisation.inverse.take_if(|inverse| matches!(inverse, Inverse::OfPhysics(_)));
    }

    /// Makes the next solve start with the Jacobian of its guess.
    pub(crate) fn renew_jacobian(&mut self) {
        self.solver.iter_mut().for_each(Solver::discard_inverse);
    }

    pub fn robin_coefficient(&self) -> f64 {
        self.robin
    }

    /// Sets the factor of the term `∫ u·v` on the interface.
    pub fn set_robin_coefficient(&mut self, coefficient: f64) {
        if std::mem::replace(&mut self.robin, coefficient) != coefficient {
            self.discard_jacobian();
        }
    }

    /// Clears the load, and puts in the Robin condition `coefficient u + traction = wave` on the interface.
    pub fn start_load(&mut self, robin: Option<(f64, &[f64])>) {
        self.set_robin_coefficient(robin.map_or(0.0, |robin| robin.0));
        in_pieces(&mut self.load, |_, load| load.fill(0.0));
        if let Some((_, wave)) = robin {
            self.interface
                .add_load(self.discretisation.space.split_mut(&mut self.load).0, |node| wave.as_chunks().0[node]);
        }
    }

    /// Adds the cell integrals of `physics` at `x` to the load.
    pub fn add_load(&mut self, physics: &impl Physics<D>, fields: &Fields<D>, x: &[f64]) {
        let Discretisation { space, cells, .. } = &mut self.discretisation;
        cells.evaluate(physics, fields, space.split(x));
        cells.add_to(space.split_mut(&mut self.load));
    }

    /// The integral of each component of the flux's `value`, and the least volume ratio.
    pub fn integrate(&mut self, physics: &impl Physics<D>, fields: &Fields<D>, x: &[f64]) -> ([f64; D], f64) {
        let Discretisation { space, cells, .. } = &mut self.discretisation;
        let (sums, least) = cells.integrate(physics, fields, space.split(x));
        (space.communicator().sums(sums), space.communicator().least(least))
    }

    /// Gives the ghosts among the unknowns `x` their owners' values.
    pub fn update_ghosts(&self, x: &mut [f64]) {
        self.discretisation.halo.update(x);
    }

    /// Applies the kept inverse of the last solve, for a benchmark. Returns the size of its factors in bytes, if any.
    pub fn apply_inverse(&mut self, vector: &mut [f64]) -> usize {
        self.discretisation.invert(vector);
        if let Some(Inverse::Direct(_, LinearSolver::Own(factors))) = &self.discretisation.inverse {
            factors.bytes()
        } else {
            0
        }
    }

    pub fn constraints(&self) -> &Constraints<D> {
        &self.discretisation.constraints
    }

    /// Solves from the guess `x`, which holds the prescribed values. Rounding errors in the residual are relative to
    /// `x` and to `background` times the field `motion`.
    pub fn solve<P: Physics<D>>(
        &mut self,
        physics: &P,
        fields: Fields<D>,
        background: f64,
        x: &mut [f64],
    ) -> Result<(), Failure> {
        self.solve_within(physics, fields, background, x, self.options.max_iterations)
    }

    /// The residual at `x` without the follower terms. Its prescribed rows mean nothing.
    pub(crate) fn residual(&mut self, physics: &impl Physics<D>, fields: Fields<D>, x: &[f64]) -> Vec<f64> {
        let Discretisation { space, cells, .. } = &mut self.discretisation;
        let mut residual: Vec<f64> = self.load.iter().map(|load| -load).collect();
        let (field, pressure) = space.split_mut(&mut residual);
        let (unknown, _) = space.split(x);
        cells.evaluate(physics, &fields, space.split(x));
        cells.add_to((field, pressure));
        self.interface.add_mass_product(field, self.robin, unknown);
        self.terms.add_to_residual(space, unknown, field);
        residual
    }

    /// Does what [`Problem::solve`] does, in at most this many `steps` of Newton's method.
    pub(crate) fn solve_within<P: Physics<D>>(
        &mut self,
        physics: &P,
        fields: Fields<D>,
        background: f64,
        x: &mut [f64],
        steps: usize,
    ) -> Result<(), Failure> {
        let Self { load, interface, terms, discretisation, options, solver, progress, .. } = self;
        let communicator = discretisation.space.communicator();
        let robin = self.robin;
        let solver = solver.get_or_insert_with(|| Solver::new(*options, discretisation, physics));
        discretisation.constraints.remove_oblique(discretisation.space.split_mut(x).0);
        discretisation.halo.update(x);
        let is_direct = solver.is_direct();
        let mut equations = Equations {
            discretisation,
            physics,
            fields,
            background,
            load,
            interface,
            robin,
            terms,
            is_direct,
            progress,
        };
        let reduction = if is_direct { DIRECT_REDUCTION } else { ITERATIVE_REDUCTION };
        let limits = Limits {
            tolerance: options.tolerance,
            reduction: reduction * self.slack,
            loosest_tolerance: options.loosest_tolerance.unwrap_or(0.0),
            steps,
            linear_iterations: usize::MAX,
            is_repeat: self.is_repeat,
            may_miss_pressure: P::HAS_PRESSURE && physics.has_inertia(),
        };
        let outcome = solver.solve(&mut equations, x, limits);
        match outcome {
            Err(Stop::NotFinite) => Err(Failure::Newton(Stop::NotFinite)),
            _ if !communicator.all(!discretisation.has_inverted_cell) => Err(Failure::Inverted),
            Err(stop) => Err(Failure::Newton(stop)),
            Ok(()) => {
                if let Some(rules) = &discretisation.pressure_rules {
                    rules.complete(&discretisation.space, discretisation.space.split_mut(x).1);
                }
                discretisation.halo.update(x);
                Ok(())
            }
        }
    }
}
