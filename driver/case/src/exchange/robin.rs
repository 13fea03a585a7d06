//! The exchange of Robin data, in which both participants have a Robin condition.

use precice_config::{Data, Iteration, RobinCoupling, Role};
use robin_fsi_adapters::Robin;
use robin_fsi_common::settings::RobinParameter;
use robin_fsi_input::Result;

use super::context::ExchangeContext;
use super::parts::Exchange;

/// The Robin parameter of a steady fluid is this many times its viscosity per length. That makes the wall rigid, even
/// under a pressure far above the flow's own.
const STEADY_ROBIN_FACTOR: f64 = 1e11;

pub fn robin_exchange(context: &ExchangeContext, coupling: &RobinCoupling) -> Result<Exchange> {
    let setup = context.setup;
    let interface = setup.model.interface();
    let participant = &coupling.participant(setup.role).member;
    context.check_names(participant, &[Role::Fluid, Role::Solid].map(Data::sent_by).concat())?;
    context.check_suits_robin_condition()?;
    if interface.dimensions() != coupling.dimensions {
        return Err(context.wrong_dimensions(coupling.dimensions, ""));
    }

    let solid_mass = context.settings.solid_mass.map_or(0.0, |mass| mass.0);
    let mass = setup.bulk.mass() + solid_mass;
    let least_robin = Robin::least_coefficient(coupling, mass).unwrap_or(0.0);
    let fixed_robin = match context.settings.robin {
        Some(RobinParameter::Fixed(robin)) => Some(robin.0),
        _ => None,
    };
    let mut scheme = if setup.role == Role::Solid {
        Robin::solid(coupling, interface)
    } else if context.config.is_steady() {
        let length = setup.bulk.width.min(setup.bulk.extent);
        Robin::fluid(coupling, interface, STEADY_ROBIN_FACTOR * setup.bulk.viscosity / length)
    } else if let Some(robin) = fixed_robin {
        Robin::tuned_fluid(coupling, interface, mass).with_fixed_coefficient(robin.max(least_robin))
    } else {
        Robin::tuned_fluid(coupling, interface, mass)
    };
    // A scheme that iterates to a tolerance has an accelerator, which chooses its own relaxation.
    if let Some(relaxation) = context.relaxation()?
        && let Iteration::Corrections(_) = coupling.iteration
    {
        scheme = scheme.with_relaxation(relaxation);
    }

    Ok(Exchange {
        config: participant.clone(),
        meshes: vec![interface.clone()],
        scheme: Box::new(scheme),
        description: describe(context, coupling, fixed_robin, least_robin),
        has_diagnostics: setup.role == Role::Fluid,
        is_explicit_dirichlet_neumann: false,
    })
}

/// Tells how often a window is solved, and whether a fixed Robin parameter is used as it was given.
fn describe(context: &ExchangeContext, coupling: &RobinCoupling, fixed_robin: Option<f64>, least_robin: f64) -> String {
    let mut text = "exchanges Robin data".to_owned();
    match coupling.iteration {
        Iteration::Corrections(0) => {}
        Iteration::Corrections(corrections) => text += &format!(", {} times a window", corrections + 1),
        Iteration::Converged { tolerance, .. } => {
            if coupling.is_serial {
                text += " in turns";
            }
            text += &format!(", to a tolerance of {tolerance:e}");
            match fixed_robin {
                Some(_) if context.config.is_steady() => text += ", which needs no coupling.robin",
                Some(_) if coupling.is_serial => text += ", with an L that it learns",
                Some(robin) if robin < least_robin => text += &format!(", for which L is raised to {least_robin:.2e}"),
                _ => {}
            }
        }
    }
    text
}
