use std::fmt;

use super::{Reduction, World};
use crate::vector;

/// The ranks of one participant; by default a process by itself. All must call each method that gives a joint result.
#[derive(Clone, Copy, Default)]
pub struct Communicator(pub Option<&'static dyn World>);

impl fmt::Debug for Communicator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rank {} of {}", self.rank(), self.size())
    }
}

impl Communicator {
    /// Whether MPI has started this process, even as the only rank.
    pub fn is_distributed(self) -> bool {
        self.0.is_some()
    }

    pub fn rank(self) -> usize {
        self.0.map_or(0, World::rank)
    }

    pub fn size(self) -> usize {
        self.0.map_or(1, World::size)
    }

    /// Whether this is the rank that speaks and writes for all.
    pub fn is_primary(self) -> bool {
        self.rank() == 0
    }

    pub fn sum_each(self, values: &mut [f64]) {
        self.0.inspect(|world| world.reduce(Reduction::Sum, values));
    }

    pub fn sums<const N: usize>(self, mut values: [f64; N]) -> [f64; N] {
        self.sum_each(&mut values);
        values
    }

    pub fn sum(self, value: f64) -> f64 {
        self.sums([value])[0]
    }

    /// Among ranks, NaN counts as infinity: MPI could give each another answer for it.
    pub fn largest_each(self, values: &mut [f64]) {
        let Some(world) = self.0 else { return };
        values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = f64::INFINITY);
        world.reduce(Reduction::Largest, values);
    }

    pub fn largest(self, mut value: f64) -> f64 {
        self.largest_each(std::slice::from_mut(&mut value));
        value
    }

    pub fn least(self, value: f64) -> f64 {
        -self.largest(-value)
    }

    pub fn all(self, holds: bool) -> bool {
        self.largest(f64::from(!holds)) == 0.0
    }

    /// The `values` of the rank whose `measure` is largest.
    pub fn of_largest<const N: usize>(self, measure: f64, values: [f64; N]) -> [f64; N] {
        let has_it = self.largest(measure) == measure || measure.is_nan();
        let chosen = self.least(if has_it { self.rank() as f64 } else { f64::MAX });
        self.sums(if chosen == self.rank() as f64 { values } else { [0.0; N] })
    }

    /// The sum of `count` over the ranks before this one.
    pub fn offset(self, count: usize) -> usize {
        let mut counts = vec![0.0; self.size()];
        counts[self.rank()] = count as f64;
        self.sum_each(&mut counts);
        counts[..self.rank()].iter().sum::<f64>() as usize
    }

    /// Of all ranks' `values`, none of them negative, the one that a `share` of them lie below.
    pub fn quantile(self, mut values: Vec<f64>, share: f64) -> f64 {
        values.sort_unstable_by(f64::total_cmp);
        let wanted = (share * self.sum(values.len() as f64)).floor();
        // The bits of such numbers are in their order.
        let (mut low, mut high) = (0, f64::INFINITY.to_bits());
        while low < high {
            let middle = low.midpoint(high);
            let count = self.sum(values.partition_point(|value| value.to_bits() <= middle) as f64);
            (low, high) = if count > wanted { (low, middle) } else { (middle + 1, high) };
        }
        f64::from_bits(low)
    }

    /// The values of one rank after another on the leader, and none on the others.
    pub fn gather(self, values: Vec<f64>) -> Vec<f64> {
        self.0.map(|world| world.gather(&values)).unwrap_or(values)
    }

    /// Gives every rank the fault of the first that has one, as its own or by `from_text`.
    pub fn agree<T, E: ToString>(self, outcome: Result<T, E>, from_text: impl FnOnce(String) -> E) -> Result<T, E> {
        let Some(world) = self.0 else { return outcome };
        let own = outcome.as_ref().err().map(E::to_string);
        match world.first_fault(own.clone()) {
            Some(first) if Some(&first) != own.as_ref() => Err(from_text(first)),
            _ => outcome,
        }
    }

    /// In this and the two norms, each ghost's term must be zero.
    pub fn dot(self, a: &[f64], b: &[f64]) -> f64 {
        self.sum(vector::dot(a, b))
    }

    pub fn norm(self, a: &[f64]) -> f64 {
        self.dot(a, a).sqrt()
    }

    pub fn weighted_norm(self, a: &[f64], weights: &[f64]) -> f64 {
        self.sum(vector::weighted_square(a, weights)).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quantile_is_one_of_the_values() {
        let values: Vec<f64> = (0..100).rev().map(|i| f64::from(i) / 7.0).collect();
        assert_eq!(Communicator::default().quantile(values, 0.02), 2.0 / 7.0);
    }
}
