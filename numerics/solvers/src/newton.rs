//! Newton's method with a Jacobian that is kept, across solves too, for as long as that is cheaper than a new one.

use crate::Singular;
use crate::anderson::Anderson;
use crate::vector::weighted_norm;

/// What a new Jacobian costs, in iterations. A count and not a timing, so that runs repeat exactly.
const RENEWAL_COST: usize = 25;
/// Above this ratio of successive corrections the Jacobian is renewed at once.
const SLOW: f64 = 0.6;
/// A faster contraction is not believed: a first step can be lucky.
const FASTEST: f64 = 1e-3;
const ANDERSON_DEPTH: usize = 8;
/// Full steps often arrive though they overshoot at first. After this many that do, the solve starts again, damped.
const OVERSHOOTS: usize = 3;
const HALVINGS: usize = 6;
/// A correction this small beside the state is rounding noise.
const NOISE: f64 = 1e-13;
/// If a new Jacobian makes no headway below this, rounding is what stops it.
const ILL_CONDITIONED_NOISE: f64 = 1e-9;

/// The equations `residual(x) = 0`.
pub trait System {
    /// Sets `correction` to the kept Jacobian's inverse times the residual at `x`.
    fn correct(&mut self, x: &[f64], correction: &mut [f64]);

    /// Replaces the kept Jacobian by the one at `x`.
    fn linearise(&mut self, x: &[f64]) -> Result<(), Singular>;

    /// Factors that bring all unknowns to one unit. Valid after `linearise`.
    fn weights(&self) -> &[f64];

    /// The weighted size of any other state that enters the residual, whose rounding limits the accuracy.
    fn background(&self) -> f64;
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Stop {
    Singular(Singular),
    NotFinite,
    /// `change` is the last relative correction, which was largest at `unknown`.
    Stalled {
        iterations: usize,
        change: f64,
        unknown: usize,
    },
}

/// The work done so far.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Counts {
    pub solves: usize,
    pub iterations: usize,
    pub factorisations: usize,
}

pub struct Newton {
    tolerance: f64,
    max_iterations: usize,
    anderson: Anderson,
    correction: Vec<f64>,
    /// The first iterate, and the one before the current.
    guess: Vec<f64>,
    previous: Vec<f64>,
    outdated: bool,
    /// The last ratio of successive corrections.
    contraction: f64,
    counts: Counts,
    counts_at_renewal: Counts,
}

impl Newton {
    /// Stops when the estimated error is below `tolerance` times the solution, both in the weighted norm.
    pub fn new(size: usize, tolerance: f64, max_iterations: usize) -> Self {
        Self {
            tolerance,
            max_iterations,
            anderson: Anderson::new(size, ANDERSON_DEPTH),
            correction: vec![0.0; size],
            guess: vec![0.0; size],
            previous: vec![0.0; size],
            outdated: true,
            contraction: 1.0,
            counts: Counts::default(),
            counts_at_renewal: Counts::default(),
        }
    }

    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// Call this when the equations have changed much, as with a new time step.
    pub fn discard_jacobian(&mut self) {
        self.outdated = true;
    }

