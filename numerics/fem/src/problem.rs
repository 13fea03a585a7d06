//! A physics on a space, with its boundary terms and its solver.

use std::sync::Arc;

use robin_fsi_solvers::vector::{in_pieces, sum};
use robin_fsi_solvers::{Counts, Halo, LEFT_OUT, Limits, LinearSolver, Progress, Stop};

use crate::equations::{Discrete, Equations, Inverse};
use crate::loose_pressures::LoosePressures;
use crate::method::starts_direct;
use crate::solver::Solver;
use crate::{BoundaryTerms, CellLoop, Constraints, Fields, Method, Physics, Space, Surface};

#[derive(Debug, Clone, Copy)]
pub struct SolverOptions {
    pub method: Method,
    pub tolerance: f64,
    pub max_iterations: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Failure {
    /// A cell or its material is turned inside out.
    Inverted,
    Newton(Stop),
}

/// `cell integrals + robin ∫ u·v over the interface + terms = load`
pub struct Problem<const D: usize> {
    pub load: Vec<f64>,
    pub interface: Surface,
    robin: f64,
    pub terms: BoundaryTerms<D>,
    discrete: Discrete<D>,
    pub options: SolverOptions,
    /// Chosen at the first solve.
    solver: Option<Solver>,
    /// Whether the next solves start from the solution of nearly the same equations.
    pub is_repeat: bool,
    pub progress: Progress,
    /// Each prescribed unknown, with its value at the start of the last safeguarded solve.
    pub(crate) prescribed: Vec<(usize, f64)>,
}

impl<const D: usize> Problem<D> {
    /// A problem with a pressure has it on the whole space, of which `space` may be a share.
    pub fn new(
        space: Arc<Space<D>>,
        pressure_on: Option<&Space<D>>,
        constraints: Constraints<D>,
        interface: Surface,
        options: SolverOptions,
    ) -> Self {
        let has_pressure = pressure_on.is_some();
        let (size, halo) = (space.unknowns(has_pressure), space.halo_of_unknowns(has_pressure));
        let cells = CellLoop::new(&space, &(0..space.cell_count()).collect::<Vec<_>>());
        let gauge = (has_pressure && is_closed(&space, &constraints)).then(|| volume_shares(&space));
        let loose = pressure_on.map(|whole| LoosePressures::of_share(whole, &space, &constraints)).unwrap_or_default();
        Self {
            is_repeat: false,
            progress: Progress::default(),
            prescribed: (0..size)
                .filter(|&unknown| constraints.is_fixed(unknown))
                .map(|unknown| (unknown, 0.0))
                .collect(),
            load: vec![0.0; size],
            interface,
            robin: 0.0,
            terms: BoundaryTerms::default(),
            discrete: Discrete { space, halo, cells, constraints, loose, gauge, inverse: None, upright: true },
            options,
            solver: None,
        }
    }

    /// Does ahead of the first solve what needs no values, if the Jacobian is sure to be factorised here.
    pub fn look_ahead(&mut self) {
        let (space, has_pressure) = (&self.discrete.space, self.load.len() > self.discrete.space.unknowns(false));
        if !space.communicator().is_distributed() && starts_direct(self.options.method, space, has_pressure, true) {
            let (jacobian, solver) = self.discrete.analyse(has_pressure, &[]);
            self.discrete.inverse = Some(Inverse::Direct(jacobian, solver));
        }
    }

    pub fn counts(&self) -> Counts {
        self.solver.as_ref().map(Solver::counts).unwrap_or_default()
    }

    pub fn is_iterative(&self) -> bool {
        self.solver.as_ref().is_some_and(|solver| !solver.is_direct())
    }

    /// Whether no boundary sets the level of the pressure.
    pub fn is_closed(&self) -> bool {
        self.discrete.gauge.is_some()
    }

    /// Call this when the physics' coefficients change.
    pub fn discard_jacobian(&mut self) {
        self.renew_jacobian();
        self.discrete.inverse.take_if(|inverse| matches!(inverse, Inverse::Flow(_)));
    }

    /// Makes the next solve start with the Jacobian of its guess.
    pub(crate) fn renew_jacobian(&mut self) {
        self.solver.iter_mut().for_each(Solver::discard_inverse);
    }

    /// Clears the load, and puts in the Robin condition `coefficient u + traction = wave` on the interface.
    pub fn start_load(&mut self, robin: Option<(f64, &[f64])>) {
        let coefficient = robin.map_or(0.0, |robin| robin.0);
        if std::mem::replace(&mut self.robin, coefficient) != coefficient {
            self.discard_jacobian();
        }
        in_pieces(&mut self.load, |_, load| load.fill(0.0));
        if let Some((_, wave)) = robin {
            self.interface.add_load(self.discrete.space.split_mut(&mut self.load).0, |node| wave.as_chunks().0[node]);
        }
    }

    /// Adds the cell integrals of `physics` at `x` to the load.
    pub fn add_load(&mut self, physics: &impl Physics<D>, fields: &Fields<D>, x: &[f64]) {
        let Discrete { space, cells, .. } = &mut self.discrete;
        cells.evaluate(physics, fields, space.split(x));
        cells.add_to(space.split_mut(&mut self.load));
    }

    /// The integral of each component of the flux's `value`, and the least volume ratio.
    pub fn integrate(&mut self, physics: &impl Physics<D>, fields: &Fields<D>, x: &[f64]) -> ([f64; D], f64) {
        let Discrete { space, cells, .. } = &mut self.discrete;
        let (sums, least) = cells.integrate(physics, fields, space.split(x));
        (space.communicator().sums(sums), space.communicator().least(least))
    }

