//! Makes a solid from its settings. A fault of one key does not end the build, so that all faults show at once.

use robin_fsi_adapters::Role;
use robin_fsi_common::{Boundaries, Communicator, Exact, InterfaceMode, Region, Setup, Stepper};
use robin_fsi_input::{Document, Result};
use robin_fsi_mesh::RawMesh;

use crate::condition::ConditionContext;
use crate::fields::derived_fields;
use crate::material::Material;
use crate::settings::SolidSettings;
use crate::solid::Solid;

pub fn build_solid<const D: usize>(
    document: &Document,
    settings: &SolidSettings,
    raw: &RawMesh,
    mode: InterfaceMode,
    communicator: Communicator,
) -> Result<Setup> {
    let materials = settings.materials(&document.root())?;
    let parts: Vec<_> = settings.regions.keys().map(|name| (&**name, document.root().at("regions").at(name))).collect();
    let constants = materials[0].constants();
    let region = Region::<D>::new(Role::Solid, document, settings.common(), raw, &constants, &parts, communicator)?;
    region.keep_fault(refuse_keys_of_fluid(&region));

    let mut boundaries = Boundaries::default();
    let mut found_tables = Vec::new();
    for (name, table) in &settings.boundary {
        if let Some(facets) = region.keep_fault(boundaries.add(&region, name, &table.keys())) {
            found_tables.push((name, table, facets));
        }
    }
    let given_keys = boundaries.given_keys.clone();
    let velocity = region.initial_vector("velocity", &settings.initial.velocity);
    let displacement = region.initial_vector("displacement", &settings.initial.displacement);
    let mut exact = Exact::default();
    exact.add_vector(&region, "displacement", &settings.exact.displacement);
    exact.add_vector(&region, "velocity", &settings.exact.velocity);

    let mut stepper = Stepper::new(&region, mode, boundaries, None, velocity, displacement.clone())?;
    let mut conditions = Vec::new();
    for (name, table, facets) in &found_tables {
        let mut context =
            ConditionContext { stepper: &mut stepper, facets, place: region.root.at("boundary").at(name) };
        conditions
            .extend(table.build_conditions(&mut context).into_iter().filter_map(|built| region.keep_fault(built)));
    }
    // The formula of the body force sees the constants of each part's own material.
    let body_force = |material: &Material| {
        let scope = region.scope.clone().with_constants(&material.constants());
        region.keep_fault(scope.nonzero_vector(&settings.body_force, &region.root.at("body_force"))).flatten()
    };
    let density = materials[0].density;
    let interface_size = stepper.interface.coordinates().len();
    let solid = Solid {
        stepper,
        body_forces: materials.iter().map(body_force).collect(),
        source: vec![[0.0; D]; materials.len() * region.space.nodes.len()],
        materials: materials.into(),
        conditions,
        base: displacement,
        positions: region.space.nodes.clone(),
        stress_forces: vec![0.0; interface_size],
        earlier_stress_forces: vec![0.0; interface_size],
        derived_fields: derived_fields(),
        exact,
    };
    Setup::new(region, density, solid, &given_keys)
}

fn refuse_keys_of_fluid<const D: usize>(region: &Region<D>) -> Result<()> {
    let key = match &region.settings.coupling {
        Some(coupling) if coupling.robin.is_some() => "robin",
        Some(coupling) if coupling.dashpots.is_some() => "dashpots",
        _ => return Ok(()),
    };
    let place = region.root.at("coupling").at(key);
    let error = place.error("both sides must use one Robin parameter, which the fluid sends");
    Err(error.help(format!("set `{key}` in the fluid's [coupling] only")))
}