    /// Improves the guess `x` to the solution.
    pub fn solve(&mut self, system: &mut impl System, x: &mut [f64]) -> Result<(), Stop> {
        let start = self.counts;
        // A ratio from earlier solves is trusted less each time, until a second iteration measures it again.
        self.contraction = self.contraction.powf(0.8);
        self.anderson.forget();
        self.guess.copy_from_slice(x);
        // Iterations with the current Jacobian, if it was made in this solve.
        let mut age = None;
        let (mut last_size, mut last_ratio, mut halvings) = (f64::INFINITY, 0.0, 0);
        let (mut overshoots, mut change) = (0, f64::NAN);
        for _ in 0..self.max_iterations {
            if self.outdated {
                self.renew(system, x)?;
                (age, last_size, last_ratio, halvings) = (Some(0), f64::INFINITY, 0.0, 0);
            }
            system.correct(x, &mut self.correction);
            self.counts.iterations += 1;
            let size = weighted_norm(&self.correction, system.weights());
            let scale = weighted_norm(x, system.weights()).max(size);
            let background = scale + system.background();
            let ratio = size / last_size;
            change = size / scale;
            let after_newton_step = age == Some(1);

            if last_size.is_finite() {
                self.contraction = ratio.max(last_ratio).max(FASTEST);
            }
            let error = size * (self.contraction / (1.0 - self.contraction.min(0.5))).min(1.0);
            let noise = if after_newton_step && ratio > SLOW { ILL_CONDITIONED_NOISE } else { NOISE };
            if scale.is_finite() && (error <= self.tolerance * scale || size <= noise * background) {
                self.anderson.advance(x, &self.correction, system.weights());
                self.finish(start);
                return Ok(());
            }

            let diverging = !size.is_finite() || ratio > 1.0;
            let overshot = diverging && after_newton_step;
            overshoots += usize::from(overshot && halvings == 0);
            if !size.is_finite() && !last_size.is_finite() {
                return Err(Stop::NotFinite);
            } else if overshot && overshoots == OVERSHOOTS && halvings == 0 {
                x.copy_from_slice(&self.guess);
                self.outdated = true;
            } else if overshot && (overshoots > OVERSHOOTS || !size.is_finite()) && halvings < HALVINGS {
                x.iter_mut().zip(&self.previous).for_each(|(x, previous)| *x = (*x + previous) / 2.0);
                halvings += 1;
            } else if diverging || ratio > SLOW || halvings > 0 || self.too_far(size, ratio, scale) {
                if diverging && !after_newton_step {
                    x.copy_from_slice(&self.previous);
                }
                self.outdated = true;
            } else {
                self.previous.copy_from_slice(x);
                self.anderson.advance(x, &self.correction, system.weights());
                (age, last_size, last_ratio) = (age.map(|age| age + 1), size, ratio);
            }
        }
        self.outdated = true;
        let weighted = self.correction.iter().zip(system.weights()).map(|(c, w)| (c * w).abs());
        let unknown = weighted.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |largest| largest.0);
        Err(Stop::Stalled { iterations: self.max_iterations, change, unknown })
    }

    /// Whether the iterations still needed at this rate cost more than a new Jacobian.
    fn too_far(&self, size: f64, ratio: f64, scale: f64) -> bool {
        size * ratio.powi(RENEWAL_COST as i32) > self.tolerance * scale
    }

    fn renew(&mut self, system: &mut impl System, x: &[f64]) -> Result<(), Stop> {
        if !x.iter().all(|x| x.is_finite()) {
            return Err(Stop::NotFinite);
        }
        system.linearise(x).map_err(Stop::Singular)?;
        self.anderson.forget();
        self.counts.factorisations += 1;
        (self.outdated, self.contraction, self.counts_at_renewal) = (false, 1.0, self.counts);
        Ok(())
    }

    /// The mean cost of a solve since the last renewal is least just before a solve costs more than that mean.
    fn finish(&mut self, start: Counts) {
        self.counts.solves += 1;
        let solves = self.counts.solves - self.counts_at_renewal.solves;
        let cost = RENEWAL_COST + self.counts.iterations - self.counts_at_renewal.iterations;
        // Up to two iterations are what even a new Jacobian takes.
        let latest = self.counts.iterations - start.iterations.max(self.counts_at_renewal.iterations);
        self.outdated = latest > 2 && latest * solves > cost;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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

        fn weights(&self) -> &[f64] {
            &[1.0]
        }

        fn background(&self) -> f64 {
            0.0
        }
    }

    fn solve(f: fn(f64) -> f64, guess: f64) -> Result<f64, Stop> {
        let mut x = [guess];
        Newton::new(1, 1e-10, 100).solve(&mut Scalar { f, slope: 0.0 }, &mut x).map(|()| x[0])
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
        assert!(matches!(solve(|x| x * x + 1.0, 0.7), Err(Stop::Stalled { iterations: 100, .. })));
        assert_eq!(solve(|_| f64::NAN, 1.0), Err(Stop::NotFinite));
    }
}
