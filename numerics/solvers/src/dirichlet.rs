//! Solves a small symmetric problem with some prescribed unknowns, such as a Laplace problem during the set-up.

use crate::direct::{Factorisation, LEFT_OUT, Singular};
use crate::graph::nested_dissection;
use crate::vector::add_scaled;
use crate::{Matrix, row, row_times};

/// The factors have single precision, and each pass gains that many digits.
const PASSES: usize = 3;

pub struct DirichletSolver {
    matrix: Matrix,
    factorisation: Factorisation,
    change: Vec<f64>,
}

impl DirichletSolver {
    pub fn new(matrix: Matrix, is_prescribed: &[bool]) -> Result<Self, Singular> {
        let mut blocks = nested_dissection(matrix.rows(), |index| row(&matrix, index).0.iter().copied(), 1);
        for (block, _) in blocks.iter_mut().zip(is_prescribed).filter(|(_, is_prescribed)| **is_prescribed) {
            *block = LEFT_OUT;
        }
        Ok(Self { factorisation: Factorisation::once(&matrix, &blocks)?, change: vec![0.0; matrix.rows()], matrix })
    }

    /// Solves `matrix x = load` for the free entries of `x`. The prescribed ones keep their values.
    pub fn solve(&mut self, load: &[f64], x: &mut [f64]) {
        for _ in 0..PASSES {
            for (index, change) in self.change.iter_mut().enumerate() {
                *change = load[index] - row_times::<1>(&self.matrix, index, x.as_chunks().0)[0];
            }
            self.factorisation.solve(&mut self.change);
            add_scaled(x, 1.0, &self.change);
        }
    }
}
