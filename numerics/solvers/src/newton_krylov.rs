//! Inexact Newton: each step solves with the true Jacobian by preconditioned GMRES, as far as is useful.

use crate::system::{Counts, HALVINGS, ILL_CONDITIONED_NOISE, Limits, MatrixFree, NOISE, SolverStatistics, Stop};
use crate::vector::{add_scaled, copy};
use crate::{Communicator, Gmres, Halo};

/// A step's linear solve gains as many digits as the iterate has, within these bounds. The preconditioner works in
/// single precision, so one cycle cannot gain more.
const FORCING: [f64; 2] = [1e-4, 1e-2];
/// A step of relative size `s` is taken to leave at most this times `s²` through nonlinearity.
const CURVATURE: f64 = 100.0;
/// A repeated solve leaves at most this share of its first error.
const REPEAT: f64 = 0.05;
/// A cycle longer than this asks for a better preconditioner.
const LONG_CYCLE: usize = 40;
/// A cycle is slow if it takes this many iterations for each digit that it gains. A cycle that gains fewer digits
/// than the second number counts as having gained that many.
const SLOW_DIGIT: f64 = 6.0;
const FEWEST_DIGITS: f64 = 1.5;
/// The first solve of a window takes more iterations than its repeats, so the preconditioner's age shows only in the mean
/// of this many solves.
const RECENT_SOLVES: usize = 8;
/// The solve has stalled after this many cycles in a row that do not halve their residual.
const FRUITLESS_CYCLES: usize = 4;
/// After this many steps that grow, the solve starts again, damped. It allows more than the exact method does: in a
/// slender solid, inexact steps take turns in mending the stiff modes and the soft ones, and damping makes them crawl.
const OVERSHOOTS: usize = 12;

pub struct NewtonKrylov {
    gmres: Gmres,
    correction: Vec<f64>,
    guess: Vec<f64>,
    weights: Vec<f64>,
    /// How much larger than its preconditioned residual the last step was.
    gain: f64,
    statistics: SolverStatistics,
    communicator: Communicator,
}

impl NewtonKrylov {
    pub fn new(size: usize, halo: Halo) -> Self {
        let [correction, guess, weights] = [(); 3].map(|()| vec![0.0; size]);
        Self {
            communicator: halo.communicator(),
            gmres: Gmres::new(size, halo),
            correction,
            guess,
            weights,
            gain: 1.0,
            statistics: SolverStatistics::default(),
        }
    }

    pub fn counts(&self) -> Counts {
        self.statistics.counts
    }

    pub fn discard_preconditioner(&mut self) {
        self.statistics.is_current = false;
    }

