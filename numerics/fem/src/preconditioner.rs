//! The interface for a physics that brings its own preconditioner.

use robin_fsi_solvers::Halo;

use crate::{Constraints, PressureRules, Space, Surface};

/// What a preconditioner is built from.
pub struct PreconditionerInput<'a, const D: usize> {
    pub space: &'a Space<D>,
    /// The halo for a vector of unknowns.
    pub halo: &'a Halo,
    pub constraints: &'a Constraints<D>,
    pub pressure_rules: Option<&'a dyn PressureRules<D>>,
    pub interface: &'a Surface,
    /// The Robin coefficient on the interface.
    pub robin: f64,
}

/// An approximate inverse of the Jacobian. It is kept until the physics' coefficients change.
pub trait Preconditioner<const D: usize>: Send + Sync {
    /// Adapts to a mesh whose nodes are now at `positions`.
    fn move_to(&mut self, space: &Space<D>, positions: &[[f64; D]]);

    /// The weight of each unknown in the norms of the solver.
    fn weights(&self) -> &[f64];

    /// Replaces a residual with the approximate solution for it.
    fn solve(&mut self, space: &Space<D>, constraints: &Constraints<D>, field: &mut [[f64; D]], pressure: &mut [f64]);
}