    /// Gives the ghosts among the unknowns `x` their owners' values.
    pub fn update_ghosts(&self, x: &mut [f64]) {
        self.discrete.halo.update(x);
    }

    /// For benchmarks: applies the kept inverse of the last solve, and returns the bytes of a direct one's factors.
    pub fn apply_inverse(&mut self, vector: &mut [f64]) -> usize {
        self.discrete.invert(vector);
        if let Some(Inverse::Direct(_, LinearSolver::Own(factors))) = &self.discrete.inverse {
            factors.bytes()
        } else {
            0
        }
    }

    pub fn constraints(&self) -> &Constraints<D> {
        &self.discrete.constraints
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

    /// The residual at `x`, whose prescribed rows mean nothing.
    pub(crate) fn residual(&mut self, physics: &impl Physics<D>, fields: Fields<D>, x: &[f64]) -> Vec<f64> {
        let Discrete { space, cells, .. } = &mut self.discrete;
        let mut residual: Vec<f64> = self.load.iter().map(|load| -load).collect();
        let ((field, pressure), velocity) = (space.split_mut(&mut residual), space.split(x).0);
        cells.evaluate(physics, &fields, space.split(x));
        cells.add_to((field, pressure));
        self.interface.add_drag(field, self.robin, velocity);
        self.terms.add(space, velocity, field);
        residual
    }

    /// [`Problem::solve`] in at most this many `steps` of Newton's method.
    pub(crate) fn solve_within<P: Physics<D>>(
        &mut self,
        physics: &P,
        fields: Fields<D>,
        background: f64,
        x: &mut [f64],
        steps: usize,
    ) -> Result<(), Failure> {
        let Self { load, interface, terms, discrete, options, solver, progress, .. } = self;
        let (communicator, robin) = (discrete.space.communicator(), self.robin);
        let solver = solver.get_or_insert_with(|| Solver::new(options.method, discrete, physics));
        discrete.constraints.remove_oblique(discrete.space.split_mut(x).0);
        discrete.halo.update(x);
        let is_direct = solver.is_direct();
        let mut equations =
            Equations { discrete, physics, fields, background, load, interface, robin, terms, is_direct, progress };
        let limits = Limits {
            tolerance: options.tolerance,
            steps,
            linear_iterations: usize::MAX,
            is_repeat: self.is_repeat,
            may_miss_pressure: physics.flow_coefficients().is_some_and(|flow| flow.inertia > 0.0),
        };
        let outcome = solver.solve(&mut equations, x, limits);
        match outcome {
            Err(Stop::NotFinite) => Err(Failure::Newton(Stop::NotFinite)),
            _ if !communicator.all(discrete.upright) => Err(Failure::Inverted),
            Err(stop) => Err(Failure::Newton(stop)),
            Ok(()) => {
                let pressure = discrete.space.split_mut(x).1;
                discrete.loose.fill(pressure);
                if let Some(shares) = &discrete.gauge {
                    let mean = communicator.dot(pressure, shares);
                    pressure.iter_mut().for_each(|value| *value -= mean);
                }
                discrete.halo.update(x);
                Ok(())
            }
        }
    }
}

/// Whether a constant pressure pushes on no free unknown.
pub fn is_closed<const D: usize>(space: &Space<D>, constraints: &Constraints<D>) -> bool {
    let mut push = vec![[0.0; D]; space.nodes.len()];
    let mut least_area = f64::INFINITY;
    for &facet in &space.mesh.surface {
        for point in space.facet_points(&space.nodes, facet) {
            let normal = point.normal(facet.opposite);
            least_area = least_area.min(point.weight);
            for (local, node) in space.facet_nodes(facet) {
                (0..D).for_each(|i| push[node as usize][i] += point.weight * point.shape[local] * normal[i]);
            }
        }
    }
    constraints.remove_all(&mut push);
    space.partition.halo.fill_ghosts(&mut push, [0.0; D]);
    let least_area = space.communicator().least(least_area);
    space.communicator().all(push.as_flattened().iter().all(|push| push.abs() < 1e-3 * least_area))
}

fn volume_shares<const D: usize>(space: &Space<D>) -> Vec<f64> {
    let mut shares = vec![0.0; space.vertex_count()];
    for point in (0..space.cell_count()).flat_map(|cell| space.cell_points(&space.nodes, cell)) {
        (0..=D).for_each(|vertex| shares[point.nodes[vertex] as usize] += point.weight * point.at[vertex]);
    }
    space.partition.vertex_halo.fill_ghosts(&mut shares, 0.0);
    let volume = space.communicator().sum(sum(&shares));
    shares.iter().map(|share| share / volume).collect()
}

/// Leaves out the unknown that would be eliminated last, whose pivot is zero if a constant is in the null space.
pub(crate) fn pin_last(blocks: &mut [u32], halo: &Halo) {
    let may_be = |&vertex: &usize| halo.owns(vertex) && blocks[vertex] != LEFT_OUT;
    let (last, communicator) =
        ((0..blocks.len()).filter(may_be).max_by_key(|&vertex| blocks[vertex]), halo.communicator());
    if communicator.least(last.map_or(f64::MAX, |_| communicator.rank() as f64)) == communicator.rank() as f64 {
        last.into_iter().for_each(|vertex| blocks[vertex] = LEFT_OUT);
    }
}
