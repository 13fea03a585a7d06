//! Backflow stabilisation. Where fluid enters through an open boundary, the traction `-β ρ/2 |u·n| u` takes away the
//! fraction `β` of the kinetic energy that it carries in. The factor `|u·n|` comes from a velocity that is known.

use robin_fsi_common::{ConditionKind, Stepper};
use robin_fsi_fem::tensor::dot;
use robin_fsi_fem::{Point, Surface};
use robin_fsi_input::{Positive, Result};
use robin_fsi_mesh::Facet;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::condition::{ConditionContext, FluidCondition, VelocityMismatch};

pub const KIND: ConditionKind = ConditionKind::Load;

/// The fraction, usually 1, of the kinetic energy that is taken from fluid which enters through this open boundary.
#[derive(Deserialize, JsonSchema)]
pub struct Settings(Positive);

pub fn build<const D: usize>(
    settings: &Settings,
    context: &mut ConditionContext<D>,
) -> Result<Box<dyn FluidCondition<D>>> {
    let Stepper { space, problem, .. } = &mut *context.stepper;
    let time = &context.region.settings.time;
    let Settings(Positive(fraction)) = *settings;
    Ok(Box::new(Backflow {
        term: problem.terms.add_robin_term(Surface::new(space, context.facets.to_vec()), fraction),
        densities: context.materials.iter().map(|material| material.density).collect(),
        extrapolates: time.integrator.is_second_order(),
        steady_velocity: time.steady.then(|| vec![[0.0; D]; space.nodes.len()]),
    }))
}

struct Backflow<const D: usize> {
    /// The index of the problem's Robin term, whose areas are weighted with `ρ/2 |u·n|`.
    term: usize,
    /// The density in each part of the mesh.
    densities: Vec<f64>,
    /// Whether the known velocity is extrapolated from the last two steps, which keeps the second order.
    extrapolates: bool,
    /// A steady solve has no last step, and finds the known velocity by iteration.
    steady_velocity: Option<Vec<[f64; D]>>,
}

fn normal_part<const D: usize>(velocity: &[[f64; D]], point: &Point<D>, facet: Facet) -> f64 {
    dot(&point.value(velocity), &point.normal(facet.opposite))
}

impl<const D: usize> Backflow<D> {
    fn weigh_areas(&self, stepper: &mut Stepper<D>, positions: &[[f64; D]]) {
        let Stepper { space, problem, state, .. } = stepper;
        let (latest, _) = space.split(state.unknowns.latest());
        let (change, _) = space.split(state.unknowns.change());
        let known = self.steady_velocity.as_deref().unwrap_or(latest);
        problem.terms.robin_terms[self.term].surface.weigh(space, positions, |point, facet| {
            let mut inflow = -normal_part(known, point, facet);
            if self.extrapolates {
                inflow -= normal_part(change, point, facet);
            }
            self.densities[space.mesh.part(facet.cell)] / 2.0 * inflow.max(0.0)
        });
    }
}

impl<const D: usize> FluidCondition<D> for Backflow<D> {
    fn prepare(&mut self, stepper: &mut Stepper<D>, positions: &[[f64; D]], _time: f64) -> Result<()> {
        self.weigh_areas(stepper, positions);
        Ok(())
    }

    fn mismatch(&self, stepper: &Stepper<D>, positions: &[[f64; D]]) -> Option<VelocityMismatch> {
        let assumed = self.steady_velocity.as_ref()?;
        let (solved, _) = stepper.space.split(&stepper.unknowns);
        let mut largest = VelocityMismatch::default();
        for &facet in &stepper.problem.terms.robin_terms[self.term].surface.facets {
            for point in stepper.space.facet_points(positions, facet) {
                let solved_outflow = normal_part(solved, &point, facet);
                let assumed_outflow = normal_part(assumed, &point, facet);
                largest.difference = largest.difference.max((solved_outflow.min(0.0) - assumed_outflow.min(0.0)).abs());
                largest.speed = largest.speed.max(solved_outflow.abs());
            }
        }
        Some(largest)
    }

    /// The next solve assumes the mean of the assumed and the solved velocity.
    fn reassume(&mut self, stepper: &mut Stepper<D>, positions: &[[f64; D]]) {
        let Some(assumed) = &mut self.steady_velocity else { return };
        for (assumed, solved) in assumed.as_flattened_mut().iter_mut().zip(&stepper.unknowns) {
            *assumed = (*assumed + solved) / 2.0;
        }
        self.weigh_areas(stepper, positions);
    }
}
