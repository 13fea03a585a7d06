//! The interface for a physics that brings its own preconditioner.

use robin_fsi_solvers::{Halo, Matrix, Singular};

use crate::{Constraints, Fields, PressureRules, Space, Surface};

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
    pub fields: Fields<'a, D>,
    /// The current unknowns.
    pub unknowns: &'a [f64],
    /// Assembles the rows and columns of the Jacobian that belong to the vector field.
    pub vector_block: &'a (dyn Fn() -> Matrix + Sync),
}

/// An approximate inverse of the Jacobian. It is kept until the physics' coefficients change.
pub trait Preconditioner<const D: usize>: Send + Sync {
    /// Adapts to the current fields and unknowns.
    fn update(&mut self, input: &PreconditionerInput<D>) -> Result<(), Singular>;

    /// Makes the inverse better and dearer, if it can.
    fn strengthen(&mut self) {}

    /// The weight of each unknown in the norms of the solver.
    fn weights(&self) -> &[f64];

    /// Replaces a residual with the approximate solution for it.
    fn solve(&mut self, space: &Space<D>, constraints: &Constraints<D>, field: &mut [[f64; D]], pressure: &mut [f64]);
}
