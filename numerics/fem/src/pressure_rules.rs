//! What a problem with a pressure must know about those pressures that its equations leave undetermined.

use crate::Space;

/// The participant finds these pressures, and the solvers ask it through this trait.
pub trait PressureRules<const D: usize>: Send + Sync {
    /// The vertices whose pressure has a pivot only after all vector unknowns around them are eliminated.
    fn late_vertices(&self) -> &[usize];

    /// The vertices, in ascending order, whose pressure has no equation of its own.
    fn idle_vertices(&self) -> &[usize];

    /// Marks as left out the pressures that would make a factorisation singular. `blocks` gives each vertex's place
    /// in the order of elimination.
    fn leave_out(&self, space: &Space<D>, blocks: &mut [u32]);

    /// Removes from the pressure's `residual` the part that no solution can balance.
    fn make_solvable(&self, space: &Space<D>, residual: &mut [f64]);

    /// Gives the undetermined parts of a solved `pressure` their values.
    fn complete(&self, space: &Space<D>, pressure: &mut [f64]);
}
