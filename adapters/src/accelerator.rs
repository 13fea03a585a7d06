//! How an implicit coupling uses Anderson acceleration: its columns are kept from window to window.
//!
//! The fluid calls it when it takes turns with the solid, and so does the embedded coupler in a parallel scheme.

use robin_fsi_algebra::{Anderson, AndersonOptions, Ranks};

const OPTIONS: AndersonOptions = AndersonOptions { max_columns: 100, filter_limit: 1e-2 };
/// An iteration that leaves more than this fraction of its residual has been misled by the columns of earlier windows.
const SLOW_CONTRACTION: f64 = 0.6;

/// Chooses the interface data of a window's next iteration.
#[derive(Debug, Clone)]
pub struct Accelerator {
    anderson: Anderson,
    /// The norm of the last iteration's residual.
    last_norm: f64,
    /// The fraction of the way to its output that an iteration goes while there are no columns.
    initial_relaxation: f64,
    /// An iteration that leaves more than this fraction of its residual costs the oldest columns.
    slow_contraction: f64,
}

impl Accelerator {
    /// An accelerator for residuals and data with these numbers of entries.
    pub fn new(residual_length: usize, data_length: usize, initial_relaxation: f64) -> Self {
        Self {
            anderson: Anderson::new(residual_length, data_length, OPTIONS),
            last_norm: 0.0,
            initial_relaxation,
            slow_contraction: SLOW_CONTRACTION,
        }
    }

    /// Keeps the columns of earlier windows as long as the residual falls at all. This suits a map that contracts slowly by
    /// its nature, and so needs many columns.
    pub fn for_slow_map(self) -> Self {
        Self { slow_contraction: 1.0, ..self }
    }

    /// Drops all columns. Call this when the map that they describe has changed.
    pub fn reset(&mut self) {
        self.anderson.reset();
    }

    /// Sets `input` to the next iterate, after it has given `output` with this weighted `residual`.
    pub fn improve(&mut self, ranks: &dyn Ranks, output: &[f64], residual: &[f64], input: &mut [f64]) {
        let norm = ranks.norm(residual);
        let recent = self.anderson.recent_columns();
        // The first iteration of a window often gains little whatever the columns, so it is not judged.
        if recent > 0 && norm > self.slow_contraction * self.last_norm {
            let from_earlier_windows = self.anderson.columns() - recent;
            self.anderson.keep_newest(recent + from_earlier_windows / 2);
        }
        self.last_norm = norm;

        self.anderson.record(ranks, residual, output);
        if self.anderson.columns() == 0 {
            for (input, output) in input.iter_mut().zip(output) {
                *input += self.initial_relaxation * (output - *input);
            }
        } else {
            input.copy_from_slice(output);
            self.anderson.accelerate(ranks, input);
        }
    }

    /// Call this between two windows, whose iterates must not make a column together.
    pub fn finish_window(&mut self) {
        self.anderson.start_sequence();
    }
}

#[cfg(test)]
mod tests {
    use robin_fsi_algebra::SingleRank;

    use super::*;

    /// Plain iteration of this map diverges.
    #[test]
    fn a_linear_map_is_learnt_once_for_all_windows() {
        let mut accelerator = Accelerator::new(3, 3, 0.5);
        let mut x = [0.0; 3];
        let solves = [[1.0, 2.0, 3.0], [-4.0, 0.5, 1.0], [0.0, 7.0, -2.0]].map(|load: [f64; 3]| {
            (1..20).find(|_| {
                let output = [load[0] - 3.0 * x[1], load[1] + 2.0 * x[2] - x[1], load[2] + 1.5 * x[0]];
                let residual = [0, 1, 2].map(|i| output[i] - x[i]);
                let is_done = robin_fsi_algebra::vector::dot(&residual, &residual) < 1e-18;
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
