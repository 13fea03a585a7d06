//! The exchange of loads and motion with an unmodified solid, whose dashpots give it a Robin condition.

use precice_config::DirichletNeumannCoupling;
use robin_fsi_adapters::{self as adapters, DashpotSolid, Dashpots};
use robin_fsi_common::settings::{Dashpots as DashpotSettings, RobinParameter, StockIntegrator};
use robin_fsi_dashpots::{check_decks, read_tables};
use robin_fsi_input::{Error, Result};

use super::context::ExchangeContext;
use super::parts::{Exchange, describe_data};
use crate::interface_checks::explain_gap;

pub fn dashpot_exchange(
    context: &ExchangeContext,
    coupling: &DirichletNeumannCoupling,
    settings: &DashpotSettings,
) -> Result<Exchange> {
    context.check_loads_and_motion(coupling)?;
    context.check_suits_robin_condition()?;
    let solid = read_solid(context, settings)?;
    let thickness = slab_thickness(context, &solid);
    let relaxation = context.relaxation()?.unwrap_or(Dashpots::RELAXATION);
    let setup = context.setup;
    let scheme = Dashpots::new(coupling, &setup.whole_interface, solid, thickness, relaxation)
        .and_then(|scheme| scheme.on_rank(setup.model.interface(), setup.grid.partition.communicator().is_primary()))
        .map_err(|error| explain(context, error))?;
    Ok(Exchange {
        config: coupling.member.clone(),
        meshes: vec![scheme.mesh().clone(); coupling.member.meshes.len()],
        scheme: Box::new(scheme),
        description: format!("{}, for a solid with dashpots", describe_data(coupling)),
        has_diagnostics: false,
        is_explicit_dirichlet_neumann: false,
    })
}

/// Reads the tables that `robin-fsi dashpots` has written, and checks them against the settings.
fn read_solid(context: &ExchangeContext, settings: &DashpotSettings) -> Result<DashpotSolid> {
    let path = context.document.resolve(&settings.table);
    let mut solid = read_tables(&path)?;
    solid.averages_loads = settings.integrator == StockIntegrator::Newmark;
    solid.is_passive = settings.check.unwrap_or(true);
    check_decks(&path.with_file_name("."), solid.is_passive)?;
    if let Some(RobinParameter::Fixed(robin)) = context.settings.robin
        && (robin.0 / solid.robin - 1.0).abs() > 1e-6
    {
        let message = format!("the dashpots of {} have L = {}", path.display(), solid.robin as f32);
        let help = "remove this key, or write them again with `robin-fsi dashpots`";
        return Err(context.error("robin", message).help(help));
    }
    Ok(solid)
}

/// The thickness that the settings give, or else, for a 2D fluid, the solid's extent along z.
fn slab_thickness(context: &ExchangeContext, solid: &DashpotSolid) -> f64 {
    if let Some(thickness) = context.settings.thickness {
        return thickness.0;
    }
    let heights = solid.surface.coordinates().iter().copied().skip(2).step_by(3);
    let extent = heights.clone().fold(f64::MIN, f64::max) - heights.fold(f64::MAX, f64::min);
    if context.setup.grid.dimension == 2 && extent > 0.0 { extent } else { 1.0 }
}

fn explain(context: &ExchangeContext, error: adapters::Error) -> Error {
    if let adapters::Error::Gap(gap) = &error {
        return explain_gap(context.document, gap);
    }
    let help = format!("change {}, or remove this table and the solid's dashpots", context.config.path.display());
    context.error("dashpots", error).help(help)
}
