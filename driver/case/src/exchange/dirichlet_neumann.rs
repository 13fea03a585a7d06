//! The exchange of loads and motion, as in preCICE's own tutorials.

use precice_config::{DataAccess, DirichletNeumannCoupling, Quantity, Role};
use robin_fsi_adapters::{DirichletNeumann, Patch};
use robin_fsi_common::settings::Coupling;
use robin_fsi_input::{Document, Error, Result, suggest};

use super::context::ExchangeContext;
use super::parts::{Exchange, describe_data};
use crate::coupling_config::CouplingConfig;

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
    let quantity_of = |name: &str| {
        let given_word = settings.data.get(name).and_then(|data| data.quantity.as_deref());
        Quantity::of_name(given_word.unwrap_or(name))
    };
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
    let mut patches = Vec::new();
    for mesh in &participant.meshes {
        patches.push(patch_of_mesh(context, mesh, participant.dimensions)?);
    }
    check_meshes_have_boundaries(context, &coupling)?;

    let is_two_way = !coupling.reads.is_empty() && !coupling.writes.is_empty();
    let thickness = context.settings.thickness.map_or(1.0, |thickness| thickness.0);
    Ok(Exchange {
        meshes: patches.iter().map(|patch| patch.mesh().clone()).collect(),
        description: describe_data(&coupling),
        scheme: Box::new(DirichletNeumann::new(coupling, context.setup.model.interface(), &patches, thickness)),
        has_diagnostics: false,
        is_explicit_dirichlet_neumann: is_two_way && !participant.is_implicit,
        config: participant,
    })
}

/// The part of the interface that preCICE's `mesh` covers. A 2D part is extruded to a slab for a 3D peer.
fn patch_of_mesh(context: &ExchangeContext, mesh: &str, xml_dimensions: usize) -> Result<Patch> {
    let interface = context.setup.model.interface();
    let patch = match context.setup.patches.get(mesh) {
        Some(patch) => patch.clone(),
        None => Patch::whole(interface),
    };
    if interface.dimensions() == xml_dimensions {
        return Ok(patch);
    }
    if interface.dimensions() == 3 {
        return Err(context.wrong_dimensions(xml_dimensions, ""));
    }
    match context.settings.thickness {
        Some(thickness) => patch.slab(thickness.0).map_err(Error::new),
        None => Err(context.wrong_dimensions(xml_dimensions, ", or give the slab's `coupling.thickness`")),
    }
}

/// Two meshes that carry the same kind of data are different parts of the interface, so each needs its boundaries.
fn check_meshes_have_boundaries(context: &ExchangeContext, coupling: &DirichletNeumannCoupling) -> Result<()> {
    let mesh_of = |access: &DataAccess| &coupling.member.meshes[access.mesh];
    let lacks_boundaries = |access: &&DataAccess| !context.settings.meshes.contains_key(mesh_of(access));

    for read in coupling.reads.iter().filter(lacks_boundaries) {
        if let Some(other) = same_kind_on_other_mesh(read, &coupling.reads) {
            let mesh = mesh_of(read);
            let error = context.error("interface", format!("{mesh} and {} are different interfaces", mesh_of(other)));
            return Err(error.help(format!("give each mesh its boundaries, as in [coupling.meshes] {mesh} = \"NAME\"")));
        }
    }
    let writes = &coupling.writes;
    let has_several_interfaces = writes.iter().any(|write| same_kind_on_other_mesh(write, writes).is_some());
    if has_several_interfaces && let Some(write) = writes.iter().find(lacks_boundaries) {
        let error = context.error("meshes", format!("{} is one of several interfaces", mesh_of(write)));
        return Err(error.help("give it its boundaries in [coupling.meshes]"));
    }
    Ok(())
}

/// The kinds of data are loads, velocities and displacements.
fn same_kind_on_other_mesh<'a>(access: &DataAccess, others: &'a [DataAccess]) -> Option<&'a DataAccess> {
    let is_velocity = |access: &DataAccess| access.quantity == Quantity::Velocity;
    others.iter().find(|other| {
        other.mesh != access.mesh
            && other.quantity.is_load() == access.quantity.is_load()
            && is_velocity(other) == is_velocity(access)
    })
}
