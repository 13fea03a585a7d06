//! The matrix `B` of `-∫ q div u` and its transpose, in single precision, for the block preconditioner.

use std::array::from_fn;

use robin_fsi_solvers::{Matrix, parallel};

use crate::element::MAX_NODES;
use crate::space::{Neighbours, Space};

const ROWS_PER_TASK: usize = 1024;

/// Compressed rows whose entries are vectors.
struct Rows<const D: usize> {
    graph: Neighbours,
    values: Vec<[f32; D]>,
}

impl<const D: usize> Rows<D> {
    /// The first `rows` lists of `graph`, cut off at `columns`.
    fn new(graph: &Neighbours, rows: usize, columns: usize) -> Self {
        let mut kept = Neighbours { starts: vec![0], nodes: Vec::new() };
        for row in 0..rows {
            kept.nodes.extend(graph.of(row).iter().take_while(|&&column| (column as usize) < columns));
            kept.starts.push(kept.nodes.len());
        }
        Self { values: vec![[0.0; D]; kept.nodes.len()], graph: kept }
    }

    #[inline(always)]
    fn row(&self, row: usize) -> impl Iterator<Item = (usize, [f64; D])> {
        let values = &self.values[self.graph.starts[row]..];
        self.graph.of(row).iter().zip(values).map(|(&column, value)| (column as usize, from_fn(|i| value[i].into())))
    }
}

pub struct Divergence<const D: usize> {
    by_vertex: Rows<D>,
    by_node: Rows<D>,
    /// Whether each part of the mesh has a pressure.
    has_pressure: Vec<bool>,
}

impl<const D: usize> Divergence<D> {
    pub fn new(space: &Space<D>, has_pressure: Vec<bool>) -> Self {
        let graph = space.neighbours(false);
        let vertices = space.vertex_count();
        let nodes = space.nodes.len();
        Self {
            by_vertex: Rows::new(&graph, vertices, nodes),
            by_node: Rows::new(&graph, nodes, vertices),
            has_pressure,
        }
    }

    /// Integrates over the cells at `positions`. It takes the full rule, under which a constant pressure has no gradient
    /// in curved cells either: the preconditioner would magnify one.
    pub fn assemble(&mut self, space: &Space<D>, positions: &[[f64; D]]) {
        let Rows { graph, values } = &mut self.by_vertex;
        values.fill([0.0; D]);
        let of_cell = |cell| {
            let mut local = [[[0.0; D]; MAX_NODES]; 4];
            if !self.has_pressure[space.mesh.part(cell)] {
                return local;
            }
            for point in space.cell_points(positions, cell) {
                for vertex in 0..=D {
                    let entries = local[vertex].as_flattened_mut().iter_mut().zip(point.gradients.as_flattened());
                    entries.for_each(|(entry, slope)| *entry -= point.weight * point.at[vertex] * slope);
                }
            }
            local
        };
        space.for_each_cell(of_cell, |nodes, local| {
            for (&vertex, local) in nodes[..=D].iter().zip(local) {
                for (&node, local) in nodes.iter().zip(local) {
                    let entry = &mut values[graph.starts[vertex as usize] + graph.position(vertex, node)];
                    (0..D).for_each(|i| entry[i] += local[i] as f32);
                }
            }
        });
        for vertex in 0..space.vertex_count() {
            for (&node, &value) in graph.of(vertex).iter().zip(&values[graph.starts[vertex]..]) {
                let index = self.by_node.graph.starts[node as usize] + self.by_node.graph.position(node, vertex as u32);
                self.by_node.values[index] = value;
            }
        }
    }

    /// Sets `pressure` to `B field - pressure`.
    pub fn subtract_from_divergence(&self, field: &[[f64; D]], pressure: &mut [f64]) {
        parallel::in_pieces_of(ROWS_PER_TASK / 8, pressure, |start, pressure| {
            for (vertex, value) in (start..).zip(pressure) {
                let row = self.by_vertex.row(vertex);
                let sums = row.fold([0.0; D], |sums, (node, b)| from_fn(|i| sums[i] + b[i] * field[node][i]));
                *value = sums.iter().sum::<f64>() - *value;
            }
        });
    }

    /// Sets `field` to `Bᵀ pressure`.
    pub fn gradient(&self, pressure: &[f64], field: &mut [[f64; D]]) {
        parallel::fill(ROWS_PER_TASK, field, |node| {
            self.by_node.row(node).fold([0.0; D], |sums, (vertex, b)| from_fn(|i| sums[i] + b[i] * pressure[vertex]))
        });
    }

    /// The diagonal of `B diag(factors) Bᵀ`.
    pub fn schur_diagonal(&self, factors: &[[f64; D]]) -> impl Iterator<Item = f64> {
        let term = |(node, b): (usize, [f64; D])| (0..D).map(|i| b[i] * b[i] * factors[node][i]).sum::<f64>();
        (0..self.by_vertex.graph.starts.len() - 1).map(move |vertex| self.by_vertex.row(vertex).map(term).sum())
    }

    /// The matrix `B diag(factors) Bᵀ`.
    pub fn schur(&self, factors: &[[f64; D]]) -> Matrix {
        let Rows { graph, values } = &self.by_vertex;
        let entries =
            graph.nodes.iter().zip(values).flat_map(|(&node, b)| (0..D).map(move |i| (node as usize, i, b[i])));
        let (columns, values) =
            entries.map(|(node, i, b)| ((D * node + i) as u32, f64::from(b) * factors[node][i].sqrt())).unzip();
        let starts = graph.starts.iter().map(|start| D * start).collect();
        let root = Matrix::new((graph.starts.len() - 1, D * factors.len()), starts, columns, values);
        &root * &root.transpose_view().to_csr()
    }
}
