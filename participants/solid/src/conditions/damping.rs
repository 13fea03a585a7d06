//! A viscous support, which exerts the traction `-c ξ`.

use robin_fsi_common::{ConditionKind, Stepper};
use robin_fsi_fem::Surface;
use robin_fsi_input::{Finite, Result};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::condition::{ConditionContext, DisplacementStep, SolidCondition};
use crate::elastic_constants::not_negative;

pub const KIND: ConditionKind = ConditionKind::Load;

/// The coefficient of a viscous support, which exerts the traction `-damping × velocity`.
#[derive(Deserialize, JsonSchema)]
pub struct Settings(Finite);

pub fn build<const D: usize>(
    settings: &Settings,
    context: &mut ConditionContext<D>,
) -> Result<Box<dyn SolidCondition<D>>> {
    let damping = not_negative(settings.0, &context.place.at("damping"))?;
    let Stepper { space, problem, .. } = &mut *context.stepper;
    let term = problem.terms.add_robin_term(Surface::new(space, context.facets.to_vec()), 0.0);
    Ok(Box::new(ViscousSupport { damping, term }))
}

struct ViscousSupport {
    damping: f64,
    /// The index of the problem's Robin term.
    term: usize,
}

impl<const D: usize> SolidCondition<D> for ViscousSupport {
    fn prepare(&self, stepper: &mut Stepper<D>, step: &DisplacementStep<D>) -> Result<()> {
        stepper.problem.terms.robin_terms[self.term].coefficient = if step.is_static { 0.0 } else { self.damping };
        Ok(())
    }

    fn dissipation(&self, stepper: &Stepper<D>) -> f64 {
        let surface = &stepper.problem.terms.robin_terms[self.term].surface;
        self.damping * surface.integrate_square(&stepper.space, stepper.velocity())
    }
}
