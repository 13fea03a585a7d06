//! An elastic support, which exerts the traction `-k η`.

use robin_fsi_common::{ConditionKind, Stepper};
use robin_fsi_fem::Surface;
use robin_fsi_input::{Finite, Result};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::condition::{ConditionContext, DisplacementStep, SolidCondition};
use crate::elastic_constants::not_negative;

pub const KIND: ConditionKind = ConditionKind::Load;

/// The stiffness of an elastic support, such as the tissue around a vessel. The support exerts the traction
/// `-stiffness × displacement`.
#[derive(Deserialize, JsonSchema)]
pub struct Settings(Finite);

pub fn build<const D: usize>(
    settings: &Settings,
    context: &mut ConditionContext<D>,
) -> Result<Box<dyn SolidCondition<D>>> {
    let stiffness = not_negative(settings.0, &context.place.at("stiffness"))?;
    let Stepper { space, problem, .. } = &mut *context.stepper;
    let term = problem.terms.add_robin_term(Surface::new(space, context.facets.to_vec()), 0.0);
    Ok(Box::new(ElasticSupport { stiffness, term }))
}

struct ElasticSupport {
    stiffness: f64,
    /// The index of the problem's Robin term.
    term: usize,
}

impl<const D: usize> SolidCondition<D> for ElasticSupport {
    fn prepare(&self, stepper: &mut Stepper<D>, step: &DisplacementStep<D>) -> Result<()> {
        let Stepper { space, problem, .. } = stepper;
        let term = &mut problem.terms.robin_terms[self.term];
        term.coefficient = self.stiffness * step.size;
        term.surface.add_mass_product(space.split_mut(&mut problem.load).0, -self.stiffness, step.base);
        Ok(())
    }

    fn energy(&self, stepper: &Stepper<D>, displacement: &[[f64; D]]) -> f64 {
        let surface = &stepper.problem.terms.robin_terms[self.term].surface;
        self.stiffness / 2.0 * surface.integrate_square(&stepper.space, displacement)
    }
}
