//! The QR factorisation `V = Q R` of a tall matrix whose columns come and go, for the least squares of
//! [`Anderson`](crate::Anderson).
//!
//! Each rank holds its rows of `Q`, and all of the small triangle `R`. A new column is orthogonalised by Gram-Schmidt,
//! which needs only sums over the ranks. faer's Givens rotations then restore the triangle, and faer solves with it.
//! This is the update of Daniel, Gragg, Kaufman and Stewart.
//!
//! faer's Householder QR can neither update its factors nor span ranks, and computing it anew for each column is slower:
//! `cargo bench -p robin-fsi-algebra --bench qr` compares the two.

use std::f64::consts::FRAC_1_SQRT_2;

use faer::linalg::jacobi::JacobiRotation;
use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use faer::{MatMut, MatRef, Par, RowMut};

use crate::ranks::Ranks;
use crate::vector::{add_combination, dot, dot_with_each, in_pairs_of_pieces, scale};

/// The thin factors of a matrix with up to a fixed number of columns.
#[derive(Debug, Clone)]
pub struct UpdatedQr {
    /// The orthonormal columns of `Q`, followed by the storage of those that are not in use.
    q: Vec<Vec<f64>>,
    /// The triangle `R` by rows, each of which has room for `capacity` entries.
    r: Vec<f64>,
    /// The length of each column of `V`.
    lengths: Vec<f64>,
    capacity: usize,
    /// Room for one number for each column.
    products: Vec<f64>,
}

impl UpdatedQr {
    /// The factors of a matrix that has these `rows` on this rank, no columns yet, and room for `capacity` of them.
    pub fn new(rows: usize, capacity: usize) -> Self {
        Self {
            q: (0..capacity).map(|_| vec![0.0; rows]).collect(),
            r: vec![0.0; capacity * capacity],
            lengths: Vec::with_capacity(capacity),
            capacity,
            products: vec![0.0; capacity],
        }
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.lengths.len()
    }