    /// Improves the guess `x` to the solution.
    pub fn solve(&mut self, system: &mut impl MatrixFree, x: &mut [f64], limits: Limits) -> Result<(), Stop> {
        copy(&mut self.guess, x);
        let start = self.statistics.counts.iterations;
        let mut change = f64::NAN;
        let mut last_step = f64::INFINITY;
        let mut overshoots = 0;
        let mut fruitless = 0;
        let mut first_error = None;
        let mut may_start_again = false;
        let mut is_exact_start = false;
        for _ in 0..limits.steps {
            if !self.statistics.is_current {
                self.statistics.renew(system, x, self.communicator)?;
                self.weights.copy_from_slice(system.weights());
            }
            let size = self.measure(system, x);
            let scale = self.communicator.weighted_norm(x, &self.weights).max(size);
            if !(size + scale).is_finite() {
                return Err(Stop::NotFinite);
            }
            let background = scale + system.background();
            system.report(size / scale);
            let first = *first_error.get_or_insert(size * self.gain);
            let most = if limits.is_repeat { REPEAT * first } else { f64::INFINITY };
            let allowed = limits.allowed_error(first, scale).min(most).max(NOISE * background);
            if size * self.gain <= allowed {
                self.statistics.finish_solve(system, RECENT_SOLVES);
                return Ok(());
            }

            let is_first = last_step.is_infinite();
            let forcing =
                if is_first && is_exact_start { FORCING[0] } else { (size / scale).clamp(FORCING[0], FORCING[1]) };
            let goal = (size * forcing).max(allowed / self.gain);
            let multiply = |direction: &[f64], product: &mut [f64]| system.multiply(x, direction, product);
            let cycle = self.gmres.solve(multiply, &self.weights, &mut self.correction, goal);
            let counts = &mut self.statistics.counts;
            counts.iterations += cycle.iterations;
            counts.longest_linear_solve = counts.longest_linear_solve.max(cycle.iterations);
            let step = self.communicator.weighted_norm(&self.correction, &self.weights);
            (self.gain, change) = ((step / size).max(1.0), step / scale.max(step));
            add_scaled(x, -1.0, &self.correction);
            let is_slow = cycle.iterations as f64 > SLOW_DIGIT * (size / cycle.remaining).log10().max(FEWEST_DIGITS);
            let changes_kind = is_slow && system.change_kind_of_inverse();
            let solved = cycle.remaining * self.gain <= 2.0 * allowed
                && CURVATURE * change * change <= limits.tolerance.max(allowed / scale);
            if solved || step > last_step / 2.0 && cycle.remaining <= goal && step <= ILL_CONDITIONED_NOISE * background
            {
                self.statistics.finish_solve(system, RECENT_SOLVES);
                self.statistics.is_current &= !changes_kind;
                return Ok(());
            }

            // The small share of a large pressure that a first step misses can drive a wild flow, which shows in long cycles.
            if is_first {
                may_start_again = limits.may_miss_pressure && !is_exact_start && size > FORCING[1] * scale;
            } else if may_start_again && cycle.iterations > LONG_CYCLE && overshoots < OVERSHOOTS {
                x.copy_from_slice(&self.guess);
                (is_exact_start, last_step, self.statistics.is_current) = (true, f64::INFINITY, false);
                continue;
            }
            fruitless = if cycle.remaining > goal.max(size / 2.0) { fruitless + 1 } else { 0 };
            if fruitless == FRUITLESS_CYCLES || self.statistics.counts.iterations - start > limits.linear_iterations {
                break;
            }
            let has_overshot = step > last_step && change > 1e-2;
            if system.stalls_at_overshoot() && (has_overshot || !is_first && change > 0.5) {
                break;
            } else if overshoots >= OVERSHOOTS {
                self.shorten(system, x, size);
            } else if has_overshot {
                overshoots += 1;
                if overshoots == OVERSHOOTS {
                    x.copy_from_slice(&self.guess);
                }
            }
            if cycle.iterations > LONG_CYCLE {
                system.strengthen();
            }
            // After a long way, the preconditioner belongs to another state.
            self.statistics.is_current &= change < 0.1 && !changes_kind;
            last_step = step;
        }
        self.statistics.is_current = false;
        Err(Stop::stalled(self.statistics.counts.iterations - start, change, &self.correction, &self.weights))
    }

    /// The norm of the preconditioned residual, which is left in `self.correction`.
    fn measure(&mut self, system: &mut impl MatrixFree, x: &[f64]) -> f64 {
        system.correct(x, &mut self.correction);
        self.statistics.counts.iterations += 1;
        self.communicator.weighted_norm(&self.correction, &self.weights)
    }

    /// Takes back half of the last step, again and again, until the residual is below its former `size`.
    fn shorten(&mut self, system: &mut impl MatrixFree, x: &mut [f64], size: f64) {
        // A damped solve needs its guess no longer.
        self.guess.copy_from_slice(&self.correction);
        for halving in 1..=HALVINGS {
            if self.measure(system, x) < size {
                return;
            }
            add_scaled(x, 0.5_f64.powi(halving as i32), &self.guess);
        }
    }
}
