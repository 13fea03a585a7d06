//! Measures the flow through the boundaries that the fluid may cross.

use robin_fsi_fem::Space;
use robin_fsi_fem::tensor::dot;
use robin_fsi_mesh::Facet;

/// A boundary that is neither a wall nor a plane of symmetry.
pub struct OpenBoundary {
    pub name: String,
    pub facets: Vec<Facet>,
    /// Whether fluid may enter freely, with no `backflow` to take its kinetic energy away.
    pub is_unstabilised: bool,
}

impl OpenBoundary {
    /// The volume that flows out per time, and the mean pressure.
    pub fn outflow_and_pressure<const D: usize>(
        &self,
        space: &Space<D>,
        positions: &[[f64; D]],
        unknowns: &[f64],
    ) -> [f64; 2] {
        let (velocity, pressure) = space.split(unknowns);
        let [mut outflow, mut force, mut area] = [0.0; 3];
        for &facet in self.facets.iter().filter(|facet| space.owns_cell(facet.cell)) {
            for point in space.facet_points(positions, facet) {
                outflow += point.weight * dot(&point.value(velocity), &point.normal(facet.opposite));
                force += point.weight * point.linear_value(pressure);
                area += point.weight;
            }
        }
        let [outflow, force, area] = space.communicator().sums([outflow, force, area]);
        [outflow, force / area]
    }

    /// The largest speed at which fluid enters.
    pub fn fastest_inflow<const D: usize>(
        &self,
        space: &Space<D>,
        positions: &[[f64; D]],
        velocity: &[[f64; D]],
    ) -> f64 {
        let mut fastest = 0.0_f64;
        for &facet in &self.facets {
            for point in space.facet_points(positions, facet) {
                fastest = fastest.max(-dot(&point.value(velocity), &point.normal(facet.opposite)));
            }
        }
        space.communicator().largest(fastest)
    }
}

/// The largest speed at this rank's nodes.
pub fn largest_speed<const D: usize>(velocity: &[[f64; D]]) -> f64 {
    velocity.iter().map(|value| dot(value, value).sqrt()).fold(0.0, f64::max)
}
