//! The three-element Windkessel, which stands for the vessels beyond an outlet. With the outflow `Q`, the outlet's
//! pressure `p` and the pressure `P` in the compliance are
//!
//! ```text
//! p = R_p Q + P,    C dP/dt = Q - (P - p_d) / R_d
//! ```
//!
//! Both are solved together with the flow, so that no resistance limits the step.

use robin_fsi_common::{ConditionKind, Stepper};
use robin_fsi_fem::NormalFlux;
use robin_fsi_input::{Finite, Positive, Result};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::condition::{ConditionContext, FluidCondition};

pub const KIND: ConditionKind = ConditionKind::Load;

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// The Windkessel's proximal resistance, as a pressure per flow rate. It may be zero.
    proximal: Finite,
    /// The Windkessel's compliance, as a volume per pressure. It may be zero.
    compliance: Finite,
    /// The Windkessel's distal resistance, as a pressure per flow rate.
    distal: Positive,
    /// The pressure beyond the Windkessel's distal resistance.
    #[serde(default)]
    distal_pressure: Finite,
    /// The pressure in the Windkessel's compliance at the start. Default: `prestress.pressure`, or else `distal_pressure`.
    initial_pressure: Option<Finite>,
}

pub fn build<const D: usize>(
    settings: &Settings,
    context: &mut ConditionContext<D>,
) -> Result<Box<dyn FluidCondition<D>>> {
    for (key, value) in [("proximal", settings.proximal), ("compliance", settings.compliance)] {
        if value.0 < 0.0 {
            let place = context.place.at("windkessel").at(key);
            return Err(place.error("a negative value would make energy").help("give zero or more"));
        }
    }
    let stepper = &mut *context.stepper;
    let flux = NormalFlux::new(&stepper.space, context.facets.to_vec());
    let prestress = context.region.settings.prestress.map(|prestress| prestress.pressure);
    let initial_pressure = settings.initial_pressure.or(prestress).unwrap_or(settings.distal_pressure).0;
    Ok(Box::new(Windkessel {
        settings: *settings,
        term: stepper.problem.terms.add_flux_term(flux, 0.0),
        outlet: stepper.add_boundary_state(context.name, initial_pressure),
    }))
}

struct Windkessel {
    settings: Settings,
    /// The index of the problem's flux term, which is the part of `p` that grows with `Q`.
    term: usize,
    /// The index of `P` among the state's outlets.
    outlet: usize,
}

impl Windkessel {
    /// The pressure `P` at the end of the current step, if the outflow is `outflow` then.
    fn stored_pressure<const D: usize>(&self, stepper: &Stepper<D>, outflow: f64) -> f64 {
        let base = stepper.step_rule.base(stepper.state.outlets.past(), self.outlet);
        let storing = self.settings.compliance.0 / stepper.step_rule.size;
        let draining = 1.0 / self.settings.distal.0;
        (outflow + storing * base + draining * self.settings.distal_pressure.0) / (storing + draining)
    }

    /// The derivative of `p` with respect to `Q`, within a step of this `size`.
    fn resistance(&self, size: f64) -> f64 {
        let Settings { proximal, compliance, distal, .. } = self.settings;
        proximal.0 + 1.0 / (compliance.0 / size + 1.0 / distal.0)
    }
}

impl<const D: usize> FluidCondition<D> for Windkessel {
    fn prepare(&mut self, stepper: &mut Stepper<D>, positions: &[[f64; D]], _time: f64) -> Result<()> {
        let pressure_without_flow = self.stored_pressure(stepper, 0.0);
        let Stepper { space, problem, step_rule, .. } = stepper;
        let term = &mut problem.terms.flux_terms[self.term];
        term.coefficient = self.resistance(step_rule.size);
        term.flux.move_to(space, positions);
        term.flux.add_normal_load(space.split_mut(&mut problem.load).0, -pressure_without_flow);
        Ok(())
    }

    fn advance_state(&mut self, stepper: &mut Stepper<D>) {
        let (velocity, _) = stepper.space.split(&stepper.unknowns);
        let outflow = stepper.problem.terms.flux_terms[self.term].flux.outflow(&stepper.space, velocity);
        let pressure = self.stored_pressure(stepper, outflow);
        stepper.state.outlets.push_one(&stepper.step_rule, self.outlet, pressure);
    }
}
