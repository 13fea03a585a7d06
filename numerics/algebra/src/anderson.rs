//! Anderson acceleration of a fixed-point iteration `x ← G(x)`. preCICE calls the method IQN-ILS.
//!
//! Newton's method uses it to make up for an old Jacobian, and the implicit coupling uses it on the interface's data.
//!
//! The columns of `V` are the changes of the residual `r` from one iteration to the next, and those of `W` are the
//! changes of the output `G(x)`. The next iterate is
//!
//! ```text
//! x = G(x) - W γ,    where γ minimises ‖r - V γ‖
//! ```
//!
//! The caller chooses the residual, which is usually `G(x) - x` with a weight on each entry.

use crate::qr::UpdatedQr;
use crate::ranks::Ranks;
use crate::vector::{add_combination, combine, copy};

/// How many columns an [`Anderson`] keeps, and which.
#[derive(Debug, Clone, Copy)]
pub struct AndersonOptions {
    /// The largest number of columns, which is at least one. The oldest column makes room for a new one.
    pub max_columns: usize,
    /// A column is dropped when its part that is orthogonal to all newer ones is below this fraction of its length.
    /// This is the filter that preCICE calls QR2.
    pub filter_limit: f64,
}

/// The columns `V` and `W`, newest first. After its construction it allocates nothing.
///
/// All ranks make the same calls, each with its own entries of the vectors, and keep the same columns.
#[derive(Debug, Clone)]
pub struct Anderson {
    options: AndersonOptions,
    /// The factors of `V`.
    residual_changes: UpdatedQr,
    /// The columns of `W`, followed by the storage of those that are not in use.
    output_changes: Vec<Vec<f64>>,
    /// The last iteration, if `has_last`.
    last_residual: Vec<f64>,
    last_output: Vec<f64>,
    has_last: bool,
    /// How many of the columns come from the current sequence of iterations.
    recent_columns: usize,
}

impl Anderson {
    /// An accelerator without columns, for residuals and outputs with these numbers of entries on this rank.
    pub fn new(residual_length: usize, output_length: usize, options: AndersonOptions) -> Self {
        Self {
            options,
            residual_changes: UpdatedQr::new(residual_length, options.max_columns),
            output_changes: (0..options.max_columns).map(|_| vec![0.0; output_length]).collect(),
            last_residual: vec![0.0; residual_length],
            last_output: vec![0.0; output_length],
            has_last: false,
            recent_columns: 0,
        }
    }

    /// The number of columns in use.
    pub fn columns(&self) -> usize {
        self.residual_changes.columns()
    }

    /// The number of columns that have been made since [`Self::start_sequence`] or [`Self::reset`].
    pub fn recent_columns(&self) -> usize {
        self.recent_columns
    }

    /// Whether an iteration has been recorded, from which the next one will make a column.
    pub fn has_last_iteration(&self) -> bool {
        self.has_last
    }

    /// Starts the iterations of a similar problem, such as the next window. The columns stay, but no column is made
    /// between the last iteration and the next.
    pub fn start_sequence(&mut self) {
        self.has_last = false;
        self.recent_columns = 0;
    }

    /// Drops all columns. Call this when the map `G` has changed.
    pub fn reset(&mut self) {
        self.keep_newest(0);
        self.start_sequence();
    }

    /// Drops all columns but the `count` newest.
    pub fn keep_newest(&mut self, count: usize) {
        self.residual_changes.truncate(count);
        self.recent_columns = self.recent_columns.min(count);
    }

    /// Records an iteration that gave `output` with this `residual`.
    pub fn record(&mut self, ranks: &dyn Ranks, residual: &[f64], output: &[f64]) {
        if self.has_last {
            self.add_column(ranks, residual, output);
            while let Some(index) = self.residual_changes.first_dependent_column(self.options.filter_limit) {
                self.remove_column(index);
            }
        }
        copy(&mut self.last_residual, residual);
        copy(&mut self.last_output, output);
        self.has_last = true;
    }

    /// Turns the output that was last recorded, which `iterate` must hold, into the next iterate.
    pub fn accelerate(&mut self, ranks: &dyn Ranks, iterate: &mut [f64]) {
        let coefficients = self.residual_changes.solve_least_squares(ranks, &self.last_residual);
        add_combination(iterate, -1.0, coefficients, &self.output_changes);
    }

    /// Adds to `output` the change that the columns foresee for this `change` of the residual. Returns the fraction of the
    /// change's length that they do not account for.
    pub fn add_response(&mut self, ranks: &dyn Ranks, change: &[f64], output: &mut [f64]) -> f64 {
        let coefficients = self.residual_changes.solve_least_squares(ranks, change);
        add_combination(output, 1.0, coefficients, &self.output_changes);
        let square = ranks.dot(change, change);
        if square > 0.0 { (1.0 - self.residual_changes.square_of_fit() / square).max(0.0).sqrt() } else { 1.0 }
    }

    fn add_column(&mut self, ranks: &dyn Ranks, residual: &[f64], output: &[f64]) {
        self.keep_newest(self.options.max_columns - 1);
        combine(&mut self.last_residual, residual, |old, new| new - old);
        if !self.residual_changes.insert_first(ranks, &mut self.last_residual) {
            return;
        }
        combine(&mut self.last_output, output, |old, new| new - old);
        let columns = self.columns();
        self.output_changes[..columns].rotate_right(1);
        std::mem::swap(&mut self.output_changes[0], &mut self.last_output);
        self.recent_columns += 1;
    }

    fn remove_column(&mut self, index: usize) {
        let columns = self.columns();
        self.output_changes[index..columns].rotate_left(1);
        self.residual_changes.remove(index);
        if index < self.recent_columns {
            self.recent_columns -= 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ranks::SingleRank;

    const OPTIONS: AndersonOptions = AndersonOptions { max_columns: 4, filter_limit: 1e-2 };

    /// Records iterations whose output is their residual.
    fn after(residuals: &[[f64; 3]], options: AndersonOptions) -> Anderson {
        let mut anderson = Anderson::new(3, 3, options);
        for residual in residuals {
            anderson.record(&SingleRank, residual, residual);
        }
        anderson
    }

    /// What the columns cannot account for of the last residual.
    fn remainder(anderson: &mut Anderson) -> Vec<f64> {
        let mut iterate = anderson.last_output.clone();
        anderson.accelerate(&SingleRank, &mut iterate);
        iterate.iter().map(|entry| (entry * 1e9).round() / 1e9).collect()
    }

    #[test]
    fn of_two_nearly_parallel_columns_the_older_is_dropped() {
        let mut anderson = after(&[[0.0, 0.999, 5.0], [1.0, 1.0, 5.0], [2.0, 1.0, 5.0]], OPTIONS);
        assert_eq!(anderson.columns(), 1);
        assert_eq!(remainder(&mut anderson), [0.0, 1.0, 5.0]);
    }

    #[test]
    fn the_oldest_column_makes_room() {
        let residuals = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 2.0, 0.0], [1.0, 2.0, 3.0]];
        let mut anderson = after(&residuals, AndersonOptions { max_columns: 2, ..OPTIONS });
        assert_eq!(remainder(&mut anderson), [1.0, 0.0, 0.0]);
    }

    #[test]
    fn an_iteration_that_changes_nothing_makes_no_column() {
        let mut anderson = after(&[[1.0, 2.0, 3.0]; 3], OPTIONS);
        assert_eq!(anderson.columns(), 0);
        assert_eq!(remainder(&mut anderson), [1.0, 2.0, 3.0]);
    }
}
