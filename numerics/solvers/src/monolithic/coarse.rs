//! The coarse level: the same equations on linear elements for both fields, solved directly.
//!
//! Its matrix is `Pᵀ A P` for the interpolation `P`, with stabilising terms. Equal orders need them for the pressure,
//! and the larger cells need some upwinding. They change only the preconditioner, and never the solution.

use std::array::from_fn;

use fearless_simd::{SimdBase, f32x4};
use rayon::prelude::*;

use super::block::{Block, PRESSURE, Unknowns};
use super::block_rows::BlockRows;
use super::mixed_nodes::MixedNodes;
use super::scaled_matrix::ScaledMatrix;
use crate::direct::single;
use crate::{Halo, LEFT_OUT, LinearSolver, Matrix, MatrixKind, Singular, parallel, row, vectorised};

const NODES_PER_TASK: usize = 512;
/// The coarse level has this fraction of the diffusion that full upwinding would add.
const UPWINDING: f64 = 0.25;
/// A pivot alone answers a smooth load about this many times too strongly.
const LUMPING: f64 = 3.0;

/// The interpolation `P` from the vertices to the nodes, in scaled unknowns.
struct Interpolation {
    ends: Vec<[u32; 2]>,
    /// What each node takes of the unknowns at each of its ends.
    shares: Vec<[Unknowns; 2]>,
    /// For each vertex, the nodes that it is an end of, and which end it is.
    ends_at: Vec<Vec<(u32, u8)>>,
}

impl Interpolation {
    fn new<const D: usize>(matrix: &ScaledMatrix<D>, mixed: &MixedNodes<D>) -> Self {
        let ends = mixed.nodes.ends.to_vec();
        let mut ends_at = vec![Vec::new(); mixed.vertex_count()];
        for (node, ends) in (0..).zip(&ends) {
            (0..).zip(ends).for_each(|(end, &vertex)| ends_at[vertex as usize].push((node, end)));
        }
        let share = |node: usize, vertex: u32, i: usize| match matrix.scales[node][i] > 0.0 {
            true => (0.5 * matrix.weights[node][i] * matrix.scales[vertex as usize][i]) as f32,
            false => 0.0,
        };
        let shares = (0..ends.len()).map(|node| ends[node].map(|vertex| from_fn(|i| share(node, vertex, i))));
        Self { shares: shares.collect(), ends, ends_at }
    }
}

pub struct Coarse {
    interpolation: Interpolation,
    /// The rows of `A P`, task by task.
    products: Vec<BlockRows>,
    factors: LinearSolver,
    /// The halo of `vector`, taken as one list.
    halo: Halo,
    vector: Vec<[f64; 4]>,
    solution: Vec<Unknowns>,
}

impl Coarse {
    /// `stabilisation` is the matrix between vertices that is taken off the pressure's block. The `earlier` factors of
    /// the same problem save the symbolic phase.
    pub fn new<const D: usize>(
        matrix: &ScaledMatrix<D>,
        mixed: &MixedNodes<D>,
        stabilisation: &Matrix,
        earlier: Option<LinearSolver>,
    ) -> Result<Self, Singular> {
        let interpolation = Interpolation::new(matrix, mixed);
        let products = interpolated_rows(matrix, &interpolation, mixed.nodes.halo);
        let mut rows = restricted_rows(&products, &interpolation);
        stabilise(&mut rows, matrix, stabilisation);
        add_flow_through_edges(&mut rows, matrix, &interpolation.ends, mixed.nodes.halo);
        let coarse = scalar_matrix(&rows);
        drop(rows);
        let halo = mixed.nodes.vertex_halo.widen(4);
        // Ranks pass on only the entries that are not zero, so their pattern can change.
        let mut factors = earlier.filter(|_| !halo.communicator().is_distributed()).unwrap_or_else(|| {
            let block = |unknown: usize| match (unknown / 4, unknown % 4) {
                (vertex, PRESSURE) => mixed.pressure_order[vertex],
                (vertex, i) if matrix.scales[vertex][i] > 0.0 => mixed.nodes.vertex_order[vertex],
                _ => LEFT_OUT,
            };
            let blocks: Vec<u32> = (0..coarse.rows()).map(block).collect();
            let mut factors = LinearSolver::new(&coarse, &blocks, &halo, MatrixKind::CoarseFlow);
            if mixed.may_be_rough {
                factors.allow_half_precision();
            }
            factors
        });
        factors.factorise(&coarse)?;
        let count = mixed.vertex_count();
        Ok(Self {
            interpolation,
            products,
            factors,
            halo,
            vector: vec![[0.0; 4]; count],
            solution: vec![[0.0; 4]; count],
        })
    }

