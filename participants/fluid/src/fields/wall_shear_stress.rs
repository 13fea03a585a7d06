//! The tangential traction that the flow exerts on its walls.

use robin_fsi_fem::element::node_position;
use robin_fsi_fem::tensor::{apply, dot};

use super::input::FlowState;

pub const IS_VECTOR: bool = true;

/// A wall's node gets the mean, by area, of the facets that meet there. All other nodes get zero.
pub fn compute<const D: usize>(state: &FlowState<D>) -> Vec<f64> {
    let FlowState { space, positions, walls, .. } = *state;
    let mut stresses = vec![[0.0; D]; positions.len()];
    let mut areas = vec![0.0; positions.len()];
    for &facet in walls {
        let area: f64 = space.facet_points(positions, facet).map(|point| point.weight).sum();
        for (local, node) in space.facet_nodes(facet) {
            let point = space.point(positions, facet.cell, node_position(D, local));
            let normal = point.normal(facet.opposite);
            let traction = apply(&state.viscous_stress(&point), &normal);
            for i in 0..D {
                stresses[node as usize][i] -= area * (traction[i] - dot(&traction, &normal) * normal[i]);
            }
            areas[node as usize] += area;
        }
    }
    for (stress, area) in stresses.iter_mut().zip(areas) {
        if area > 0.0 {
            *stress = stress.map(|component| component / area);
        }
    }
    stresses.into_flattened()
}
