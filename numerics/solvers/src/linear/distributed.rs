//! Hands the ranks' parts of a matrix to PETSc or to the primary rank, without the unknowns that are left out.

use super::gathered::Gathered;
use crate::direct::{DOUBLE_ERROR, scrambled, weight_of_row};
use crate::ranks::{GlobalSolver, Halo, MatrixKind, World};
use crate::vector::add_scaled;
use crate::{LEFT_OUT, Matrix, Singular, row, row_times};

/// The primary rank factorises a matrix of up to this many entries, whose factors take up to about a gigabyte.
const MOST_GATHERED_ENTRIES: f64 = 12e6;

pub struct Distributed {
    is_gathered: bool,
    halo: Halo,
    task: MatrixKind,
    /// Each unknown's number among all ranks, or a negative one if it is left out.
    numbers: Vec<f64>,
    /// The owned unknowns that take part, and room for their values.
    owned: Vec<usize>,
    values: Vec<f64>,
    solver: Box<dyn GlobalSolver>,
    pub weights: Vec<f64>,
}

/// Whether this rank's row `index` is a term of the whole matrix.
fn counts(halo: &Halo, task: MatrixKind, index: usize) -> bool {
    task != MatrixKind::Jacobian || halo.owns(index)
}

/// This rank's entries, by the `numbers` of their rows and columns.
fn entries(matrix: &Matrix, halo: &Halo, task: MatrixKind, numbers: &[f64]) -> impl Iterator<Item = (i32, i32, f64)> {
    let rows = (0..matrix.rows()).filter(move |&index| counts(halo, task, index));
    let all = rows.flat_map(move |index| {
        let (columns, values) = row(matrix, index);
        let number = numbers[index] as i32;
        columns.iter().zip(values).map(move |(&column, &value)| (number, numbers[column as usize] as i32, value))
    });
    // Only a Jacobian gets new values.
    all.filter(move |&(row, column, value)| row >= 0 && column >= 0 && (value != 0.0 || task == MatrixKind::Jacobian))
}

impl Distributed {
    pub fn new(world: &'static dyn World, pattern: &Matrix, block_of: &[u32], halo: &Halo, task: MatrixKind) -> Self {
        let owned: Vec<usize> = (0..block_of.len()).filter(|&i| halo.owns(i) && block_of[i] != LEFT_OUT).collect();
        let mut numbers = vec![-1.0; block_of.len()];
        (halo.communicator().offset(owned.len())..)
            .zip(&owned)
            .for_each(|(number, &index)| numbers[index] = number as f64);
        halo.update(&mut numbers);
        let (rows, columns): (Vec<i32>, _) =
            entries(pattern, halo, task, &numbers).map(|entry| (entry.0, entry.1)).unzip();
        let blocks: Vec<f64> = owned.iter().map(|&index| block_of[index].into()).collect();
        let [entry_count, sum_of_blocks] = halo.communicator().sums([rows.len() as f64, blocks.iter().sum()]);
        let is_gathered = task.is_exact() && sum_of_blocks > 0.0 && entry_count <= MOST_GATHERED_ENTRIES;
        let solver: Box<dyn GlobalSolver> = match is_gathered {
            false => world.solver(task, owned.len(), rows, columns),
            true => Box::new(Gathered::new(world, &blocks, &rows, &columns)),
        };
        let values = vec![0.0; owned.len()];
        Self { is_gathered, halo: halo.clone(), task, numbers, owned, values, solver, weights: Vec::new() }
    }

    pub fn set_up(&mut self, matrix: &Matrix) -> Result<(), Singular> {
        let values: Vec<f64> = entries(matrix, &self.halo, self.task, &self.numbers).map(|entry| entry.2).collect();
        if !self.halo.communicator().all(values.iter().all(|value| value.is_finite())) {
            return Err(Singular);
        }
        self.solver.set_up(&values)?;
        if !self.task.is_exact() {
            return Ok(());
        }
        let mut diagonal = self.summed(|index| matrix.get(index, index).copied().unwrap_or(0.0));
        self.halo.update(&mut diagonal);
        self.weights = (0..diagonal.len()).map(|index| weight_of_row(matrix, &diagonal, index)).collect();
        self.halo.fill_ghosts(&mut self.weights, 0.0);
        if self.is_gathered || self.trial_error(matrix) <= DOUBLE_ERROR { Ok(()) } else { Err(Singular) }
    }

    /// For each owned row, the sum of the ranks' terms.
    fn summed(&self, term: impl Fn(usize) -> f64) -> Vec<f64> {
        let term = |index| if counts(&self.halo, self.task, index) { term(index) } else { 0.0 };
        let mut sums: Vec<f64> = (0..self.numbers.len()).map(term).collect();
        self.halo.add_to_owners(&mut sums);
        sums
    }

    /// The relative error of a solve whose answer is known. Rounding hides a singular matrix from MUMPS.
    fn trial_error(&mut self, matrix: &Matrix) -> f64 {
        let communicator = self.halo.communicator();
        let mut answer = vec![0.0; self.numbers.len()];
        self.owned.iter().for_each(|&i| answer[i] = scrambled(self.numbers[i] as usize) / self.weights[i]);
        self.halo.update(&mut answer);
        let mut solved = self.summed(|index| row_times::<1>(matrix, index, answer.as_chunks().0)[0]);
        self.solve(&mut solved);
        add_scaled(&mut solved, -1.0, &answer);
        communicator.weighted_norm(&solved, &self.weights)
            / communicator.weighted_norm(&answer, &self.weights).max(1e-300)
    }

    pub fn solve(&mut self, vector: &mut [f64]) {
        self.values.iter_mut().zip(&self.owned).for_each(|(value, &index)| *value = vector[index]);
        self.solver.solve(&mut self.values);
        vector.fill(0.0);
        self.values.iter().zip(&self.owned).for_each(|(&value, &index)| vector[index] = value);
        self.halo.update(vector);
    }

    pub fn allow_half_precision(&mut self) {
        self.solver.allow_half_precision();
    }
}