    pub fn cost_in_solves(&self) -> usize {
        self.factors.cost_in_solves()
    }

    pub fn into_factors(self) -> LinearSolver {
        self.factors
    }

    /// Solves the coarse problem for this `residual`, and takes off it what the solution accounts for. The
    /// residual of a ghost must be zero.
    pub fn solve(&mut self, residual: &mut [Unknowns]) {
        let Interpolation { shares, ends_at, .. } = &self.interpolation;
        parallel::fill(NODES_PER_TASK / 2, &mut self.vector, |vertex| {
            let add = |sum: Unknowns, &(node, end): &(u32, u8)| {
                from_fn(|i| sum[i] + shares[node as usize][usize::from(end)][i] * residual[node as usize][i])
            };
            ends_at[vertex].iter().fold([0.0; 4], add).map(f64::from)
        });
        self.halo.add_to_owners(self.vector.as_flattened_mut());
        self.factors.solve(self.vector.as_flattened_mut());
        self.solution.iter_mut().zip(&self.vector).for_each(|(solution, values)| *solution = values.map(single));
        parallel::for_each(residual.chunks_mut(NODES_PER_TASK).zip(&self.products), |(residual, rows)| {
            vectorised!(simd => for (row, residual) in residual.iter_mut().enumerate() {
                let product = rows.row_times(simd, row, 2048, |vertex| &self.solution[vertex]);
                (f32x4::load_array_ref(simd, residual) - product).store_array(residual);
            });
        });
    }

    /// The last solution at `node`.
    #[inline]
    pub fn solution_at(&self, node: usize) -> Unknowns {
        let [first, second] = self.interpolation.ends[node].map(|vertex| &self.solution[vertex as usize]);
        let shares = &self.interpolation.shares[node];
        from_fn(|i| shares[0][i] * first[i] + shares[1][i] * second[i])
    }
}

/// The block of `row` in the column of `vertex`.
fn block_of(row: &mut [(u32, Block)], vertex: u32) -> &mut Block {
    &mut row[row.partition_point(|entry| entry.0 < vertex)].1
}

/// The rows of `A P`. Those of a node have an entry for each vertex that shares a cell with it. A ghost's are zero.
fn interpolated_rows<const D: usize>(
    matrix: &ScaledMatrix<D>,
    interpolation: &Interpolation,
    halo: &Halo,
) -> Vec<BlockRows> {
    let Interpolation { ends, shares, ends_at } = interpolation;
    let task = |first: usize| {
        let mut rows = BlockRows::default();
        let mut row = Vec::new();
        for node in first..ends.len().min(first + NODES_PER_TASK) {
            row.clear();
            let vertices = matrix.neighbours(node).take_while(|&other| other < ends_at.len());
            row.extend(vertices.map(|vertex| (vertex as u32, Block::default())));
            for (other, block) in matrix.blocks(node).take_while(|_| halo.owns(node)) {
                for (&vertex, share) in ends[other].iter().zip(&shares[other]) {
                    block_of(&mut row, vertex).add_scaled(&[1.0; 4], &block, share);
                }
            }
            rows.push_row(&row);
        }
        rows.shrink_to_fit();
        rows
    };
    (0..ends.len()).into_par_iter().step_by(NODES_PER_TASK).map(task).collect()
}