    /// Drops all columns but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        self.lengths.truncate(count);
    }

    /// Puts `column` before the others, and leaves arbitrary numbers in it. There must be room for it.
    ///
    /// Returns `false`, and changes no factor, if the column is zero or not finite. A column that depends on the others
    /// is taken, and [`Self::first_dependent_column`] then finds one that must go before the next insertion or solve.
    pub fn insert_first(&mut self, ranks: &dyn Ranks, column: &mut Vec<f64>) -> bool {
        let last = self.columns();
        std::mem::swap(&mut self.q[last], column);
        let square = self.project_new_column(ranks);
        if !square.is_normal() {
            return false;
        }

        // [v, V] = [Q, q] [[Qᵀv, R], [ρ, 0]], where ρ q is the part of v that is orthogonal to Q.
        for row in self.r.chunks_exact_mut(self.capacity).take(last) {
            row.copy_within(..last, 1);
            row[0] = 0.0;
        }
        self.r[last * self.capacity..][..=last].fill(0.0);
        self.r[last * self.capacity] = self.orthonormalise_new_column(ranks, square.sqrt());
        self.lengths.insert(0, square.sqrt());

        for row in (0..last).rev() {
            self.eliminate_below(row, 0);
        }
        true
    }

    /// Takes out the column at `index`.
    pub fn remove(&mut self, index: usize) {
        let columns = self.columns();
        for row in self.r.chunks_exact_mut(self.capacity).take(columns) {
            row.copy_within(index + 1..columns, index);
        }
        self.lengths.remove(index);
        // Each later column has moved left, and has an entry below the diagonal.
        for row in index..columns - 1 {
            self.eliminate_below(row, row);
        }
    }

    /// The first column whose part that is orthogonal to those before it is at most `limit` times its length.
    pub fn first_dependent_column(&self, limit: f64) -> Option<usize> {
        (0..self.columns()).find(|&index| {
            let diagonal = self.r[index * self.capacity + index];
            let is_independent = diagonal.abs() > limit * self.lengths[index] && diagonal.powi(2).is_normal();
            !is_independent
        })
    }

    /// The coefficients `γ = R⁻¹ Qᵀ b`, which minimise `‖b - V γ‖`.
    pub fn solve_least_squares(&mut self, ranks: &dyn Ranks, b: &[f64]) -> &[f64] {
        let columns = self.columns();
        let coefficients = &mut self.products[..columns];
        if columns > 0 {
            multiply_transposed(ranks, &self.q, b, coefficients);
            let r = MatRef::from_row_major_slice_with_stride(&self.r, columns, columns, self.capacity);
            let right_hand_side = MatMut::from_column_major_slice_mut(coefficients, columns, 1);
            solve_upper_triangular_in_place(r, right_hand_side, Par::Seq);
        }
        coefficients
    }

    /// `‖V γ‖²` for the coefficients of the last solve.
    pub fn square_of_fit(&self) -> f64 {
        let columns = self.columns();
        let entry = |row: usize| dot(&self.r[row * self.capacity..][row..columns], &self.products[row..columns]);
        (0..columns).map(|row| entry(row).powi(2)).sum()
    }

    /// Sets `self.products` to `Qᵀv` for the new column `v`, which is stored after `Q`, and returns `vᵀv`.
    fn project_new_column(&mut self, ranks: &dyn Ranks) -> f64 {
        let last = self.columns();
        multiply_transposed(ranks, &self.q, &self.q[last], &mut self.products[..=last]);
        self.products[last]
    }

    /// Makes the new column, which has been projected and has this `length`, orthogonal to `Q` and of length one. Adds
    /// what it takes away to the first column of `R`, and returns the length `ρ` of what was left.
    fn orthonormalise_new_column(&mut self, ranks: &dyn Ranks, mut length: f64) -> f64 {
        let last = self.columns();
        // A pass that cancels much of the column leaves rounding errors along Q, which a second pass removes.
        for pass in 0..2 {
            if pass > 0 {
                self.project_new_column(ranks);
            }
            let (basis, spare) = self.q.split_at_mut(last);
            let new = &mut spare[0];
            add_combination(new, -1.0, &self.products[..last], basis);
            for row in 0..last {
                self.r[row * self.capacity] += self.products[row];
            }
            let rest = if last == 0 { length } else { ranks.norm(new) };
            if rest > FRAC_1_SQRT_2 * length && rest.powi(2).is_normal() {
                scale(new, 1.0 / rest);
                return rest;
            }
            length = rest;
        }
        // The column lies in the span of Q. Its row of R stays zero, so no rotation mixes its leftovers into Q.
        0.0
    }

    /// Rotates the rows `row` and `row + 1` of `R` so that the second is zero at `column`, and `Q` to match.
    fn eliminate_below(&mut self, row: usize, column: usize) {
        let columns = self.columns();
        let (upper, lower) = self.r[row * self.capacity..].split_at_mut(self.capacity);
        if lower[column] == 0.0 {
            return;
        }
        let length = upper[column].hypot(lower[column]);
        let rotation = JacobiRotation { c: upper[column] / length, s: -lower[column] / length };
        let rotate = |x: &mut [f64], y: &mut [f64]| {
            rotation.apply_on_the_left_in_place((RowMut::from_slice_mut(x), RowMut::from_slice_mut(y)));
        };
        rotate(&mut upper[column..columns], &mut lower[column..columns]);
        lower[column] = 0.0;
        let (left, right) = self.q.split_at_mut(row + 1);
        in_pairs_of_pieces(&mut left[row], &mut right[0], rotate);
    }
}

/// Sets `products` to the dot products of `vector` with the first of `columns`, in one sum over the ranks.
fn multiply_transposed(ranks: &dyn Ranks, columns: &[Vec<f64>], vector: &[f64], products: &mut [f64]) {
    dot_with_each(columns, vector, products);
    ranks.sum(products);
}
