/// The processes of a solver that is distributed, as by MPI. Each gives the interface vertices that it owns, if any, and
/// all make the same calls in the same order.
pub trait Ranks {
    /// This process's number, from zero.
    fn index(&self) -> usize;

    /// How many there are.
    fn count(&self) -> usize;

    /// Replaces each value by its sum over all.
    fn sum(&self, values: &mut [f64]);

    /// Replaces each value by the largest that any has.
    fn largest(&self, values: &mut [f64]);
}

impl dyn Ranks + '_ {
    pub(crate) fn total(&self, mut value: f64) -> f64 {
        self.sum(std::slice::from_mut(&mut value));
        value
    }

    pub(crate) fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        self.total(crate::algebra::dot(a, b))
    }

    /// Whether each of `facts` holds on any.
    pub(crate) fn any<const N: usize>(&self, facts: [bool; N]) -> [bool; N] {
        let mut values = facts.map(f64::from);
        self.largest(&mut values);
        values.map(|value| value > 0.0)
    }
}

pub(crate) struct OneRank;

impl Ranks for OneRank {
    fn index(&self) -> usize {
        0
    }

    fn count(&self) -> usize {
        1
    }

    fn sum(&self, _: &mut [f64]) {}

    fn largest(&self, _: &mut [f64]) {}
}
