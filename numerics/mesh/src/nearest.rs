//! The point of a part of the surface that is nearest to each vertex of a mesh.

use std::array::from_fn;

use nalgebra::{Matrix2, Vector2, Vector3};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::mesh::{Facet, Mesh};
use crate::point::in_space;

/// The nearest point is sought on this many facets, those with the nearest centres.
const CANDIDATES: usize = 12;

impl<const D: usize> Mesh<D> {
    /// For each vertex, the corners of the nearest of the `facets`, with their weights at a point close to the nearest.
    pub fn nearest_points(&self, facets: &[Facet]) -> Vec<[(u32, f64); D]> {
        let centres = facets.iter().map(|&facet| GeomWithData::new(self.centre_and_normal(facet)[0], facet));
        let tree = RTree::bulk_load(centres.collect());
        let position = |vertex: u32| in_space(self.vertices[vertex as usize]);
        let nearest_to = |target: Vector3<f64>| {
            let candidates = tree.nearest_neighbor_iter(target.into()).take(CANDIDATES).map(|found| {
                let vertices = self.facet_vertices(found.data);
                let weights = weights_near(vertices.map(position), target);
                let point: Vector3<f64> = (0..D).map(|i| position(vertices[i]) * weights[i]).sum();
                ((point - target).norm(), from_fn(|i| (vertices[i], weights[i])))
            });
            candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map_or([(0, 0.0); D], |(_, corners)| corners)
        };
        (0..self.vertices.len() as u32).map(|vertex| nearest_to(position(vertex))).collect()
    }
}

/// The barycentric coordinates of the projection of `target` on a facet's plane, moved into the facet.
fn weights_near<const D: usize>(corners: [Vector3<f64>; D], target: Vector3<f64>) -> [f64; D] {
    let edges = [corners[1] - corners[0], if D == 2 { Vector3::z() } else { corners[D - 1] - corners[0] }];
    let metric = Matrix2::from_fn(|i, k| edges[i].dot(&edges[k]));
    let along =
        metric.try_inverse().unwrap_or_default() * Vector2::from_fn(|i, _| edges[i].dot(&(target - corners[0])));
    let weights: [f64; D] = from_fn(|i| if i == 0 { 1.0 - along.sum() } else { along[i - 1] }.max(0.0));
    weights.map(|weight| weight / weights.iter().sum::<f64>())
}
