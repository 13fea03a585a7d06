//! The coarse level: linear elements on the same mesh, solved directly, or among ranks by PETSc.

use std::array::from_fn;

use super::Nodes;
use super::compact::Quad;
use crate::direct::single;
use crate::vector::in_pieces;
use crate::{Halo, LEFT_OUT, LinearSolver, Matrix, MatrixKind, Singular, parallel, row};

const VERTICES_PER_TASK: usize = 512;

/// The coarse problem of some components. A scalar matrix has one for each pattern of prescribed nodes.
pub struct Coarse {
    /// The first component of each coarse solve. A solve takes `width` components from there on.
    components: Vec<usize>,
    width: usize,
    solver: LinearSolver,
    halo: Halo,
    /// The restriction from the nodes to the vertices, for one component.
    restriction: Matrix,
    residual: Vec<[f32; 4]>,
    vector: Vec<f64>,
    solution: Vec<[f32; 4]>,
}

impl Coarse {
    /// The coarse problems for `factor` times `matrix`, which has `width` rows for each node.
    pub fn all<const D: usize>(
        matrix: &Matrix,
        width: usize,
        factor: f64,
        nodes: &Nodes<D>,
    ) -> Result<Vec<Self>, Singular> {
        let mut levels = Vec::<Self>::new();
        for component in (0..D).step_by(width) {
            let is_alike = |level: &&mut Self| {
                nodes
                    .halo
                    .communicator()
                    .all(nodes.fixed.iter().all(|fixed| fixed[component] == fixed[level.components[0]]))
            };
            match levels.iter_mut().find(is_alike) {
                Some(level) => level.components.push(component),
                None => levels.push(Self::new(matrix, width, factor, nodes, component)?),
            }
        }
        Ok(levels)
    }

    fn new<const D: usize>(
        matrix: &Matrix,
        width: usize,
        factor: f64,
        nodes: &Nodes<D>,
        first: usize,
    ) -> Result<Self, Singular> {
        let is_free = |node: usize, i: usize| !nodes.fixed[node][first + i];
        let size = width * nodes.vertex_order.len();
        let mut entries = sprs::TriMatI::<f64, u32>::new((matrix.rows(), size));
        for (node, ends) in nodes.ends.iter().enumerate() {
            for (end, i) in ends.iter().flat_map(|&end| (0..width).map(move |i| (end as usize, i))) {
                if is_free(node, i) && is_free(end, i) {
                    entries.add_triplet(width * node + i, width * end + i, 0.5);
                }
            }
        }
        let prolongation: Matrix = entries.to_csr();
        // Each rank restricts the rows that it owns.
        let mut restriction = prolongation.transpose_view().to_csr();
        for mut row in restriction.outer_iterator_mut() {
            row.iter_mut().filter(|entry| !nodes.halo.owns(entry.0 / width)).for_each(|entry| *entry.1 = 0.0);
        }
        let mut coarse: Matrix = &restriction * &(matrix * &prolongation);
        coarse.scale(factor);
        let block = |unknown: usize| {
            if is_free(unknown / width, unknown % width) { nodes.vertex_order[unknown / width] } else { LEFT_OUT }
        };
        let halo = nodes.vertex_halo.widen(width);
        let task = if width == 1 { MatrixKind::Coarse } else { MatrixKind::Elastic };
        let solver = LinearSolver::once(&coarse, &(0..size).map(block).collect::<Vec<_>>(), &halo, task)?;
        let at_vertices = vec![[0.0; 4]; nodes.vertex_order.len()];
        Ok(Self {
            components: vec![first],
            width,
            solver,
            halo,
            restriction: restriction_of(nodes),
            residual: at_vertices.clone(),
            vector: vec![0.0; size],
            solution: at_vertices,
        })
    }

    /// Adds the coarse solution for `residual` to `x`, where `free` is one.
    pub fn correct(&mut self, ends: &[[u32; 2]], residual: &[Quad], free: &[Quad], x: &mut [Quad]) {
        let Self { components, width, solver, halo, restriction, residual: coarse, vector, solution } = self;
        parallel::fill(VERTICES_PER_TASK, coarse, |vertex| {
            let (nodes, weights) = row(restriction, vertex);
            let terms = nodes.iter().map(|&node| residual[node as usize].0).zip(weights);
            terms.fold([0.0; 4], |sum, (term, &weight)| from_fn(|i| sum[i] + weight as f32 * term[i]))
        });
        for &first in &*components {
            for (values, coarse) in vector.chunks_mut(*width).zip(&*coarse) {
                values.iter_mut().zip(&coarse[first..]).for_each(|(value, &coarse)| *value = coarse.into());
            }
            halo.add_to_owners(vector);
            solver.solve(vector);
            for (values, solution) in vector.chunks(*width).zip(&mut *solution) {
                values.iter().zip(&mut solution[first..]).for_each(|(&value, solution)| *solution = single(value));
            }
        }
        in_pieces(x, |start, x| {
            for ((&[a, b], free), x) in ends[start..].iter().zip(&free[start..]).zip(x) {
                let [a, b] = [solution[a as usize], solution[b as usize]];
                x.0 = from_fn(|i| x.0[i] + free.0[i] * 0.5 * (a[i] + b[i]));
            }
        });
    }
}

fn restriction_of<const D: usize>(nodes: &Nodes<D>) -> Matrix {
    let mut entries = sprs::TriMatI::<f64, u32>::new((nodes.vertex_order.len(), nodes.ends.len()));
    for (node, ends) in nodes.ends.iter().enumerate() {
        ends.iter().for_each(|&end| entries.add_triplet(end as usize, node, 0.5));
    }
    entries.to_csr()
}
