//! Newton's method with a Jacobian that is kept, across solves too, for as long as that is cheaper than a new one.

use robin_fsi_algebra::{Anderson, AndersonOptions};

use crate::Communicator;
use crate::system::{Counts, HALVINGS, ILL_CONDITIONED_NOISE, Limits, NOISE, SolverStatistics, Stop, System};
use crate::vector::{add_scaled, copy, copy_weighted};

/// Above this ratio of successive corrections the Jacobian is renewed at once.
const SLOW: f64 = 0.6;
/// A faster contraction is not believed: a first step can be lucky.
const FASTEST: f64 = 1e-3;
/// Full steps often arrive though they overshoot at first. After this many that do, the solve starts again, damped.
const OVERSHOOTS: usize = 3;
/// A solve that needs more Jacobians than this is wandering, and has stalled.
const MOST_RENEWALS: usize = 30;
const ANDERSON: AndersonOptions = AndersonOptions { max_columns: 8, filter_limit: 1e-6 };

pub struct Newton {
    anderson: Anderson,
    correction: Vec<f64>,
    weighted_correction: Vec<f64>,
    /// The first iterate, and the one before the current.
    guess: Vec<f64>,
    previous: Vec<f64>,
    /// The last ratio of successive corrections.
    contraction: f64,
    statistics: SolverStatistics,
    communicator: Communicator,
}

impl Newton {
    pub fn new(size: usize, communicator: Communicator) -> Self {
        Self {
            anderson: Anderson::new(size, size, ANDERSON),
            weighted_correction: vec![0.0; size],
            correction: vec![0.0; size],
            guess: vec![0.0; size],
            previous: vec![0.0; size],
            contraction: 1.0,
            statistics: SolverStatistics::default(),
            communicator,
        }
    }

    pub fn counts(&self) -> Counts {
        self.statistics.counts
    }

    /// Call this when the equations have changed much, as with a new time step.
    pub fn discard_jacobian(&mut self) {
        self.statistics.is_current = false;
    }

    /// Subtracts the correction from `x`, and accelerates that step.
    fn take_step(&mut self, x: &mut [f64], weights: &[f64]) {
        add_scaled(x, -1.0, &self.correction);
        copy_weighted(&mut self.weighted_correction, &self.correction, weights);
        self.anderson.record(&self.communicator, &self.weighted_correction, x);
        self.anderson.accelerate(&self.communicator, x);
    }

