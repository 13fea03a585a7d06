//! An inflow of a given rate, with the profile of developed flow in a duct of the inlet's shape.

use robin_fsi_common::{Region, Scalar};
use robin_fsi_fem::tensor::dot;
use robin_fsi_fem::{Opening, Space};
use robin_fsi_input::{Place, Result};
use robin_fsi_mesh::Facet;

pub struct Inflow<const D: usize> {
    opening: Opening<D>,
    /// Along the mean normal, at each of the opening's nodes.
    profile: Vec<[f64; D]>,
    rate: Scalar,
    /// A point of the inlet, for messages.
    place: [f64; D],
}

impl<const D: usize> Inflow<D> {
    /// The profile is zero where the inlet meets any other boundary but the `mirrors`.
    pub fn new(region: &Region<D>, name: &str, mirrors: &[&str], rate: Scalar, place: &Place) -> Result<Self> {
        let (space, facets, mirrors) = (&*region.whole, region.whole_facets(&[name]), region.whole_facets(mirrors));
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
        let own = Opening::new(&region.space, region.facets(&[name], place)?);
        let size = |node: u32| {
            let number = region.space.partition.whole_number(node as usize) as u32;
            sizes[opening.nodes.partition_point(|&other| other < number)]
        };
        let profile = own.nodes.iter().map(|&node| direction.map(|d| size(node) * d)).collect();
        Ok(Self { profile, opening: own, rate, place: space.nodes[opening.nodes[0] as usize] })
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
        let factor = -self.rate.at(&self.place, time)? / self.opening.flux(space, |own| self.profile[own]);
        for (&node, value) in self.opening.nodes.iter().zip(&self.profile) {
            velocity[node as usize] = value.map(|component| factor * component);
        }
        Ok(())
    }
}
