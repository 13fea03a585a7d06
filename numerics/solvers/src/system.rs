//! What the two Newton methods ask of their equations, and what they report.

use crate::{Communicator, Singular};

/// A correction this small beside the state is rounding noise.
pub(crate) const NOISE: f64 = 1e-13;
/// If Newton's method makes no headway below this, rounding is what stops it.
pub(crate) const ILL_CONDITIONED_NOISE: f64 = 1e-9;
pub(crate) const HALVINGS: usize = 6;

/// The equations `residual(x) = 0`, with a kept inverse: a factorised Jacobian, or a preconditioner.
pub trait System {
    /// Sets `correction` to the kept inverse times the residual at `x`.
    fn correct(&mut self, x: &[f64], correction: &mut [f64]);

    /// Makes the kept inverse anew, at `x`.
    fn linearise(&mut self, x: &[f64]) -> Result<(), Singular>;

    /// What that costs, in calls of `correct`. A count and not a timing, so that runs repeat exactly.
    fn renewal_cost(&self) -> usize;

    /// Factors that bring all unknowns to one unit. Valid after `linearise`. A ghost's is zero.
    fn weights(&self) -> &[f64];

    /// The weighted size of any other state that enters the residual, whose rounding limits the accuracy.
    fn background(&self) -> f64;

    /// Takes note of the latest correction's size, relative to the solution.
    fn report(&self, _residual: f64) {}
}

/// When one solve ends.
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    /// The solve has converged when its estimated error is below this share of the solution, in the weighted norm.
    pub tolerance: f64,
    /// An inexact solve also ends when its error is below the fraction `reduction` of its first error, and below the
    /// share `loosest_tolerance` of the solution. That share is zero for any other solve.
    pub reduction: f64,
    pub loosest_tolerance: f64,
    /// A solve has stalled after this many steps of Newton's method, or once its linear solves have taken this many
    /// iterations in all.
    pub steps: usize,
    pub linear_iterations: usize,
    /// Whether the guess solves nearly the same equations. A coupling's iteration stalls unless the solve then answers
    /// the change, however small that is beside the solution.
    pub is_repeat: bool,
    /// Whether the guess may miss a sudden change in the level of the pressure, as that of a flow in time may.
    pub may_miss_pressure: bool,
}

impl Limits {
    /// The error that a solve may leave in a solution of this `scale`.
    pub(crate) fn allowed_error(&self, first_error: f64, scale: f64) -> f64 {
        (self.reduction * first_error).min(self.loosest_tolerance * scale).max(self.tolerance * scale)
    }
}

/// A system that can also apply its Jacobian.
pub trait MatrixFree: System {
    /// Sets `product` to the kept inverse times the Jacobian at `x` times `direction`.
    fn multiply(&mut self, x: &[f64], direction: &[f64], product: &mut [f64]);

    /// Makes the kept inverse better and dearer, if it can.
    fn strengthen(&mut self);

    /// Tells the system that its kept inverse has become slow. Returns whether the next one will be of a stronger kind.
    fn change_kind_of_inverse(&mut self) -> bool;

    /// Whether the solve should stall if a step after the first grows, or changes half of the solution. In a steady
    /// flow such a step leads to a state that no preconditioner suits, and continuation is far cheaper.
    fn stalls_at_overshoot(&self) -> bool;
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Stop {
    Singular(Singular),
    NotFinite,
    /// `change` is the last relative correction, which on this rank was `largest` at `unknown`.
    Stalled {
        iterations: usize,
        change: f64,
        unknown: usize,
        largest: f64,
    },
}

impl Stop {
    pub(crate) fn stalled(iterations: usize, change: f64, correction: &[f64], weights: &[f64]) -> Self {
        let weighted = correction.iter().zip(weights).map(|(c, w)| (c * w).abs());
        let (unknown, largest) = weighted.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        Self::Stalled { iterations, change, unknown, largest }
    }
}

/// The work done so far. An iteration is one application of the kept inverse.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Counts {
    pub solves: usize,
    pub iterations: usize,
    pub factorisations: usize,
    /// The most iterations of GMRES in one step of Newton's method.
    pub longest_linear_solve: usize,
}

impl std::ops::Add for Counts {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            solves: self.solves + other.solves,
            iterations: self.iterations + other.iterations,
            factorisations: self.factorisations + other.factorisations,
            longest_linear_solve: self.longest_linear_solve.max(other.longest_linear_solve),
        }
    }
}

/// Counts the work, and decides from it when the kept inverse has become dearer than a new one.
#[derive(Default)]
pub(crate) struct SolverStatistics {
    pub counts: Counts,
    pub is_current: bool,
    at_renewal: Counts,
    iterations_before_solve: usize,
    /// A running mean of the iterations in the latest solves.
    recent: f64,
}

impl SolverStatistics {
    pub fn renew(&mut self, system: &mut impl System, x: &[f64], communicator: Communicator) -> Result<(), Stop> {
        if !communicator.all(x.iter().all(|x| x.is_finite())) {
            return Err(Stop::NotFinite);
        }
        system.linearise(x).map_err(Stop::Singular)?;
        self.counts.factorisations += 1;
        (self.is_current, self.at_renewal, self.iterations_before_solve) = (true, self.counts, self.counts.iterations);
        Ok(())
    }

    /// The mean cost of a solve since the last renewal is least just before a solve costs more than that mean. The cost of
    /// a solve is a mean over about `memory` solves.
    pub fn finish_solve(&mut self, system: &impl System, memory: usize) {
        self.counts.solves += 1;
        let solves = self.counts.solves - self.at_renewal.solves;
        let cost = system.renewal_cost() + self.counts.iterations - self.at_renewal.iterations;
        let latest =
            self.counts.iterations - std::mem::replace(&mut self.iterations_before_solve, self.counts.iterations);
        let weight = 1.0 / memory.min(solves) as f64;
        self.recent = (1.0 - weight) * self.recent + weight * latest as f64;
        // Up to two iterations are what even a new Jacobian takes.
        self.is_current = latest <= 2 || self.recent * solves as f64 <= cost as f64;
    }
}
