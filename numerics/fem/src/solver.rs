//! Newton's method for one problem, on the direct or the iterative path.

use robin_fsi_solvers::{Counts, Limits, MatrixFree, Newton, NewtonKrylov, Stop};

use crate::discretisation::{Discretisation, Inverse};
use crate::equations::Equations;
use crate::method::{Costs, PathChooser, starts_direct};
use crate::robin_smoother::RobinSmoother;
use crate::{Method, Physics, SolverOptions};

enum Path {
    Direct(Newton),
    Iterative(NewtonKrylov),
}

impl Path {
    fn new<const D: usize>(is_direct: bool, size: usize, discretisation: &Discretisation<D>) -> Self {
        match is_direct {
            true => Self::Direct(Newton::new(size, discretisation.space.communicator())),
            false => Self::Iterative(NewtonKrylov::new(size, discretisation.halo.clone())),
        }
    }
}

pub struct Solver<const D: usize> {
    /// This is made when an iterative solve first needs it.
    smoother: Option<RobinSmoother<D>>,
    path: Path,
    /// This is `None` if the problem cannot change its path.
    chooser: Option<PathChooser>,
    /// Whether the next solve has other coefficients than the last. It then needs a new inverse on either path.
    has_new_equations: bool,
    /// The work on earlier paths.
    earlier: Counts,
}

impl<const D: usize> Solver<D> {
    pub fn new<P: Physics<D>>(options: SolverOptions, discretisation: &Discretisation<D>, physics: &P) -> Self {
        let method = options.method;
        let space = &*discretisation.space;
        let is_transient_mixed = P::HAS_PRESSURE && physics.has_inertia();
        let is_direct =
            discretisation.inverse.is_some() || starts_direct(method, space, P::HAS_PRESSURE, is_transient_mixed);
        let may_change = method == Method::Auto && !is_direct && !space.communicator().is_distributed();
        let chooser = may_change
            .then(|| PathChooser::new(Costs::estimate(space, P::HAS_PRESSURE), options.loosest_tolerance.is_some()));
        let chooser = chooser.filter(PathChooser::can_change);
        let is_direct = is_direct || chooser.as_ref().is_some_and(PathChooser::starts_direct);
        Self {
            path: Path::new(is_direct, space.unknowns(P::HAS_PRESSURE), discretisation),
            chooser,
            has_new_equations: true,
            earlier: Counts::default(),
            smoother: None,
        }
    }

    pub fn is_direct(&self) -> bool {
        matches!(self.path, Path::Direct(_))
    }

    pub fn counts(&self) -> Counts {
        self.earlier
            + match &self.path {
                Path::Direct(newton) => newton.counts(),
                Path::Iterative(newton) => newton.counts(),
            }
    }

    pub fn discard_inverse(&mut self) {
        self.has_new_equations = true;
        match &mut self.path {
            Path::Direct(newton) => newton.discard_jacobian(),
            Path::Iterative(newton) => newton.discard_preconditioner(),
        }
    }

    /// Improves the guess `x` to the solution. An iterative solve that takes too long goes on as a direct one.
    pub fn solve<P: Physics<D>>(
        &mut self,
        equations: &mut Equations<P, D>,
        x: &mut [f64],
        limits: Limits,
    ) -> Result<(), Stop> {
        let before = self.counts();
        let is_direct = self.is_direct();
        equations.is_direct = is_direct;
        let linear_iterations = self.chooser.as_ref().map_or(usize::MAX, PathChooser::iteration_limit);
        let outcome = match &mut self.path {
            Path::Direct(newton) => newton.solve(equations, x, limits),
            Path::Iterative(newton) => newton.solve(equations, x, Limits { linear_iterations, ..limits }),
        };
        let is_in_iterated_coupling = equations.robin > 0.0 && (limits.is_repeat || limits.loosest_tolerance > 0.0);
        if outcome.is_ok() && !is_direct && is_in_iterated_coupling {
            let create = || RobinSmoother::new(equations.discretisation, equations.interface);
            let smoother = self.smoother.get_or_insert_with(create);
            equations.smooth_interface(smoother, x);
        }
        let after = self.counts();
        let mut work = Counts {
            solves: 1,
            iterations: after.iterations - before.iterations,
            factorisations: after.factorisations - before.factorisations,
            ..Counts::default()
        };
        // After an early overshoot, continuation goes on with the iterative method.
        let is_early = equations.stalls_at_overshoot() && work.iterations <= linear_iterations;
        let has_given_up = !is_direct && !is_early && matches!(outcome, Err(Stop::Stalled { .. }));
        if let Some(Inverse::Monolithic(preconditioner)) = &equations.discretisation.inverse {
            work.iterations += work.factorisations * preconditioner.cost_in_iterations();
        }
        if std::mem::take(&mut self.has_new_equations) && is_direct {
            work.factorisations = work.factorisations.saturating_sub(1);
        }
        let Some(chooser) = self.chooser.as_mut().filter(|_| outcome.is_ok() || has_given_up) else { return outcome };
        if chooser.review(is_direct, work, has_given_up) {
            self.earlier = after;
            equations.discretisation.inverse = None;
            self.path = Path::new(!is_direct, x.len(), equations.discretisation);
        } else if has_given_up {
            // The memory has been taken in the meantime.
            self.chooser = None;
        }
        if has_given_up { self.solve(equations, x, limits) } else { outcome }
    }
}
