//! The handle through which the solvers, the participants and the command reach a participant's ranks.

use std::fmt;
use std::ops::Deref;

use robin_fsi_algebra::{Ranks, SingleRank};

use super::world::World;

/// A copyable handle to the [`Ranks`] of one participant. By default it stands for a process that runs by itself.
///
/// It dereferences to `dyn Ranks`, which has the dot product and the norms, and it can be handed to the adapters as it
/// is. All ranks must call each method that gives a joint result.
#[derive(Clone, Copy, Default)]
pub struct Communicator(pub Option<&'static dyn World>);

impl Deref for Communicator {
    type Target = dyn Ranks;

    fn deref(&self) -> &Self::Target {
        match self.0 {
            Some(world) => world,
            None => &SingleRank,
        }
    }
}

impl Ranks for Communicator {
    fn index(&self) -> usize {
        self.deref().index()
    }

    fn count(&self) -> usize {
        self.deref().count()
    }

    fn sum(&self, values: &mut [f64]) {
        self.deref().sum(values);
    }

    fn largest(&self, values: &mut [f64]) {
        self.deref().largest(values);
    }
}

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

    /// The number of this rank, counted from zero.
    pub fn rank(self) -> usize {
        self.index()
    }

    /// The number of ranks.
    pub fn size(self) -> usize {
        self.count()
    }

    /// Whether this is the rank that prints messages and writes files for all.
    pub fn is_primary(self) -> bool {
        self.rank() == 0
    }

    /// Replaces each value by its sum over all ranks.
    pub fn sum_each(self, values: &mut [f64]) {
        Ranks::sum(&self, values);
    }

    /// The sum of each value over all ranks.
    pub fn sums<const N: usize>(self, mut values: [f64; N]) -> [f64; N] {
        self.sum_each(&mut values);
        values
    }

    /// The sum of `value` over all ranks.
    pub fn sum(self, value: f64) -> f64 {
        self.total(value)
    }

    /// Replaces each value by the largest that any rank has. Under MPI, NaN counts as infinity.
    pub fn largest_each(self, values: &mut [f64]) {
        Ranks::largest(&self, values);
    }

    /// The largest `value` of any rank.
    pub fn largest(self, mut value: f64) -> f64 {
        self.largest_each(std::slice::from_mut(&mut value));
        value
    }

    /// The smallest `value` of any rank.
    pub fn least(self, value: f64) -> f64 {
        -self.largest(-value)
    }

    /// Whether a condition `holds` on all ranks.
    pub fn all(self, holds: bool) -> bool {
        let [fails_somewhere] = self.any([!holds]);
        !fails_somewhere
    }

    /// The `values` of the rank whose `measure` is largest. Of several such ranks, the first counts.
    pub fn of_largest<const N: usize>(self, measure: f64, values: [f64; N]) -> [f64; N] {
        let rank = self.rank() as f64;
        let has_largest = self.largest(measure) == measure || measure.is_nan();
        let chosen_rank = self.least(if has_largest { rank } else { f64::MAX });
        self.sums(if chosen_rank == rank { values } else { [0.0; N] })
    }

    /// The sum of `count` over the ranks before this one.
    pub fn offset(self, count: usize) -> usize {
        let mut counts = vec![0.0; self.size()];
        counts[self.rank()] = count as f64;
        self.sum_each(&mut counts);
        counts[..self.rank()].iter().sum::<f64>() as usize
    }

    /// The value that this `fraction` of all ranks' `values` lie below. None of them may be negative.
    pub fn quantile(self, mut values: Vec<f64>, fraction: f64) -> f64 {
        values.sort_unstable_by(f64::total_cmp);
        let wanted = (fraction * self.sum(values.len() as f64)).floor();
        // The bit patterns of non-negative numbers have the order of the numbers, so a bisection of the bits ends on one
        // of the values.
        let mut low = 0;
        let mut high = f64::INFINITY.to_bits();
        while low < high {
            let middle = low.midpoint(high);
            let own_count = values.partition_point(|value| value.to_bits() <= middle);
            if self.sum(own_count as f64) > wanted {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        f64::from_bits(low)
    }

    /// Returns the values of one rank after another on the primary rank, and none on the others.
    pub fn gather(self, values: Vec<f64>) -> Vec<f64> {
        match self.0 {
            Some(world) => world.gather(&values),
            None => values,
        }
    }

    /// Gives every rank the error of the first rank that has one. `from_text` rebuilds it on the other ranks.
    pub fn agree<T, E: ToString>(self, outcome: Result<T, E>, from_text: impl FnOnce(String) -> E) -> Result<T, E> {
        let Some(world) = self.0 else { return outcome };
        let own = outcome.as_ref().err().map(E::to_string);
        match world.first_error(own.clone()) {
            Some(first) if Some(&first) != own.as_ref() => Err(from_text(first)),
            _ => outcome,
        }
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