/// The rows of `Pᵀ A P`.
fn restricted_rows(products: &[BlockRows], interpolation: &Interpolation) -> Vec<Vec<(u32, Block)>> {
    let product_row = |node: usize| products[node / NODES_PER_TASK].row(node % NODES_PER_TASK);
    let restrict = |(vertex, ends): (usize, &Vec<(u32, u8)>)| {
        let mut row: Vec<_> = product_row(vertex).map(|(&other, _)| (other, Block::default())).collect();
        for &(node, end) in ends {
            let share = &interpolation.shares[node as usize][usize::from(end)];
            for (&other, block) in product_row(node as usize) {
                block_of(&mut row, other).add_scaled(share, block, &[1.0; 4]);
            }
        }
        row
    };
    interpolation.ends_at.par_iter().enumerate().map(restrict).collect()
}

/// Adds the pressure's `stabilisation` and the upwinding. Each pair of vertices gets a coupling that leaves a constant field alone.
fn stabilise<const D: usize>(rows: &mut [Vec<(u32, Block)>], matrix: &ScaledMatrix<D>, stabilisation: &Matrix) {
    let ScaledMatrix { scales, weights, .. } = matrix;
    for first in 0..rows.len() {
        let (others, entries) = row(stabilisation, first);
        for (second, entry) in others.iter().map(|&other| other as usize).zip(entries).filter(|pair| pair.0 < first) {
            let mut trace = |row: usize, column: usize| {
                let block = block_of(&mut rows[row], column as u32);
                (0..D).map(|i| f64::from(block.0[i][i]) * weights[row][i] * weights[column][i]).sum::<f64>()
            };
            let skew = (trace(first, second) - trace(second, first)).abs() / (2 * D) as f64;
            for i in (0..D).chain([PRESSURE]) {
                let [a, b] = [scales[first][i], scales[second][i]];
                let coupling = match i {
                    PRESSURE if a * b == 0.0 => continue,
                    PRESSURE => *entry,
                    _ => UPWINDING * skew,
                };
                let terms =
                    [(first, first, a * a), (first, second, -a * b), (second, first, -a * b), (second, second, b * b)];
                for (row, column, factor) in terms {
                    block_of(&mut rows[row], column as u32).0[i][i] += (coupling * factor) as f32;
                }
            }
        }
    }
}

/// Adds the flow that the pressure drives through the edges of an open boundary. Without it, an opening whose vertices all
/// lie on walls would be closed on the coarse level.
fn add_flow_through_edges<const D: usize>(
    rows: &mut [Vec<(u32, Block)>],
    matrix: &ScaledMatrix<D>,
    ends: &[[u32; 2]],
    halo: &Halo,
) {
    for edge in (rows.len()..ends.len()).filter(|&edge| halo.owns(edge)) {
        let share = matrix.response_to_pressure(edge) / (2.0 * LUMPING);
        for vertex in ends[edge] {
            let entry = share * matrix.scales[vertex as usize][PRESSURE].powi(2);
            block_of(&mut rows[vertex as usize], vertex).0[PRESSURE][PRESSURE] -= entry as f32;
        }
    }
}

fn scalar_matrix(rows: &[Vec<(u32, Block)>]) -> Matrix {
    let mut starts = vec![0];
    let mut columns = Vec::new();
    let mut values = Vec::new();
    for (row, i) in rows.iter().flat_map(|row| (0..4).map(move |i| (row, i))) {
        columns.extend(row.iter().flat_map(|(vertex, _)| 4 * vertex..4 * (vertex + 1)));
        values.extend(row.iter().flat_map(|(_, block)| block.0.map(|column| f64::from(column[i]))));
        starts.push(columns.len());
    }
    Matrix::new((4 * rows.len(), 4 * rows.len()), starts, columns, values)
}
