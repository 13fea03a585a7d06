//! An inflow of a given rate, with the profile of developed flow in a duct of the inlet's shape.

use robin_fsi_common::{ConditionKind, Scalar, Stepper};
use robin_fsi_fem::NormalFlux;
use robin_fsi_fem::tensor::dot;
use robin_fsi_input::{Error, Formula, Result};
use robin_fsi_mesh::point::norm;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::condition::{ConditionContext, FluidCondition, Profile};
use crate::inlet_profile::InletProfile;

pub const KIND: ConditionKind = ConditionKind::Prescribed;

/// An inlet counts as flat if the length of its mean normal is at least this.
const LEAST_FLATNESS: f64 = 0.9;

/// The volume that flows in per time, with the developed `profile` of the boundary's cross-section. In 2D it is per depth.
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

    let whole = &*region.whole;
    let facets = region.whole_facets(&[context.name]);
    let inlet = NormalFlux::new(whole, facets.clone());
    let normal: [f64; D] = std::array::from_fn(|i| inlet.normals.iter().map(|normal| normal[i]).sum());
    let points = facets.iter().flat_map(|&facet| whole.facet_points(&whole.nodes, facet));
    if norm(normal) < LEAST_FLATNESS * points.map(|point| point.weight).sum::<f64>() {
        let error = place.error("an inlet must be nearly flat");
        return Err(error.help("give each inlet a boundary of its own, or a `velocity`"));
    }
    let material = context.materials[whole.mesh.part(facets[0].cell)];
    let viscosity = material.viscosity.typical() / material.density;
    let profile = InletProfile::new(whole, &facets, &region.whole_facets(context.symmetry_planes), viscosity);
    let Some(profile) = profile.ok().filter(|profile| profile.driven.iter().any(|&speed| speed > 0.0)) else {
        return Err(place.error("this inlet has no profile: its nodes are all on walls").help("mesh it finer"));
    };

    let flux = NormalFlux::new(&region.space, context.facets.to_vec());
    let index = |&node: &u32| profile.index_of(region.space.partition.whole_number(node as usize) as u32);
    Ok(Box::new(FlowRate {
        indices: flux.nodes.iter().map(index).collect(),
        flux,
        direction: normal.map(|component| -component / norm(normal)),
        has_inertia: context.profile == Profile::Womersley,
        profile,
        rate,
        position: whole.nodes[inlet.nodes[0] as usize],
    }))
}

struct FlowRate<const D: usize> {
    flux: NormalFlux<D>,
    profile: InletProfile,
    /// The index in the profile of each node of `flux`.
    indices: Vec<usize>,
    /// The unit vector along which the fluid enters.
    direction: [f64; D],
    has_inertia: bool,
    rate: Scalar,
    /// A point of the inlet, for messages.
    position: [f64; D],
}

impl<const D: usize> FlowRate<D> {
    /// Lets the inlet's earlier velocity coast through the step. So the profile needs no state of its own.
    fn coast(&mut self, stepper: &Stepper<D>) -> Result<()> {
        let Stepper { space, state, step_rule, .. } = stepper;
        let singular = |_| Error::new("Womersley's profile has no solution").help("check the window and the viscosity");
        self.profile.set_rate(1.0 / step_rule.size).map_err(singular)?;
        self.profile.coasting.fill(0.0);
        for (&node, &index) in self.flux.nodes.iter().zip(&self.indices).filter(|(node, _)| space.owns(**node)) {
            let base = std::array::from_fn(|i| step_rule.base(state.velocity_past(), D * node as usize + i));
            self.profile.coasting[index] = dot(&base, &self.direction);
        }
        space.communicator().sum_each(&mut self.profile.coasting);
        self.profile.coast();
        Ok(())
    }
}

impl<const D: usize> FluidCondition<D> for FlowRate<D> {
    /// The rate is met exactly, even if the inlet's edge has moved.
    fn prescribe(&mut self, stepper: &mut Stepper<D>, positions: &[[f64; D]], time: f64) -> Result<()> {
        // Before the first step, `check` asks for the steady profile.
        if self.has_inertia && stepper.step_rule.size > 0.0 {
            self.coast(stepper)?;
        }
        let Stepper { space, unknowns, .. } = stepper;
        self.flux.move_to(space, positions);
        let InletProfile { driven, coasting, .. } = &self.profile;
        let inflow =
            |speeds: &[f64]| -self.flux.flux(space, |own| self.direction.map(|k| k * speeds[self.indices[own]]));
        let factor = (self.rate.at(&self.position, time)? - inflow(coasting)) / inflow(driven);
        let (velocity, _) = space.split_mut(unknowns);
        for (&node, &index) in self.flux.nodes.iter().zip(&self.indices) {
            velocity[node as usize] = self.direction.map(|k| k * (coasting[index] + factor * driven[index]));
        }
        Ok(())
    }
}
