//! An inflow of a given rate, with the profile of developed flow in a duct of the inlet's shape.

use robin_fsi_common::Scalar;
use robin_fsi_fem::tensor::dot;
use robin_fsi_fem::{Opening, Space};
use robin_fsi_input::{Place, Result};
use robin_fsi_mesh::Facet;

pub struct Inflow<const D: usize> {
    opening: Opening<D>,
    /// Along the mean normal, at each of the opening's nodes.
    profile: Vec<[f64; D]>,
    rate: Scalar,
}

impl<const D: usize> Inflow<D> {
    /// The profile is zero where the inlet meets any other boundary but the `mirrors`.
    pub fn new(space: &Space<D>, facets: &[Facet], mirrors: &[Facet], rate: Scalar, place: &Place) -> Result<Self> {
        let is_wall = |facet: &Facet| facets.binary_search(facet).is_err() && mirrors.binary_search(facet).is_err();
        let walls = space.nodes_on(&space.mesh.surface.iter().copied().filter(is_wall).collect::<Vec<_>>());
        let opening = Opening::new(space, facets.to_vec());
        let direction: [f64; D] = std::array::from_fn(|i| opening.normals.iter().map(|normal| normal[i]).sum());
        let area: f64 =
            facets.iter().flat_map(|&facet| space.facet_points(&space.nodes, facet)).map(|p| p.weight).sum();
        if dot(&direction, &direction).sqrt() < 0.9 * area {
            return Err(place
                .error("an inlet must be nearly flat")
                .help("give each inlet a boundary of its own, or a `velocity`"));
        }
        let sizes = opening.developed_profile(space, |node| walls.binary_search(&node).is_ok()).unwrap_or_default();
        if !sizes.iter().any(|&size| size > 0.0) {
            return Err(place.error("this inlet has no profile: its nodes are all on walls").help("mesh it finer"));
        }
        Ok(Self { profile: sizes.iter().map(|size| direction.map(|d| size * d)).collect(), opening, rate })
    }

    /// The rate is met exactly, even if the inlet's rim has moved.
    pub fn impose(
        &mut self,
        space: &Space<D>,
        positions: &[[f64; D]],
        time: f64,
        velocity: &mut [[f64; D]],
    ) -> Result<()> {
        self.opening.move_to(space, positions);
        let outflow: f64 =
            self.profile.iter().zip(&self.opening.normals).map(|(value, normal)| dot(value, normal)).sum();
        let factor = -self.rate.at(&positions[self.opening.nodes[0] as usize], time)? / outflow;
        for (&node, value) in self.opening.nodes.iter().zip(&self.profile) {
            velocity[node as usize] = value.map(|component| factor * component);
        }
        Ok(())
    }
}
