//! A part of the boundary that a flow passes through.

use robin_fsi_mesh::Facet;
use robin_fsi_solvers::vector::add_scaled;
use robin_fsi_solvers::{Factorisation, LEFT_OUT, Matrix, Singular, nested_dissection, row, row_times};
use sprs::TriMatI;

use crate::Space;
use crate::tensor::dot;

pub struct Opening<const D: usize> {
    facets: Vec<Facet>,
    /// Ascending, and `∫ n φ` for each one's shape function.
    pub nodes: Vec<u32>,
    pub normals: Vec<[f64; D]>,
}

impl<const D: usize> Opening<D> {
    pub fn new(space: &Space<D>, facets: Vec<Facet>) -> Self {
        let nodes = space.nodes_on(&facets);
        let mut opening = Self { normals: vec![[0.0; D]; nodes.len()], facets, nodes };
        opening.move_to(space, &space.nodes);
        opening
    }

    fn own(&self, node: u32) -> usize {
        self.nodes.partition_point(|&other| other < node)
    }

    pub fn move_to(&mut self, space: &Space<D>, positions: &[[f64; D]]) {
        self.normals.fill([0.0; D]);
        for &facet in &self.facets {
            for point in space.facet_points(positions, facet) {
                let normal = point.normal(facet.opposite);
                for (local, node) in space.facet_nodes(facet) {
                    let own = self.own(node);
                    (0..D).for_each(|i| self.normals[own][i] += point.weight * point.shape[local] * normal[i]);
                }
            }
        }
    }

    /// `∫ velocity·n`
    pub fn outflow(&self, space: &Space<D>, velocity: &[[f64; D]]) -> f64 {
        self.flux(space, |own| velocity[self.nodes[own] as usize])
    }

    /// The same for a `field` that is given at its own nodes.
    pub fn flux(&self, space: &Space<D>, field: impl Fn(usize) -> [f64; D]) -> f64 {
        let owned = (0..self.nodes.len()).filter(|&own| space.owns(self.nodes[own]));
        space.communicator().sum(owned.map(|own| dot(&field(own), &self.normals[own])).sum())
    }

    /// Adds `∫ factor n·v` to `load`.
    pub fn add_normal_load(&self, load: &mut [[f64; D]], factor: f64) {
        for (&node, normal) in self.nodes.iter().zip(&self.normals) {
            (0..D).for_each(|i| load[node as usize][i] += factor * normal[i]);
        }
    }

    /// The profile of developed flow in a duct of this cross-section, at each node: `-Δw = 1` along the opening, with
    /// `w = 0` at the nodes that are `held`.
    pub fn developed_profile(&self, space: &Space<D>, held: impl Fn(u32) -> bool) -> Result<Vec<f64>, Singular> {
        let count = self.nodes.len();
        if !self.nodes.iter().any(|&node| held(node)) {
            return Ok(vec![1.0; count]);
        }
        let (mut entries, mut load) = (TriMatI::new((count, count)), vec![0.0; count]);
        for &facet in &self.facets {
            for point in space.facet_points(&space.nodes, facet) {
                let (normal, slopes) = (point.normal(facet.opposite), &point.gradients);
                for (a, first) in space.facet_nodes(facet) {
                    load[self.own(first)] += point.weight * point.shape[a];
                    for (b, second) in space.facet_nodes(facet) {
                        let along = dot(&slopes[a], &slopes[b]) - dot(&slopes[a], &normal) * dot(&slopes[b], &normal);
                        entries.add_triplet(self.own(first), self.own(second), point.weight * along);
                    }
                }
            }
        }
        let matrix: Matrix = entries.to_csr();
        let mut blocks = nested_dissection(count, |node| row(&matrix, node).0.iter().copied());
        (0..count).filter(|&own| held(self.nodes[own])).for_each(|own| blocks[own] = LEFT_OUT);
        let (mut factorisation, mut profile) = (Factorisation::once(&matrix, &blocks)?, vec![0.0; count]);
        // Each pass gains the digits of single precision.
        for _ in 0..3 {
            let mut change: Vec<f64> =
                (0..count).map(|own| load[own] - row_times::<1>(&matrix, own, profile.as_chunks().0)[0]).collect();
            factorisation.solve(&mut change);
            add_scaled(&mut profile, 1.0, &change);
        }
        Ok(profile)
    }
}
