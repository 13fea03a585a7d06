//! The processes that share one solver's vectors, and the sums over them.
//!
//! The solvers and the coupling schemes reduce through the one trait [`Ranks`]. `robin-fsi-mpi` implements it with MPI,
//! and so may any other code that uses `robin-fsi-adapters`.

use crate::vector;

/// The processes of a solver that is distributed, as by MPI.
///
/// Each process holds the vertices that it owns, if any. All processes make the same calls in the same order.
pub trait Ranks {
    /// The number of this process, counted from zero.
    fn index(&self) -> usize;

    /// The number of processes.
    fn count(&self) -> usize;

    /// Replaces each value by its sum over all processes.
    fn sum(&self, values: &mut [f64]);

    /// Replaces each value by the largest that any process has.
    fn largest(&self, values: &mut [f64]);
}

/// These operations follow from the four methods. An entry that several ranks hold must be zero on all but its owner.
impl dyn Ranks + '_ {
    /// The sum of `value` over all ranks.
    pub fn total(&self, mut value: f64) -> f64 {
        self.sum(std::slice::from_mut(&mut value));
        value
    }

    /// Tells for each of `conditions` whether it holds on at least one rank.
    pub fn any<const N: usize>(&self, conditions: [bool; N]) -> [bool; N] {
        let mut values = conditions.map(f64::from);
        self.largest(&mut values);
        values.map(|value| value > 0.0)
    }

    /// The dot product of two distributed vectors, of which `a` and `b` are this rank's entries.
    pub fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        self.total(vector::dot(a, b))
    }

    /// The Euclidean norm of a distributed vector.
    pub fn norm(&self, a: &[f64]) -> f64 {
        self.dot(a, a).sqrt()
    }

    /// The Euclidean norm of a distributed vector, with each entry multiplied by its weight.
    pub fn weighted_norm(&self, a: &[f64], weights: &[f64]) -> f64 {
        self.total(vector::weighted_square(a, weights)).sqrt()
    }
}

/// A process that runs by itself.
#[derive(Debug, Clone, Copy)]
pub struct SingleRank;

impl Ranks for SingleRank {
    fn index(&self) -> usize {
        0
    }

    fn count(&self) -> usize {
        1
    }

    fn sum(&self, _: &mut [f64]) {}

    fn largest(&self, _: &mut [f64]) {}
}
