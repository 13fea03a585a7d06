//! An approximate inverse for a symmetric positive definite matrix on quadratic elements: Chebyshev-Jacobi sweeps,
//! and between them a direct solve on linear elements. It is one fixed linear map, in single precision.

mod coarse;
mod compact;
mod nodes;

use std::array::from_fn;

use coarse::Coarse;
use compact::{Compact, Quad};
pub use nodes::Nodes;

use crate::vector::in_pieces;
use crate::{Halo, Matrix, Singular};

const SMOOTHING_SWEEPS: usize = 3;
const MOST_SWEEPS: usize = 48;

pub struct TwoLevel {
    matrix: Compact,
    /// What the matrix was multiplied by, to suit single precision.
    factor: f64,
    /// Both are zero at prescribed components, and at ghosts.
    inverse_diagonal: Vec<Quad>,
    free: Vec<Quad>,
    /// The part of the Jacobi-scaled spectrum that the sweeps damp, and their number.
    interval: [f64; 2],
    sweeps: usize,
    coarse: Vec<Coarse>,
    ends: Vec<[u32; 2]>,
    halo: Halo,
    right: Vec<Quad>,
    x: Vec<Quad>,
    spare: Vec<Quad>,
}

impl TwoLevel {
    /// `matrix` has `D` rows for each node, or one row that acts on each component alike.
    ///
    /// If `least_eigenvalue` of the Jacobi-scaled matrix is known and not small, the sweeps need no coarse level.
    pub fn new<const D: usize>(matrix: &Matrix, nodes: &Nodes<D>, least_eigenvalue: f64) -> Result<Self, Singular> {
        let count = nodes.ends.len();
        let width = matrix.rows() / nodes.ends.len();
        let diagonal = |node: usize, i: usize| {
            matrix.get(width * node + i % width, width * node + i % width).map_or(0.0, |d| d.abs())
        };
        let factor =
            1.0 / nodes.halo.communicator().largest((0..count).map(|node| diagonal(node, 0)).fold(0.0, f64::max));
        let is_free = |node: usize, i: usize| i < D && !nodes.fixed[node][i] && nodes.halo.owns(node);
        let where_free = |value: &dyn Fn(usize, usize) -> f64| -> Vec<Quad> {
            (0..count)
                .map(|node| Quad(from_fn(|i| if is_free(node, i) { value(node, i) as f32 } else { 0.0 })))
                .collect()
        };
        let needs_coarse = least_eigenvalue < 0.06;
        let mut this = Self {
            matrix: Compact::new(matrix, width, factor, nodes.halo),
            factor,
            inverse_diagonal: where_free(&|node, i| 1.0 / (factor * diagonal(node, i))),
            free: where_free(&|_, _| 1.0),
            interval: [least_eigenvalue, 0.0],
            sweeps: SMOOTHING_SWEEPS,
            coarse: if needs_coarse { Coarse::all(matrix, width, factor, nodes)? } else { Vec::new() },
            ends: nodes.ends.to_vec(),
            halo: nodes.halo.clone(),
            right: vec![Quad::default(); count],
            x: where_free(&|node, i| ((7 * node + i) as f64).powi(2).sin()),
            spare: vec![Quad::default(); count],
        };
        this.interval[1] = 1.1 * this.largest_eigenvalue();
        if needs_coarse {
            this.interval[0] = this.interval[1] / (1.5 * SMOOTHING_SWEEPS.pow(2) as f64);
        } else {
            // This leaves about a third of the error, as the flow's Schur complement does.
            this.sweeps = (0.9 * (this.interval[1] / least_eigenvalue).sqrt()).ceil() as usize;
        }
        Ok(this)
    }

    /// Estimates the largest eigenvalue by the power method, starting from `self.x`.
    fn largest_eigenvalue(&mut self) -> f64 {
        let communicator = self.halo.communicator();
        let length = |x: &[Quad], d: &[Quad]| {
            let terms = x.iter().zip(d).flat_map(|(x, d)| x.0.into_iter().zip(d.0));
            communicator.sum(terms.filter(|term| term.1 > 0.0).map(|(x, d)| f64::from(x * x / d)).sum()).sqrt()
        };
        let mut size = length(&self.x, &self.inverse_diagonal);
        for _ in 0..25 {
            self.relax([0.0, 0.0, 1.0 / size.max(1e-30)]);
            size = length(&self.x, &self.inverse_diagonal);
        }
        size.max(1.0)
    }

    /// Doubles the sweeps, which then reach four times farther down the spectrum.
    pub fn strengthen(&mut self) {
        if self.sweeps < MOST_SWEEPS && !self.coarse.is_empty() {
            self.sweeps *= 2;
            self.interval[0] /= 4.0;
        }
    }

    /// Smooths as strongly as `earlier` had come to.
    pub fn match_strength(&mut self, earlier: &Self) {
        while self.sweeps < earlier.sweeps && !self.coarse.is_empty() && !earlier.coarse.is_empty() {
            self.strengthen();
        }
    }

    /// Replaces the right-hand side `field` by an approximate solution, which is zero where prescribed.
    pub fn solve<const D: usize>(&mut self, field: &mut [[f64; D]]) {
        self.halo.fill_ghosts(field, [0.0; D]);
        let length = self.halo.communicator().norm(field.as_flattened());
        if length < 1e-150 {
            return field.fill([0.0; D]);
        }
        let reciprocal = 1.0 / length;
        in_pieces(&mut self.right, |start, right| {
            for (right, values) in right.iter_mut().zip(&field[start..]) {
                (0..D).for_each(|i| right.0[i] = crate::direct::single(values[i] * reciprocal));
            }
        });
        self.sweep(true);
        if !self.coarse.is_empty() {
            self.halo.update(&mut self.x);
            self.matrix.relax(&self.x, &mut self.spare, &self.right, &self.free, [0.0, 0.0, 1.0]);
            self.coarse.iter_mut().for_each(|level| level.correct(&self.ends, &self.spare, &self.free, &mut self.x));
            self.sweep(false);
        }
        self.halo.update(&mut self.x);
        let x = &self.x;
        let factor = length * self.factor;
        in_pieces(field, |start, field| {
            for (values, x) in field.iter_mut().zip(&x[start..]) {
                *values = from_fn(|i| f64::from(x.0[i]) * factor);
            }
        });
    }

    /// Chebyshev's three-term recurrence, from zero or from `self.x`.
    fn sweep(&mut self, from_zero: bool) {
        let [low, high] = self.interval;
        let centre = (high + low) / 2.0;
        let half_width = (high - low) / 2.0;
        let mut rho = half_width / centre;
        if from_zero {
            in_pieces(&mut self.spare, |_, spare| spare.fill(Quad::default()));
            in_pieces(&mut self.x, |start, x| {
                for ((x, b), d) in x.iter_mut().zip(&self.right[start..]).zip(&self.inverse_diagonal[start..]) {
                    x.0 = from_fn(|i| b.0[i] * d.0[i] * (1.0 / centre) as f32);
                }
            });
        } else {
            self.relax([1.0, 0.0, 1.0 / centre]);
        }
        for _ in 1..self.sweeps {
            let next = 1.0 / (2.0 * centre / half_width - rho);
            self.relax([1.0 + rho * next, -rho * next, 2.0 * next / half_width]);
            rho = next;
        }
    }

    fn relax(&mut self, factors: [f64; 3]) {
        self.halo.update(&mut self.x);
        self.matrix.relax(&self.x, &mut self.spare, &self.right, &self.inverse_diagonal, factors.map(|f| f as f32));
        std::mem::swap(&mut self.x, &mut self.spare);
    }
}
