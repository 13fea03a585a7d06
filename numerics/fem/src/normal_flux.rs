//! The flux of a vector field through a part of the boundary.

use robin_fsi_mesh::Facet;

use crate::Space;
use crate::tensor::dot;

/// The linear functional `∫ u·n` over some facets.
pub struct NormalFlux<const D: usize> {
    facets: Vec<Facet>,
    /// The nodes of the facets, in ascending order.
    pub nodes: Vec<u32>,
    /// The integral `∫ n φ` for each node's shape function `φ`.
    pub normals: Vec<[f64; D]>,
}

impl<const D: usize> NormalFlux<D> {
    pub fn new(space: &Space<D>, facets: Vec<Facet>) -> Self {
        let nodes = space.nodes_on(&facets);
        let mut flux = Self { normals: vec![[0.0; D]; nodes.len()], facets, nodes };
        flux.move_to(space, &space.nodes);
        flux
    }

    fn own(&self, node: u32) -> usize {
        self.nodes.partition_point(|&other| other < node)
    }

    /// Integrates the normals again, with the nodes at `positions`.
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

    /// The flux of a field that is given at all nodes of the space.
    pub fn outflow(&self, space: &Space<D>, velocity: &[[f64; D]]) -> f64 {
        self.flux(space, |own| velocity[self.nodes[own] as usize])
    }

    /// The flux of a `field` that is given by the index in `nodes`.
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
}
