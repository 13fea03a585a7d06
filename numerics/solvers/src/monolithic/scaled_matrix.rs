//! A Jacobian with a pressure, read as blocks between nodes and scaled to order one.

use std::array::from_fn;

use rayon::prelude::*;

use super::block::{Block, PRESSURE};
use super::mixed_nodes::MixedNodes;
use crate::direct::single;
use crate::{Matrix, row};

/// The entries of the rows of one node. Its `k`-th neighbour has `D` columns, and one more if it is a vertex.
struct NodeRows<'a, const D: usize> {
    columns: &'a [u32],
    /// The rows of the components and of the pressure. Those that the node lacks are empty.
    values: [&'a [f64]; 4],
    neighbours: usize,
}

impl<'a, const D: usize> NodeRows<'a, D> {
    fn new(matrix: &'a Matrix, node_count: usize, node: usize) -> Self {
        let first_pressure = D * node_count;
        let columns = row(matrix, D * node).0;
        let values = from_fn(|i| match i {
            PRESSURE if first_pressure + node < matrix.rows() => row(matrix, first_pressure + node).1,
            _ if i < D => row(matrix, D * node + i).1,
            _ => &[],
        });
        let components = columns.partition_point(|&column| (column as usize) < first_pressure);
        Self { columns: &columns[..components], values, neighbours: components / D }
    }

    fn neighbours(&self) -> impl Iterator<Item = usize> + use<'a, D> {
        self.columns.iter().step_by(D).map(|&column| column as usize / D)
    }

    /// The entry in row `i` and in column `j` of the `k`-th neighbour.
    fn entry(&self, k: usize, i: usize, j: usize) -> f64 {
        match j {
            PRESSURE => self.values[i].get(D * self.neighbours + k).copied().unwrap_or(0.0),
            _ if j < D => self.values[i].get(D * k + j).copied().unwrap_or(0.0),
            _ => 0.0,
        }
    }

    fn place_of(&self, node: usize) -> usize {
        self.columns.partition_point(|&column| (column as usize) < D * node) / D
    }

    /// The mean over the components of the entries that couple each with itself.
    fn mean(&self, k: usize) -> f64 {
        (0..D).map(|i| self.values[i][D * k + i]).sum::<f64>() / D as f64
    }
}

pub struct ScaledMatrix<'a, const D: usize> {
    matrix: &'a Matrix,
    /// The size of each node's pivot for the vector's components.
    pub pivots: Vec<f64>,
    /// What each node's diagonal lacks of that pivot.
    shifts: Vec<f64>,
    /// The square root of each unknown's pivot.
    pub weights: Vec<[f64; 4]>,
    /// The reciprocals of the weights, or zero for an unknown that is not solved for.
    pub scales: Vec<[f64; 4]>,
}

impl<'a, const D: usize> ScaledMatrix<'a, D> {
    /// A node's pivot is at least `dominance` times the sum over the skew part of its row, which is the convection.
    pub fn new(matrix: &'a Matrix, mixed: &MixedNodes<D>, dominance: f64) -> Self {
        let count = mixed.nodes.ends.len();
        let rows = |node| NodeRows::<D>::new(matrix, count, node);
        let halo = mixed.nodes.halo;
        let pivot_and_diagonal = |node: usize| {
            let own = rows(node);
            let skew = |(k, other): (usize, usize)| {
                let mirror = rows(other);
                (own.mean(k) - mirror.mean(mirror.place_of(node))).abs() / 2.0
            };
            let diagonal = own.mean(own.place_of(node));
            let pivot = diagonal.abs().max(dominance * own.neighbours().enumerate().map(skew).sum::<f64>());
            (pivot, diagonal)
        };
        let (mut pivots, diagonals): (Vec<f64>, Vec<f64>) = (0..count).into_par_iter().map(pivot_and_diagonal).unzip();
        halo.update(&mut pivots);
        let shifts = pivots.iter().zip(diagonals).map(|(pivot, diagonal)| pivot - diagonal).collect();
        let is_free = |node: usize, i: usize| match i {
            PRESSURE => mixed.has_pressure(node),
            _ => i < D && !mixed.nodes.fixed[node][i],
        };
        let pressure_pivot = |node: usize| {
            let own = rows(node);
            let terms = own.neighbours().enumerate().flat_map(|(k, other)| (0..D).map(move |j| (k, other, j)));
            let free_terms = terms.filter(|&(_, other, j)| is_free(other, j));
            let schur: f64 = free_terms.map(|(k, other, j)| own.entry(k, PRESSURE, j).powi(2) / pivots[other]).sum();
            schur + own.entry(own.place_of(node), PRESSURE, PRESSURE).abs()
        };
        let weights_of = |node: usize| {
            from_fn(|i| if i == PRESSURE && is_free(node, i) { pressure_pivot(node) } else { pivots[node] }.sqrt())
        };
        let mut weights: Vec<[f64; 4]> = (0..count).into_par_iter().map(weights_of).collect();
        halo.update(&mut weights);
        let scales_of = |node: usize| from_fn(|i| if is_free(node, i) { 1.0 / weights[node][i] } else { 0.0 });
        let mut scales: Vec<[f64; 4]> = (0..count).map(scales_of).collect();
        halo.update(&mut scales);
        Self { matrix, scales, pivots, shifts, weights }
    }

    /// The nodes that share a cell with `node`, in ascending order. The vertices come first.
    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> + use<'a, D> {
        NodeRows::<D>::new(self.matrix, self.scales.len(), node).neighbours()
    }

    /// The square of the force that a constant pressure of one exerts on the free components of `node`, over its pivot. It
    /// is zero except on a boundary.
    pub fn response_to_pressure(&self, node: usize) -> f64 {
        let rows = NodeRows::<D>::new(self.matrix, self.scales.len(), node);
        let force = |i: usize| (0..rows.neighbours).map(|k| rows.entry(k, i, PRESSURE)).sum::<f64>();
        (0..D).map(|i| (force(i) * self.scales[node][i]).powi(2)).sum()
    }

    /// Each neighbour of `node`, with its block.
    pub fn blocks(&self, node: usize) -> impl Iterator<Item = (usize, Block)> {
        let rows = NodeRows::<D>::new(self.matrix, self.scales.len(), node);
        rows.neighbours().enumerate().map(move |(k, other)| {
            let entry = |i, j| single(self.scales[node][i] * rows.entry(k, i, j) * self.scales[other][j]);
            (other, Block(from_fn(|j| from_fn(|i| entry(i, j)))))
        })
    }

    /// The same blocks, with the diagonal raised to the node's pivot.
    pub fn shifted_blocks(&self, node: usize) -> impl Iterator<Item = (usize, Block)> {
        self.blocks(node).map(move |(other, mut block)| {
            if other == node {
                (0..D).for_each(|i| block.0[i][i] += (self.shifts[node] * self.scales[node][i].powi(2)) as f32);
            }
            (other, block)
        })
    }
}
