use std::array::from_fn;

use robin_fsi_mesh::Facet;
use robin_fsi_solvers::{Matrix, row};
use sprs::TriMatI;

use crate::element::{node_ends, node_position};
use crate::tensor::{Tensor, apply};
use crate::{Point, Space};

/// A part of the boundary in reference coordinates, with its own numbering of nodes.
#[derive(Debug)]
pub struct Surface {
    pub facets: Vec<Facet>,
    /// Each one's number in the space, ascending.
    pub nodes: Vec<u32>,
    /// ∫ φᵢ φⱼ
    mass: Matrix,
}

impl Surface {
    pub fn new<const D: usize>(space: &Space<D>, facets: Vec<Facet>) -> Self {
        let nodes = space.nodes_on(&facets);
        let mut entries = TriMatI::new((nodes.len(), nodes.len()));
        let own = |node: u32| nodes.partition_point(|&other| other < node);
        for &facet in &facets {
            for point in space.facet_points(&space.nodes, facet) {
                for (a, first) in space.facet_nodes(facet) {
                    for (b, second) in space.facet_nodes(facet) {
                        entries.add_triplet(own(first), own(second), point.weight * point.shape[a] * point.shape[b]);
                    }
                }
            }
        }
        Self { mass: entries.to_csr(), facets, nodes }
    }

    fn own(&self, node: u32) -> usize {
        self.nodes.partition_point(|&other| other < node)
    }

    /// The entries of the mass matrix, with rows and columns in the surface's own numbering.
    pub fn mass_entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.nodes.len()).flat_map(|i| {
            let (columns, values) = row(&self.mass, i);
            columns.iter().zip(values).map(move |(&j, &value)| (i, j as usize, value))
        })
    }

    /// Adds `∫ f·v` to `load`, where `f` gives the value at a node of the surface's own numbering.
    pub fn add_load<const D: usize>(&self, load: &mut [[f64; D]], f: impl Fn(usize) -> [f64; D]) {
        for (i, j, mass) in self.mass_entries() {
            load[self.nodes[i] as usize].iter_mut().zip(f(j)).for_each(|(load, value)| *load += mass * value);
        }
    }

    /// Copies a field's values on the surface into `values`.
    pub fn restrict<const D: usize>(&self, field: &[[f64; D]], values: &mut [f64]) {
        values.as_chunks_mut().0.iter_mut().zip(&self.nodes).for_each(|(value, &node)| *value = field[node as usize]);
    }

    /// The straight segments or flat triangles that join all nodes, `D` numbers each.
    pub fn linear_facets<const D: usize>(&self, space: &Space<D>) -> Vec<usize> {
        // Each node is given by the two corners of the facet that it lies between.
        const HALVES: &[[usize; 2]] = &[[0, 0], [0, 1], [0, 1], [1, 1]];
        const QUARTERS: &[[usize; 2]] =
            &[[0, 0], [0, 1], [0, 2], [1, 1], [1, 2], [0, 1], [2, 2], [0, 2], [1, 2], [0, 1], [1, 2], [0, 2]];
        let mut numbers = Vec::new();
        for &facet in &self.facets {
            for corners in if D == 2 { HALVES } else { QUARTERS } {
                let [a, b] = corners.map(|corner| corner + usize::from(corner >= facet.opposite));
                let node = space.facet_nodes(facet).find(|&(local, _)| [[a, b], [b, a]].contains(&node_ends(D, local)));
                numbers.extend(node.map(|(_, node)| self.own(node)));
            }
        }
        numbers
    }

    /// `stress` times the outward normal at each node, as the mean over the facets that meet there.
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
