//! The exchange of loads and motion, as in preCICE's own tutorials.

use precice_config::{DirichletNeumannCoupling, Quantity, Role};
use robin_fsi_adapters::DirichletNeumann;
use robin_fsi_common::settings::Coupling;
use robin_fsi_input::{Document, Error, Result, suggest};

use super::context::ExchangeContext;
use super::parts::{Exchange, describe_data};
use super::patches::patches_of;
use crate::coupling_config::{CouplingConfig, quantity_of};

/// Finds the participant of the XML that `role` plays, with the quantities and signs that its `settings` give the data.
pub fn find_dirichlet_neumann_coupling(
    config: &CouplingConfig,
    role: Role,
    settings: &Coupling,
    document: &Document,
) -> Result<DirichletNeumannCoupling> {
    for (name, data) in &settings.data {
        if let Some(word) = &data.quantity
            && Quantity::of_name(word).is_none()
        {
            let place = document.root().at("coupling").at("data").at(name).at("quantity");
            let known_words = Quantity::NAMED.map(|(known, _)| known);
            return Err(place.error(format!("there is no quantity `{word}`")).help(suggest(word, known_words)));
        }
    }
    let quantity_of = |name: &str| quantity_of(name, [settings]);
    let participant = match &settings.participant {
        Some(name) => name,
        None => config.xml.dirichlet_neumann_participant(role, &quantity_of).map_err(Error::new)?,
    };
    let mut coupling = config.xml.dirichlet_neumann_coupling(participant, &quantity_of).map_err(Error::new)?;
    for access in coupling.reads.iter_mut().chain(&mut coupling.writes) {
        access.flipped = settings.data.get(&access.data).is_some_and(|data| data.flip);
    }
    Ok(coupling)
}

pub fn dirichlet_neumann_exchange(context: &ExchangeContext, coupling: DirichletNeumannCoupling) -> Result<Exchange> {
    context.check_loads_and_motion(&coupling)?;
    let participant = coupling.member.clone();
    let patches = patches_of(context, &coupling)?;
    let is_two_way = !coupling.reads.is_empty() && !coupling.writes.is_empty();
    let thickness = context.thickness();
    Ok(Exchange {
        meshes: patches.iter().map(|patch| patch.mesh().clone()).collect(),
        description: describe_data(&coupling),
        scheme: Box::new(DirichletNeumann::new(coupling, context.setup.model.interface(), &patches, thickness)),
        has_diagnostics: false,
        is_explicit_dirichlet_neumann: is_two_way && !participant.is_implicit,
        config: participant,
    })
}
