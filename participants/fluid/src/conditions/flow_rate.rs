//! An inflow of a given rate, with the profile of developed flow in a duct of the inlet's shape.

use robin_fsi_common::{ConditionKind, Scalar};
use robin_fsi_fem::tensor::dot;
use robin_fsi_fem::{NormalFlux, Space};
use robin_fsi_input::{Formula, Result};
use robin_fsi_mesh::Facet;
use robin_fsi_solvers::vector::add_scaled;
use robin_fsi_solvers::{Factorisation, LEFT_OUT, Matrix, Singular, nested_dissection, row, row_times};
use schemars::JsonSchema;
use serde::Deserialize;
use sprs::TriMatI;

use crate::condition::{ConditionContext, FluidCondition};

pub const KIND: ConditionKind = ConditionKind::Prescribed;

/// An inlet counts as flat if the length of its mean normal is at least this.
const LEAST_FLATNESS: f64 = 0.9;

/// The volume that flows in per time, with the developed profile of the boundary's cross-section. In 2D it is per depth.
#[derive(Deserialize, JsonSchema)]
pub struct Settings(Formula);

pub fn build<const D: usize>(
    settings: &Settings,
    context: &mut ConditionContext<D>,
) -> Result<Box<dyn FluidCondition<D>>> {
    let region = context.region;
    let place = context.place.at("flow_rate");
    let rate = region.scope.scalar(&settings.0, &place)?;
    if rate.depends_on_place() {
        return Err(place.error("a flow rate depends on t alone").help("for a profile of your own, give a `velocity`"));
    }

    // Every rank finds the profile of the whole inlet.
    let whole = &*region.whole;
    let facets = region.whole_facets(&[context.name]);
    let inlet = NormalFlux::new(whole, facets.clone());
    let direction: [f64; D] = std::array::from_fn(|i| inlet.normals.iter().map(|normal| normal[i]).sum());
    let points = facets.iter().flat_map(|&facet| whole.facet_points(&whole.nodes, facet));
    if dot(&direction, &direction).sqrt() < LEAST_FLATNESS * points.map(|point| point.weight).sum::<f64>() {
        let error = place.error("an inlet must be nearly flat");
        return Err(error.help("give each inlet a boundary of its own, or a `velocity`"));
    }
    let wall_nodes = wall_nodes(whole, &facets, &region.whole_facets(context.symmetry_planes));
    let speeds = developed_profile(whole, &facets, &inlet.nodes, &wall_nodes).unwrap_or_default();
    if !speeds.iter().any(|&speed| speed > 0.0) {
        return Err(place.error("this inlet has no profile: its nodes are all on walls").help("mesh it finer"));
    }

    let flux = NormalFlux::new(&region.space, context.facets.to_vec());
    let velocity_at = |&node: &u32| {
        let speed = speeds[index_of(region.space.partition.whole_number(node as usize) as u32, &inlet.nodes)];
        direction.map(|component| speed * component)
    };
    let profile = flux.nodes.iter().map(velocity_at).collect();
    Ok(Box::new(FlowRate { flux, profile, rate, position: whole.nodes[inlet.nodes[0] as usize] }))
}

struct FlowRate<const D: usize> {
    flux: NormalFlux<D>,
    /// The velocity at each node of `flux`, up to a factor. It points along the mean normal.
    profile: Vec<[f64; D]>,
    rate: Scalar,
    /// A point of the inlet, for messages.
    position: [f64; D],
}

impl<const D: usize> FluidCondition<D> for FlowRate<D> {
    /// The rate is met exactly, even if the inlet's edge has moved.
    fn prescribe(
        &mut self,
        space: &Space<D>,
        positions: &[[f64; D]],
        time: f64,
        velocity: &mut [[f64; D]],
    ) -> Result<()> {
        self.flux.move_to(space, positions);
        let factor = -self.rate.at(&self.position, time)? / self.flux.flux(space, |index| self.profile[index]);
        for (&node, value) in self.flux.nodes.iter().zip(&self.profile) {
            velocity[node as usize] = value.map(|component| factor * component);
        }
        Ok(())
    }
}

fn index_of(node: u32, ascending_nodes: &[u32]) -> usize {
    ascending_nodes.partition_point(|&other| other < node)
}

/// The nodes of all the surface but the `inlet` and the `symmetry_planes`.
fn wall_nodes<const D: usize>(space: &Space<D>, inlet: &[Facet], symmetry_planes: &[Facet]) -> Vec<u32> {
    let is_wall = |facet: &Facet| inlet.binary_search(facet).is_err() && symmetry_planes.binary_search(facet).is_err();
    space.nodes_on(&space.mesh.surface.iter().copied().filter(is_wall).collect::<Vec<_>>())
}

/// Solves `-Δw = 1` on the `facets`, with `w = 0` at the `wall_nodes`. Returns `w` at the `nodes` of the facets.
fn developed_profile<const D: usize>(
    space: &Space<D>,
    facets: &[Facet],
    nodes: &[u32],
    wall_nodes: &[u32],
) -> Result<Vec<f64>, Singular> {
    let count = nodes.len();
    let on_wall: Vec<usize> = (0..count).filter(|&index| wall_nodes.binary_search(&nodes[index]).is_ok()).collect();
    if on_wall.is_empty() {
        return Ok(vec![1.0; count]);
    }
    let (matrix, load) = assemble_surface_laplacian(space, facets, nodes);
    let mut blocks = nested_dissection(count, |index| row(&matrix, index).0.iter().copied());
    for index in on_wall {
        blocks[index] = LEFT_OUT;
    }
    let mut factorisation = Factorisation::once(&matrix, &blocks)?;
    let mut profile = vec![0.0; count];
    // The factors have single precision, and each pass gains that many digits.
    for _ in 0..3 {
        let residual = |index| load[index] - row_times::<1>(&matrix, index, profile.as_chunks().0)[0];
        let mut change: Vec<f64> = (0..count).map(residual).collect();
        factorisation.solve(&mut change);
        add_scaled(&mut profile, 1.0, &change);
    }
    Ok(profile)
}

/// Returns the matrix of `∫ ∇φ·∇ψ`, with gradients along the surface, and the load `∫ φ`.
fn assemble_surface_laplacian<const D: usize>(space: &Space<D>, facets: &[Facet], nodes: &[u32]) -> (Matrix, Vec<f64>) {
    let mut entries = TriMatI::new((nodes.len(), nodes.len()));
    let mut load = vec![0.0; nodes.len()];
    for &facet in facets {
        for point in space.facet_points(&space.nodes, facet) {
            let normal = point.normal(facet.opposite);
            let gradients = &point.gradients;
            for (a, first) in space.facet_nodes(facet) {
                load[index_of(first, nodes)] += point.weight * point.shape[a];
                for (b, second) in space.facet_nodes(facet) {
                    let across = dot(&gradients[a], &normal) * dot(&gradients[b], &normal);
                    let along = dot(&gradients[a], &gradients[b]) - across;
                    entries.add_triplet(index_of(first, nodes), index_of(second, nodes), point.weight * along);
                }
            }
        }
    }
    (entries.to_csr(), load)
}
