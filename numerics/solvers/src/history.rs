use crate::vector::{add_scaled, combine, copy, norm};

const DEPTH: usize = 7;

/// A vector's last values in time, as backward differences, which predict its next value.
#[derive(Debug)]
pub struct History {
    /// The latest value, then its first to sixth backward differences.
    differences: Vec<Vec<f64>>,
    /// How many of them are known, and the step that they were taken at.
    known: usize,
    step: f64,
    /// How many of them make the best prediction.
    useful: usize,
}

impl History {
    pub fn new(initial: Vec<f64>) -> Self {
        let mut differences = vec![vec![0.0; initial.len()]; DEPTH];
        differences[0] = initial;
        Self { differences, known: 1, step: 0.0, useful: 1 }
    }

    /// One that knows only its `latest` value, and the `change` in the last step.
    pub fn resumed(latest: Vec<f64>, change: Vec<f64>, step: f64) -> Self {
        let mut history = Self { known: 2, step, ..Self::new(latest) };
        history.differences[1] = change;
        history
    }

    pub fn latest(&self) -> &[f64] {
        &self.differences[0]
    }

    /// The latest value less the one before it.
    pub fn change(&self) -> &[f64] {
        &self.differences[1]
    }

    /// Adds `value`, which lies `step` after the latest. Its first `judged` entries choose the order of prediction.
    pub fn push(&mut self, value: &[f64], step: f64, judged: usize) {
        self.known = if step == self.step { (self.known + 1).min(DEPTH) } else { 2 };
        self.step = step;
        // The highest difference is not needed for the new ones, so its storage takes the new value.
        self.differences[..self.known].rotate_right(1);
        copy(&mut self.differences[0], value);
        for order in 1..self.known {
            let (lower, higher) = self.differences.split_at_mut(order);
            combine(&mut higher[0], &lower[order - 1], |old, new| new - old);
        }
        // The difference of order k is the error that the first k would have made in predicting `value`.
        let errors = (1..self.known).map(|order| (order, norm(&self.differences[order][..judged])));
        let best = errors.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(1, |(order, _)| order);
        self.useful = if best == DEPTH - 1 { DEPTH } else { best };
    }

    pub fn predict(&self, step: f64, prediction: &mut [f64]) {
        copy(prediction, self.latest());
        if step == self.step {
            self.differences[1..self.useful].iter().for_each(|difference| add_scaled(prediction, 1.0, difference));
        }
    }
}

impl Clone for History {
    fn clone(&self) -> Self {
        Self { differences: self.differences.clone(), ..*self }
    }

    fn clone_from(&mut self, source: &Self) {
        self.differences.clone_from(&source.differences);
        (self.known, self.step, self.useful) = (source.known, source.step, source.useful);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn predict_after(values: impl Fn(f64) -> f64, count: u32, step: f64) -> f64 {
        let mut history = History::new(vec![values(0.0)]);
        (1..=count).for_each(|n| history.push(&[values(n.into())], 1.0, 1));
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
