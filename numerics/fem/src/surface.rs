//! Integrals over a part of the boundary, such as the interface.

use std::array::from_fn;

use robin_fsi_mesh::Facet;
use robin_fsi_solvers::{Matrix, parallel, row, row_times};
use sprs::TriMatI;

use crate::element::{MAX_NODES, node_ends, node_position};
use crate::tensor::{Tensor, apply, dot};
use crate::{Point, Space};

/// A surface whose mass matrix has fewer entries is done before a second thread could help.
const SHARED_ENTRIES: usize = 8192;
/// Threads take a larger surface in this many pieces.
const PIECES: usize = 16;

/// A part of the boundary, with its own numbering of nodes. Its areas are the reference ones, until it is moved.
#[derive(Debug, Clone)]
pub struct Surface {
    pub facets: Vec<Facet>,
    /// Each node's number in the space, in ascending order.
    pub nodes: Vec<u32>,
    /// The mass matrix `∫ φᵢ φⱼ`.
    mass: Matrix,
}

impl Surface {
    pub fn new<const D: usize>(space: &Space<D>, facets: Vec<Facet>) -> Self {
        let nodes = space.nodes_on(&facets);
        let mut entries = TriMatI::new((nodes.len(), nodes.len()));
        let own = |node: u32| nodes.partition_point(|&other| other < node);
        for &facet in &facets {
            for (_, first) in space.facet_nodes(facet) {
                space.facet_nodes(facet).for_each(|(_, second)| entries.add_triplet(own(first), own(second), 0.0));
            }
        }
        let mut surface = Self { mass: entries.to_csr(), facets, nodes };
        surface.move_to(space, &space.nodes);
        surface
    }

    /// Integrates the mass matrix again, with the nodes at `positions`.
    pub fn move_to<const D: usize>(&mut self, space: &Space<D>, positions: &[[f64; D]]) {
        self.weigh(space, positions, |_, _| 1.0);
    }

    /// Integrates the mass matrix again, with the weight `factor` at each point.
    pub fn weigh<const D: usize>(
        &mut self,
        space: &Space<D>,
        positions: &[[f64; D]],
        factor: impl Fn(&Point<D>, Facet) -> f64,
    ) {
        self.mass.data_mut().fill(0.0);
        for &facet in &self.facets {
            let mut local = [[0.0; MAX_NODES]; MAX_NODES];
            for point in space.facet_points(positions, facet) {
                let shape = point.shape;
                let weight = point.weight * factor(&point, facet);
                local
                    .iter_mut()
                    .zip(shape)
                    .for_each(|(row, own)| (0..MAX_NODES).for_each(|b| row[b] += weight * own * shape[b]));
            }
            let mut own = [0; MAX_NODES];
            space.facet_nodes(facet).for_each(|(a, node)| own[a] = self.own(node));
            for (a, _) in space.facet_nodes(facet) {
                for (b, _) in space.facet_nodes(facet) {
                    self.mass.get_mut(own[a], own[b]).into_iter().for_each(|entry| *entry += local[a][b]);
                }
            }
        }
    }

    /// Sets `sums` to `∫ field φ` for each node's shape function.
    pub fn integrate<const D: usize>(&self, field: &[[f64; D]], sums: &mut [[f64; D]]) {
        parallel::fill(self.piece_of(sums.len()), sums, |node| row_times(&self.mass, node, field));
    }

    /// The integral `∫ field·field` over all ranks, for a `field` on all nodes.
    pub fn integrate_square<const D: usize>(&self, space: &Space<D>, field: &[[f64; D]]) -> f64 {
        let at = |index: usize| &field[self.nodes[index] as usize];
        let owned_entries = self.mass_entries().filter(|&(row, _, _)| space.owns(self.nodes[row]));
        space.communicator().sum(owned_entries.map(|(row, column, mass)| mass * dot(at(row), at(column))).sum())
    }

    /// How many of `count` items a thread takes at once.
    fn piece_of(&self, count: usize) -> usize {
        count.div_ceil(if self.mass.nnz() < SHARED_ENTRIES { 1 } else { PIECES }).max(1)
    }

