//! The safeguard of Newton's method: a solve that has failed is approached in stages from a state that is known to be
//! sound.
//!
//! With that state `x₀`, stage `s` solves `R(x) = (1 - s) R(x₀)`, and has the fraction `s` of the change in the prescribed
//! values. So `x₀` solves stage 0, and stage 1 is the problem itself. For a solid that is load stepping, for a steady flow
//! a rising Reynolds number, and for an impulsive start a ramp within the step.
//!
//! A follower pressure is left out of `R(x₀)`, and grows with `s` instead. At its full size it could make the first stages unstable.

use robin_fsi_solvers::Stop;
use robin_fsi_solvers::vector::add_scaled;

use crate::{Failure, Fields, Physics, Problem};

/// A stage that needs more steps of Newton's method is too long.
const MOST_STEPS: usize = 20;
/// The search ends after this many stages, or when one this short fails.
const MOST_STAGES: usize = 60;
const SHORTEST: f64 = 2e-3;

impl<const D: usize> Problem<D> {
    /// Calls [`Problem::solve`], and after a failure starts again from `last_solution`, or else from zero. If that fails too, the
    /// failure and `x` are those of the first attempt. [`Problem::solve`] explains the other arguments.
    pub fn solve_safely<P: Physics<D>>(
        &mut self,
        physics: &P,
        fields: Fields<D>,
        background: f64,
        x: &mut [f64],
        last_solution: Option<&[f64]>,
    ) -> Result<(), Failure> {
        self.prescribed.iter_mut().for_each(|(unknown, value)| *value = x[*unknown]);
        let Err(failure) = self.solve(physics, fields, background, x) else { return Ok(()) };
        let start = last_solution.map_or_else(|| vec![0.0; x.len()], <[f64]>::to_vec);
        let load = self.load.clone();
        let solution = self.solve_in_stages(physics, fields, background, start);
        self.load = load;
        self.terms.follower_terms.iter_mut().for_each(|term| term.fraction = 1.0);
        x.copy_from_slice(&solution.ok_or(failure)?);
        Ok(())
    }

    fn solve_in_stages<P: Physics<D>>(
        &mut self,
        physics: &P,
        fields: Fields<D>,
        background: f64,
        mut reached: Vec<f64>,
    ) -> Option<Vec<f64>> {
        let load = self.load.clone();
        let imbalance = self.residual(physics, fields, &reached);
        let first_values: Vec<f64> = self.prescribed.iter().map(|&(unknown, _)| reached[unknown]).collect();
        let mut done = 0.0;
        // A steady flow has started from the same state, so its whole way has just failed.
        let mut length: f64 = if P::IS_FLOW && !physics.has_inertia() { 0.25 } else { 1.0 };
        for _ in 0..MOST_STAGES {
            let fraction = length.min(1.0 - done) + done;
            let mut x = reached.clone();
            self.load.copy_from_slice(&load);
            add_scaled(&mut self.load, 1.0 - fraction, &imbalance);
            for (&(unknown, last), first) in self.prescribed.iter().zip(&first_values) {
                x[unknown] = (1.0 - fraction) * first + fraction * last;
            }
            self.terms.follower_terms.iter_mut().for_each(|term| term.fraction = fraction);
            self.renew_jacobian();
            let iterations = self.counts().iterations;
            match self.solve_within(physics, fields, background, &mut x, MOST_STEPS.min(self.options.max_iterations)) {
                Ok(()) if fraction == 1.0 => return Some(x),
                Ok(()) => {
                    reached = x;
                    done = fraction;
                    length *= 2.0;
                }
                // No shorter stage helps if the Jacobian is singular where it starts.
                Err(Failure::Newton(Stop::Singular(_))) if length < 1.0 && self.counts().iterations == iterations => {
                    return None;
                }
                Err(_) if length < SHORTEST => return None,
                Err(_) => length = (fraction - done) / 4.0,
            }
        }
        None
    }
}
