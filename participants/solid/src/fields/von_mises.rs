//! The von Mises stress.

use robin_fsi_fem::element::node_position;

use super::input::SolidState;
use crate::material::Material;

pub const IS_VECTOR: bool = false;

/// Each vertex gets the mean, by volume, of the cells that meet there.
pub fn compute<const D: usize>(state: &SolidState<D>) -> Vec<f64> {
    let space = state.space;
    let mut stresses = vec![0.0; space.vertex_count()];
    let mut volumes = vec![0.0; space.vertex_count()];
    for cell in 0..space.cell_count() {
        for corner in 0..=D {
            let point = space.point(state.fields.positions, cell, node_position(D, corner));
            let vertex = point.nodes[corner] as usize;
            stresses[vertex] += point.weight.abs() * state.at(&point, Material::von_mises);
            volumes[vertex] += point.weight.abs();
        }
    }
    stresses.into_iter().zip(volumes).map(|(stress, volume)| stress / volume).collect()
}
