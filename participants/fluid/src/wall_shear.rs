use robin_fsi_fem::Space;
use robin_fsi_fem::element::node_position;
use robin_fsi_fem::tensor::{apply, dot};
use robin_fsi_mesh::Facet;

use crate::flux::Flow;

/// The tangential traction that the flow exerts at each node of `walls`, as the mean by area of the facets that meet
/// there; zero at all other nodes.
pub fn wall_shear_stress<const D: usize>(
    space: &Space<D>,
    positions: &[[f64; D]],
    walls: &[Facet],
    flow: &Flow,
    velocity: &[[f64; D]],
) -> Vec<f64> {
    let mut sums = vec![([0.0; D], 0.0); positions.len()];
    for &facet in walls {
        let area: f64 = space.facet_points(positions, facet).map(|point| point.weight).sum();
        for (local, node) in space.facet_nodes(facet) {
            let point = space.point(positions, facet.cell, node_position(D, local));
            let normal = point.normal(facet.opposite);
            let traction = apply(&flow.stress(&point.gradient(velocity), 0.0), &normal);
            let (sum, weight) = &mut sums[node as usize];
            (0..D).for_each(|i| sum[i] -= area * (traction[i] - dot(&traction, &normal) * normal[i]));
            *weight += area;
        }
    }
    sums.into_iter()
        .flat_map(|(sum, weight)| sum.map(|total| if weight > 0.0 { total / weight } else { 0.0 }))
        .collect()
}
