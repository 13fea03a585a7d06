//! A participant's rough size and mass, from which the Robin parameter is chosen and the results are judged.

use std::f64::consts::PI;

use robin_fsi_adapters::InterfaceMesh;
use robin_fsi_fem::Space;
use robin_fsi_mesh::point::{bounds, distance};

#[derive(Debug, Clone, Copy)]
pub struct BulkProperties {
    pub density: f64,
    /// A fluid's typical dynamic viscosity. It is zero for a solid.
    pub viscosity: f64,
    pub volume: f64,
    /// The diameter of a tube, or the width of a channel, with the same volume per area of its surface.
    pub width: f64,
    /// The volume over the interface's area.
    pub depth: f64,
    /// The diagonal of the interface's bounding box.
    pub extent: f64,
    /// Whether this is a fluid that can enter or leave only at prescribed velocities.
    pub is_enclosed: bool,
}

impl BulkProperties {
    /// Measures the whole `space` and its `interface`. A fluid sets `viscosity` and `is_enclosed` afterwards.
    pub(crate) fn measure<const D: usize>(space: &Space<D>, interface: &InterfaceMesh, density: f64) -> Self {
        let centre = if D == 2 { [1.0 / 3.0, 1.0 / 3.0, 1.0 / 3.0, 0.0] } else { [0.25; 4] };
        let volume: f64 = (0..space.cell_count()).map(|cell| space.point(&space.nodes, cell, centre).weight).sum();
        let surface_points = space.mesh.surface.iter().flat_map(|&facet| space.facet_points(&space.nodes, facet));
        let surface_area: f64 = surface_points.map(|point| point.weight).sum();
        let [low, high] = bounds(interface.coordinates().as_chunks::<D>().0.iter().copied());
        Self {
            density,
            viscosity: 0.0,
            volume,
            width: 2.0 * (D - 1) as f64 * volume / surface_area,
            depth: volume / interface.areas().iter().sum::<f64>(),
            extent: distance(low, high),
            is_enclosed: false,
        }
    }

    /// The mass per area that moves with the interface.
    pub fn mass(&self) -> f64 {
        self.density * self.depth.min(self.extent / PI)
    }

    /// The mass per area that an incompressible layer adds to the longest wave on its surface.
    pub fn added_mass(&self) -> f64 {
        self.density * self.extent / PI / (PI * self.depth / self.extent).tanh()
    }
}
