//! Extrapolates the solutions of earlier windows to the next window's first guess.

use crate::algebra::add_scaled;

/// The latest solution and this many of its backward differences are kept.
const HIGHEST_ORDER: usize = 4;

#[derive(Debug, Clone)]
pub struct Predictor {
    /// The latest solution, and then its backward differences, as far as they are known.
    differences: Vec<Vec<f64>>,
}

impl Predictor {
    pub fn new(initial: &[f64]) -> Self {
        Self { differences: vec![initial.to_vec()] }
    }

    pub fn latest(&self) -> &[f64] {
        &self.differences[0]
    }

    /// Replaces a window's solution in `values` by the guess for the next. The order is the one that would have guessed
    /// this solution best, as `size` measures an error.
    pub fn advance(&mut self, values: &mut [f64], mut size: impl FnMut(&[f64]) -> f64) {
        if self.differences.len() <= HIGHEST_ORDER {
            self.differences.push(values.to_vec());
        }
        // The highest difference is not needed for the new ones, so its storage takes the new solution.
        self.differences.rotate_right(1);
        self.differences[0].copy_from_slice(values);
        let mut terms = 1;
        let mut least_error = f64::INFINITY;
        for order in 1..self.differences.len() {
            let (lower, higher) = self.differences.split_at_mut(order);
            higher[0].iter_mut().zip(&lower[order - 1]).for_each(|(old, new)| *old = new - *old);
            // The difference of order k is the error of a guess from k terms.
            let error = size(&higher[0]);
            if error < least_error {
                (terms, least_error) = (order, error);
            }
        }
        self.differences[1..terms].iter().for_each(|difference| add_scaled(values, 1.0, difference));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn guess_after_nine(solution: impl Fn(f64) -> f64) -> f64 {
        let mut predictor = Predictor::new(&[solution(0.0)]);
        let mut values = [0.0];
        for window in 1..=9 {
            values = [solution(window.into())];
            predictor.advance(&mut values, |error| error[0].abs());
        }
        values[0]
    }

    #[test]
    fn a_cubic_is_extrapolated_and_noise_is_not() {
        assert_eq!(guess_after_nine(|t| t.powi(3) - t), 990.0);
        assert_eq!(guess_after_nine(|t| t % 2.0), 1.0);
    }
}
