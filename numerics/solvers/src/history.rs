//! The earlier values of the unknowns, from which the next step gets its first guess.

use crate::vector::{PIECE, add_scaled, combine, dot, in_pieces};
use crate::{Communicator, parallel};

const DEPTH: usize = 7;

/// A vector's last values in time, as backward differences, which predict its next value.
#[derive(Debug)]
pub struct History {
    /// The latest value, then its first to sixth backward differences.
    differences: [Vec<f64>; DEPTH],
    /// Room for their squared norms, piece by piece.
    squares: Vec<[f64; DEPTH]>,
    /// How many of them are known, and the step that they were taken at.
    known: usize,
    step: f64,
    /// How many of them make the best prediction.
    useful: usize,
}

impl History {
    pub fn new(initial: Vec<f64>) -> Self {
        let mut differences = [(); DEPTH].map(|()| vec![0.0; initial.len()]);
        let squares = vec![[0.0; DEPTH]; initial.len().div_ceil(PIECE)];
        differences[0] = initial;
        Self { differences, squares, known: 1, step: 0.0, useful: 1 }
    }

    /// A history that knows only its `latest` value, and the `change` in the last step.
    pub fn resumed(latest: Vec<f64>, change: Vec<f64>, step: f64) -> Self {
        let mut history = Self { known: 2, step, ..Self::new(latest) };
        history.differences[1] = change;
        history
    }

    /// Takes only the latest value of `source`, and its change.
    pub fn keep_latest(&mut self, source: &Self) {
        let both = self.differences.iter_mut().zip(&source.differences).take(2);
        parallel::for_each(both, |(own, other)| own.clone_from(other));
        (self.known, self.step, self.useful) = (source.known.min(2), source.step, 1);
    }

    pub fn latest(&self) -> &[f64] {
        &self.differences[0]
    }

    /// The latest value less the one before it.
    pub fn change(&self) -> &[f64] {
        &self.differences[1]
    }

    /// Adds `value`, which lies `step` after the latest. Its first `judged` entries choose the order of prediction.
    pub fn push(&mut self, value: &[f64], step: f64, judged: usize, communicator: Communicator) {
        self.known = if step == self.step { (self.known + 1).min(DEPTH) } else { 2 };
        self.step = step;
        // The highest difference is not needed for the new ones, so its storage takes the new value.
        self.differences[..self.known].rotate_right(1);
        // All orders are done for one piece, while that is in the cache.
        let [a, b, c, d, e, f, g] = self.differences.each_mut().map(|difference| difference.chunks_mut(PIECE));
        let pieces = a.zip(b).zip(c).zip(d).zip(e).zip(f).zip(g).zip(&mut self.squares).enumerate();
        parallel::for_each(pieces, |(piece, (((((((a, b), c), d), e), f), g), squares))| {
            let judged = judged.saturating_sub(piece * PIECE).min(a.len());
            a.copy_from_slice(&value[piece * PIECE..][..a.len()]);
            let mut lower = a;
            for (higher, square) in [b, c, d, e, f, g].into_iter().zip(&mut squares[1..self.known]) {
                combine(higher, lower, |old, new| new - old);
                (*square, lower) = (dot(&higher[..judged], &higher[..judged]), higher);
            }
        });
        // The difference of order k is the error that the first k would have made in predicting `value`.
        let squares: [f64; DEPTH] =
            communicator.sums(std::array::from_fn(|order| self.squares.iter().map(|piece| piece[order]).sum()));
        let errors = (1..self.known).map(|order| (order, squares[order]));
        let best = errors.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(1, |(order, _)| order);
        self.useful = if best == DEPTH - 1 { DEPTH } else { best };
    }

    pub fn predict(&self, step: f64, prediction: &mut [f64]) {
        let useful = &self.differences[1..if step == self.step { self.useful } else { 1 }];
        in_pieces(prediction, |start, prediction| {
            prediction.copy_from_slice(&self.latest()[start..][..prediction.len()]);
            useful.iter().for_each(|difference| add_scaled(prediction, 1.0, &difference[start..]));
        });
    }
}

impl Clone for History {
    fn clone(&self) -> Self {
        Self { differences: self.differences.clone(), squares: self.squares.clone(), ..*self }
    }

    fn clone_from(&mut self, source: &Self) {
        let known = self.differences.iter_mut().zip(&source.differences).take(source.known.max(2));
        parallel::for_each(known, |(own, other)| own.clone_from(other));
        (self.known, self.step, self.useful) = (source.known, source.step, source.useful);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn predict_after(values: impl Fn(f64) -> f64, count: u32, step: f64) -> f64 {
        let mut history = History::new(vec![values(0.0)]);
        (1..=count).for_each(|n| history.push(&[values(n.into())], 1.0, 1, Communicator::default()));
        let mut prediction = [0.0];
        history.predict(step, &mut prediction);
        prediction[0]
    }

    #[test]
    fn a_polynomial_is_predicted_exactly() {
        assert_eq!(predict_after(|t| t.powi(4) - t, 9, 1.0), 9990.0);
    }

    #[test]
    fn noise_and_a_new_step_are_not_extrapolated() {
        assert_eq!(predict_after(|t| t % 2.0, 9, 1.0), 1.0);
        assert_eq!(predict_after(|t| t, 9, 0.5), 9.0);
    }
}
