//! The parts of a participant's interface that stand for the meshes which it provides in the XML.

use precice_config::{DataAccess, DirichletNeumannCoupling, Quantity};
use robin_fsi_adapters::Patch;
use robin_fsi_input::{Error, Result};

use super::context::ExchangeContext;

/// One patch for each mesh that the participant provides.
pub fn patches_of(context: &ExchangeContext, coupling: &DirichletNeumannCoupling) -> Result<Vec<Patch>> {
    let participant = &coupling.member;
    let patches = participant.meshes.iter().map(|mesh| patch_of_mesh(context, mesh, participant.dimensions));
    let patches = patches.collect::<Result<_>>()?;
    check_meshes_have_boundaries(context, coupling)?;
    Ok(patches)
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
