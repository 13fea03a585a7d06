//! What a derived field of the solid is computed from.

use robin_fsi_fem::tensor::Tensor;
use robin_fsi_fem::{Fields, Point, Space};

use crate::laws::Deformation;
use crate::material::Material;

pub struct SolidState<'a, const D: usize> {
    pub space: &'a Space<D>,
    /// The unloaded positions and fibres. The motion is the displacement from that shape.
    pub fields: Fields<'a, D>,
    /// The pressure at each vertex. The list is empty if no material has one.
    pub pressure: &'a [f64],
    /// The material of each part of the mesh.
    pub materials: &'a [Material],
}

impl<const D: usize> SolidState<'_, D> {
    /// Calls `respond` with the material, the deformation and the pressure at a `point` of the unloaded shape.
    pub fn at<R>(&self, point: &Point<D>, respond: impl Fn(&Material, Deformation<f64, D>, f64) -> R) -> R {
        let material = &self.materials[self.space.mesh.part(point.cell)];
        let h: Tensor<f64, D> = point.gradient(self.fields.motion);
        let pressure = if material.has_pressure() { point.linear_value(self.pressure) } else { 0.0 };
        respond(material, Deformation { h: &h, fibres: &self.fields.fibres_at(point.cell, &point.at) }, pressure)
    }
}
