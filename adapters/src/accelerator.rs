//! Anderson mixing of the exchanged data, with columns that are kept from window to window.

use std::collections::VecDeque;

use crate::Ranks;
use crate::algebra::{add_scaled, dot, fill};

const MOST_COLUMNS: usize = 100;
/// A column is dropped when the newer ones leave less than this share of it.
const INDEPENDENCE: f64 = 1e-2;
/// An iteration that leaves more than this share of its residual has been misled by the columns of earlier windows.
const SLOW: f64 = 0.6;

/// What changed between two iterations.
#[derive(Debug, Clone, Default)]
struct Column {
    residual: Vec<f64>,
    output: Vec<f64>,
    /// The products of `residual` with its own and those of the older columns, newest first.
    products: Vec<f64>,
}

#[derive(Debug, Clone)]
pub struct Accelerator {
    /// Newest first.
    columns: VecDeque<Column>,
    /// How many of them are from this window.
    recent: usize,
    spare: Vec<Column>,
    /// The last iteration of this window, if `primed`.
    last: Column,
    primed: bool,
    /// The Cholesky factor of the columns' products, by rows.
    factor: Vec<[f64; MOST_COLUMNS]>,
    /// The share of the way to its output that an iteration goes while there are no columns.
    relaxation: f64,
}

impl Accelerator {
    pub fn new(relaxation: f64) -> Self {
        let factor = vec![[0.0; MOST_COLUMNS]; MOST_COLUMNS];
        let (columns, spare, last) = Default::default();
        Self { columns, recent: 0, spare, last, primed: false, factor, relaxation }
    }

    /// Drops all columns, when the map that they describe has changed.
    pub fn forget(&mut self) {
        self.spare.extend(self.columns.drain(..));
        (self.primed, self.recent) = (false, 0);
    }

    /// Sets `input` to the next iterate, after one that gave `output` with this weighted `residual`.
    pub fn improve(&mut self, ranks: &dyn Ranks, output: &[f64], residual: &[f64], input: &mut [f64]) {
        // The first iteration after an extrapolation often gains little, whatever the columns.
        let square = |residual: &[f64]| ranks.dot(residual, residual);
        if self.recent > 0 && square(residual) > SLOW.powi(2) * square(&self.last.residual) {
            for index in ((self.recent + self.columns.len()) / 2..self.columns.len()).rev() {
                self.drop_column(index);
            }
        }
        self.learn(ranks, output, residual);
        let (count, mut shares) = (self.columns.len(), [0.0; MOST_COLUMNS]);
        if count == 0 {
            return (0..input.len()).for_each(|i| input[i] += self.relaxation * (output[i] - input[i]));
        }
        shares.iter_mut().zip(&self.columns).for_each(|(share, column)| *share = dot(&column.residual, residual));
        ranks.sum(&mut shares[..count]);
        for i in 0..count {
            shares[i] = (shares[i] - dot(&self.factor[i][..i], &shares[..i])) / self.factor[i][i];
        }
        input.copy_from_slice(output);
        for i in (0..count).rev() {
            let share = shares[i] / self.factor[i][i];
            add_scaled(&mut shares[..i], -share, &self.factor[i]);
            add_scaled(input, -share, &self.columns[i].output);
        }
    }

    /// Call this between two windows, whose iterates must not make a column together.
    pub fn finish_window(&mut self) {
        (self.primed, self.recent) = (false, 0);
    }

    fn learn(&mut self, ranks: &dyn Ranks, output: &[f64], residual: &[f64]) {
        if std::mem::replace(&mut self.primed, true) {
            if self.columns.len() == MOST_COLUMNS {
                self.drop_column(MOST_COLUMNS - 1);
            }
            let mut column = self.spare.pop().unwrap_or_default();
            for (change, new, old) in
                [(&mut column.residual, residual, &self.last.residual), (&mut column.output, output, &self.last.output)]
            {
                change.resize(new.len(), 0.0);
                fill(change, |i| new[i] - old[i]);
            }
            column.products.clear();
            let others = [&column.residual].into_iter().chain(self.columns.iter().map(|other| &other.residual));
            column.products.extend(others.map(|other| dot(other, &column.residual)));
            ranks.sum(&mut column.products);
            self.columns.push_front(column);
            self.recent += 1;
            self.factorise();
        }
        residual.clone_into(&mut self.last.residual);
        output.clone_into(&mut self.last.output);
    }

    fn factorise(&mut self) {
        let mut i = 0;
        while i < self.columns.len() {
            let (above, [row, ..]) = self.factor.split_at_mut(i) else { return };
            for (k, earlier) in above.iter().enumerate() {
                row[k] = (self.columns[k].products[i - k] - dot(&row[..k], &earlier[..k])) / earlier[k];
            }
            let square = self.columns[i].products[0];
            let rest = square - dot(&row[..i], &row[..i]);
            if rest > INDEPENDENCE.powi(2) * square && rest.is_normal() {
                row[i] = rest.sqrt();
                i += 1;
            } else {
                self.drop_column(i);
            }
        }
    }

    fn drop_column(&mut self, index: usize) {
        self.spare.extend(self.columns.remove(index));
        self.recent -= usize::from(index < self.recent);
        for (newer, column) in self.columns.iter_mut().enumerate().take(index) {
            column.products.remove(index - newer);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use robin_fsi_algebra::SingleRank;

    /// Plain iteration of this map diverges.
    #[test]
    fn a_linear_map_is_learnt_once_for_all_windows() {
        let (mut accelerator, mut x) = (Accelerator::new(0.5), [0.0; 3]);
        let solves = [[1.0, 2.0, 3.0], [-4.0, 0.5, 1.0], [0.0, 7.0, -2.0]].map(|load: [f64; 3]| {
            (1..20).find(|_| {
                let output = [load[0] - 3.0 * x[1], load[1] + 2.0 * x[2] - x[1], load[2] + 1.5 * x[0]];
                let residual = [0, 1, 2].map(|i| output[i] - x[i]);
                let is_done = dot(&residual, &residual) < 1e-18;
                accelerator.improve(&SingleRank, &output, &residual, &mut x);
                if is_done {
                    accelerator.finish_window();
                }
                is_done
            })
        });
        assert_eq!(solves, [Some(5), Some(2), Some(2)]);
    }
}
