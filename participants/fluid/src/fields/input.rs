//! What a derived field of the fluid is computed from.

use robin_fsi_fem::tensor::Tensor;
use robin_fsi_fem::{Point, Space};
use robin_fsi_mesh::Facet;

use crate::flux::Flow;

pub struct FlowState<'a, const D: usize> {
    pub space: &'a Space<D>,
    /// The positions of the nodes of the moved mesh.
    pub positions: &'a [[f64; D]],
    /// The velocity and the pressure, which `space.split` takes apart.
    pub unknowns: &'a [f64],
    pub flow: Flow<'a>,
    /// The facets of the interface and of the boundaries with `no_slip`.
    pub walls: &'a [Facet],
}

impl<const D: usize> FlowState<'_, D> {
    /// The stress at `point`, without the pressure.
    pub fn viscous_stress(&self, point: &Point<D>) -> Tensor<f64, D> {
        let (velocity, _) = self.space.split(self.unknowns);
        self.flow.of_part(self.space.mesh.part(point.cell)).stress(&point.gradient(velocity), 0.0).0
    }
}
