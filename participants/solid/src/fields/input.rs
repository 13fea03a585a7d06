//! What a derived field of the solid is computed from.

use robin_fsi_fem::Space;

use crate::material::Material;

pub struct SolidState<'a, const D: usize> {
    pub space: &'a Space<D>,
    pub displacement: &'a [[f64; D]],
    /// The material of each part of the mesh.
    pub materials: &'a [Material],
}
