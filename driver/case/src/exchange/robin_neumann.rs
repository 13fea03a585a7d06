//! The exchange of loads and motion in which the fluid has a Robin condition, and the solid is any that can repeat a window.

use precice_config::{RobinNeumannCoupling, Windows};
use robin_fsi_adapters::RobinNeumann;
use robin_fsi_common::settings::RobinParameter;
use robin_fsi_input::Result;

use super::context::ExchangeContext;
use super::parts::{Exchange, describe_data};
use super::patches::patches_of;

pub fn robin_neumann_exchange(context: &ExchangeContext, coupling: RobinNeumannCoupling) -> Result<Exchange> {
    context.check_loads_and_motion(&coupling.data)?;
    context.refuse_substeps()?;
    if context.settings.dashpots.is_some() {
        let error = context.error("dashpots", "the Robin-Neumann scheme is for a solid without dashpots");
        return Err(error.help("remove this table, and the dashpots from the solid"));
    }
    let patches = patches_of(context, &coupling.data)?;
    let participant = coupling.data.member.clone();
    let first_robin = match (context.settings.robin, participant.windows) {
        (Some(RobinParameter::Fixed(robin)), _) => robin.0,
        (_, Windows::Fixed(window)) => context.setup.bulk.mass() / window,
        _ => unreachable!("the XML of this scheme has been checked for a fixed window"),
    };
    let description = format!(
        "{} under a Robin condition, to a tolerance of {:e}",
        describe_data(&coupling.data),
        coupling.tolerance
    );
    let interface = context.setup.model.interface();
    Ok(Exchange {
        meshes: patches.iter().map(|patch| patch.mesh().clone()).collect(),
        description,
        scheme: Box::new(RobinNeumann::new(coupling, interface, &patches, context.thickness(), first_robin)),
        has_diagnostics: true,
        is_explicit_dirichlet_neumann: false,
        config: participant,
    })
}