    /// The flux `∫ field·n`, with the nodes at `positions`.
    pub fn outflow<const D: usize>(&self, space: &Space<D>, positions: &[[f64; D]], field: &[[f64; D]]) -> f64 {
        let mut sums = [0.0; PIECES];
        parallel::for_each(self.facets.chunks(self.piece_of(self.facets.len())).zip(&mut sums), |(facets, sum)| {
            let mut own_sum = 0.0;
            for &facet in facets.iter().filter(|facet| space.owns_cell(facet.cell)) {
                let mut values = [[0.0; D]; MAX_NODES];
                space.facet_nodes(facet).for_each(|(local, node)| values[local] = field[self.own(node)]);
                for point in space.facet_points(positions, facet) {
                    let normal = point.normal(facet.opposite);
                    own_sum += point.weight
                        * values.iter().zip(point.shape).map(|(value, shape)| shape * dot(value, &normal)).sum::<f64>();
                }
            }
            *sum = own_sum;
        });
        space.communicator().sum(sums.iter().sum())
    }

    #[inline]
    fn own(&self, node: u32) -> usize {
        self.nodes.partition_point(|&other| other < node)
    }

    /// The mass matrix, in the surface's own numbering.
    pub fn into_mass_matrix(self) -> Matrix {
        self.mass
    }

    /// The entries of the mass matrix, with rows and columns in the surface's own numbering.
    pub fn mass_entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.nodes.len()).flat_map(|i| {
            let (columns, values) = row(&self.mass, i);
            columns.iter().zip(values).map(move |(&j, &value)| (i, j as usize, value))
        })
    }

    /// Adds `∫ f·v` to `load`, where `f` gives the value at a node of the surface's own numbering.
    pub fn add_load<const D: usize>(&self, load: &mut [[f64; D]], f: impl Fn(usize) -> [f64; D] + Sync) {
        parallel::in_pieces_of(self.piece_of(load.len()), load, |start, load| {
            let [first, end] = [start, start + load.len()].map(|node| self.own(node as u32));
            for own in first..end {
                let (others, masses) = row(&self.mass, own);
                let load = &mut load[self.nodes[own] as usize - start];
                *load = others.iter().zip(masses).fold(*load, |sum, (&other, mass)| {
                    let value = f(other as usize);
                    from_fn(|i| sum[i] + mass * value[i])
                });
            }
        });
    }

    /// Adds `coefficient ∫ field·v` to `load`, for a `field` on all nodes.
    pub fn add_mass_product<const D: usize>(&self, load: &mut [[f64; D]], coefficient: f64, field: &[[f64; D]]) {
        self.add_load(load, |own| field[self.nodes[own] as usize].map(|value| coefficient * value));
    }

    /// Copies a field's values on the surface into `values`.
    pub fn restrict<const D: usize>(&self, field: &[[f64; D]], values: &mut [f64]) {
        values.as_chunks_mut().0.iter_mut().zip(&self.nodes).for_each(|(value, &node)| *value = field[node as usize]);
    }

    /// The straight segments or flat triangles that join the nodes of some of its `facets`, `D` numbers each.
    pub fn linear_facets<const D: usize>(&self, space: &Space<D>, facets: &[Facet]) -> Vec<usize> {
        // Each node is given by the two corners of the facet that it lies between.
        const HALVES: &[[usize; 2]] = &[[0, 0], [0, 1], [0, 1], [1, 1]];
        const QUARTERS: &[[usize; 2]] =
            &[[0, 0], [0, 1], [0, 2], [1, 1], [1, 2], [0, 1], [2, 2], [0, 2], [1, 2], [0, 1], [1, 2], [0, 2]];
        let mut numbers = Vec::new();
        for &facet in facets {
            for corners in if D == 2 { HALVES } else { QUARTERS } {
                let [a, b] = corners.map(|corner| corner + usize::from(corner >= facet.opposite));
                let node = space.facet_nodes(facet).find(|&(local, _)| [[a, b], [b, a]].contains(&node_ends(D, local)));
                numbers.extend(node.map(|(_, node)| self.own(node)));
            }
        }
        numbers
    }

    /// Returns `stress` times the outward normal at each node, as the mean over the facets that meet there.
    pub fn traction<const D: usize>(&self, space: &Space<D>, stress: impl Fn(&Point<D>) -> Tensor<f64, D>) -> Vec<f64> {
        let mut sums = vec![([0.0; D], 0.0); self.nodes.len()];
        for &facet in &self.facets {
            for (local, node) in space.facet_nodes(facet) {
                let point = space.point(&space.nodes, facet.cell, node_position(D, local));
                let traction = apply(&stress(&point), &point.normal(facet.opposite));
                let (sum, count) = &mut sums[self.own(node)];
                (*sum, *count) = (from_fn(|i| sum[i] + traction[i]), *count + 1.0);
            }
        }
        sums.into_iter().flat_map(|(sum, count)| sum.map(|total| total / count)).collect()
    }
}