    /// Improves the guess `x` to the solution.
    pub fn solve(&mut self, system: &mut impl System, x: &mut [f64], limits: Limits) -> Result<(), Stop> {
        // A ratio from earlier solves is trusted less each time, until a second iteration measures it again.
        // An inexact solve asks for less, and can trust it longer.
        let trust = if limits.loosest_tolerance > 0.0 { 0.9 } else { 0.8 };
        self.contraction = self.contraction.powf(trust);
        self.anderson.reset();
        copy(&mut self.guess, x);
        // Iterations with the current Jacobian, if it was made in this solve.
        let mut age = None;
        let mut last_size = f64::INFINITY;
        let mut last_ratio = 0.0;
        let mut halvings = 0;
        let mut overshoots = 0;
        let mut change = f64::NAN;
        let mut first_size = None;
        let before = self.statistics.counts;
        for _ in 0..limits.steps {
            if self.statistics.counts.factorisations - before.factorisations > MOST_RENEWALS {
                break;
            }
            if !self.statistics.is_current {
                self.statistics.renew(system, x, self.communicator)?;
                self.anderson.reset();
                self.contraction = 1.0;
                (age, last_size, last_ratio, halvings) = (Some(0), f64::INFINITY, 0.0, 0);
            }
            system.correct(x, &mut self.correction);
            self.statistics.counts.iterations += 1;
            let size = self.communicator.weighted_norm(&self.correction, system.weights());
            let scale = self.communicator.weighted_norm(x, system.weights()).max(size);
            let background = scale + system.background();
            let ratio = size / last_size;
            change = size / scale;
            system.report(change);
            let after_newton_step = age == Some(1);

            if last_size.is_finite() {
                self.contraction = ratio.max(last_ratio).max(FASTEST);
            }
            let error = size * (self.contraction / (1.0 - self.contraction.min(0.5))).min(1.0);
            let allowed = limits.allowed_error(*first_size.get_or_insert(size), scale);
            let noise = if after_newton_step && ratio > SLOW { ILL_CONDITIONED_NOISE } else { NOISE };
            if scale.is_finite() && (error <= allowed || size <= noise * background) {
                if self.anderson.has_last_iteration() {
                    self.take_step(x, system.weights());
                } else {
                    add_scaled(x, -1.0, &self.correction);
                }
                self.statistics.finish_solve(system, 1);
                return Ok(());
            }

            let diverging = !size.is_finite() || ratio > 1.0;
            // Whether the iterations still needed at this rate cost more than a new Jacobian.
            let too_far = size * ratio.powi(system.renewal_cost() as i32) > allowed;
            let overshot = diverging && after_newton_step;
            overshoots += usize::from(overshot && halvings == 0);
            if !size.is_finite() && !last_size.is_finite() {
                return Err(Stop::NotFinite);
            } else if overshot && overshoots == OVERSHOOTS && halvings == 0 {
                x.copy_from_slice(&self.guess);
                self.statistics.is_current = false;
            } else if overshot && (overshoots > OVERSHOOTS || !size.is_finite()) && halvings < HALVINGS {
                x.iter_mut().zip(&self.previous).for_each(|(x, previous)| *x = (*x + previous) / 2.0);
                halvings += 1;
            } else if diverging || ratio > SLOW || halvings > 0 || too_far {
                if diverging && !after_newton_step {
                    x.copy_from_slice(&self.previous);
                }
                self.statistics.is_current = false;
            } else {
                copy(&mut self.previous, x);
                self.take_step(x, system.weights());
                (age, last_size, last_ratio) = (age.map(|age| age + 1), size, ratio);
            }
        }
        self.statistics.is_current = false;
        Err(Stop::stalled(
            self.statistics.counts.iterations - before.iterations,
            change,
            &self.correction,
            system.weights(),
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Singular;

    /// f(x) = 0 for one unknown.
    struct Scalar {
        f: fn(f64) -> f64,
        slope: f64,
    }

    impl System for Scalar {
        fn correct(&mut self, x: &[f64], correction: &mut [f64]) {
            correction[0] = (self.f)(x[0]) / self.slope;
        }

        fn linearise(&mut self, x: &[f64]) -> Result<(), Singular> {
            self.slope = ((self.f)(x[0] + 1e-7) - (self.f)(x[0])) / 1e-7;
            Ok(())
        }

        fn renewal_cost(&self) -> usize {
            25
        }

        fn weights(&self) -> &[f64] {
            &[1.0]
        }

        fn background(&self) -> f64 {
            0.0
        }
    }

    fn solve(f: fn(f64) -> f64, guess: f64) -> Result<f64, Stop> {
        let mut x = [guess];
        let limits = Limits {
            tolerance: 1e-10,
            reduction: 0.0,
            loosest_tolerance: 0.0,
            steps: 100,
            linear_iterations: usize::MAX,
            is_repeat: false,
            may_miss_pressure: false,
        };
        Newton::new(1, Communicator::default()).solve(&mut Scalar { f, slope: 0.0 }, &mut x, limits).map(|()| x[0])
    }

    #[test]
    fn a_step_out_of_the_domain_is_shortened() {
        assert!((solve(f64::ln, 10.0).unwrap() - 1.0).abs() < 1e-9);
    }

    #[test]
    fn damping_ends_an_overshooting_iteration() {
        assert!((solve(|x| (x - 5.0).atan(), 6.5).unwrap() - 5.0).abs() < 1e-8);
    }

    #[test]
    fn failure_is_reported() {
        assert!(matches!(solve(|x| x * x + 1.0, 0.7), Err(Stop::Stalled { iterations: 1..=100, .. })));
        assert_eq!(solve(|_| f64::NAN, 1.0), Err(Stop::NotFinite));
    }
}
