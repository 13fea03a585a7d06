//! Makes a solid from its settings. A fault of one key does not end the build, so that all faults show at once.

use robin_fsi_adapters::Role;
use robin_fsi_common::{Boundaries, Communicator, Exact, InterfaceMode, Region, Setup, Stepper, pressure_traction};
use robin_fsi_fem::PressureRules;
use robin_fsi_input::{Document, Formula, Result};
use robin_fsi_mesh::{Facet, RawMesh};

use crate::condition::ConditionContext;
use crate::conditions::BoundaryTable;
use crate::fibres::{FibreDirections, nodal_fibres};
use crate::fields::derived_fields;
use crate::follower::FollowerPressure;
use crate::material::Material;
use crate::pressure::SolidPressureRules;
use crate::settings::SolidSettings;
use crate::solid::Solid;
use crate::unloaded::UnloadedShape;

/// A `[boundary.NAME]` table whose boundary has been found in the mesh: its name, the table, and this rank's facets.
type NamedBoundary<'a> = (&'a str, &'a BoundaryTable, Vec<Facet>);

pub fn build_solid<const D: usize>(
    document: &Document,
    settings: &SolidSettings,
    raw: &RawMesh,
    mode: InterfaceMode,
    communicator: Communicator,
) -> Result<Setup> {
    let materials = settings.materials(D, &document.root())?;
    let parts: Vec<_> = settings.regions.keys().map(|name| (&**name, document.root().at("regions").at(name))).collect();
    let constants = materials[0].constants();
    let region = Region::<D>::new(Role::Solid, document, settings.common(), raw, &constants, &parts, communicator)?;
    let space = &region.space;
    region.keep_fault(refuse_keys_of_fluid(&region));
    region.keep_fault(check_prestress(&region, settings, mode));

    let mut boundaries = Boundaries::default();
    boundaries.may_cover_interface = mode == InterfaceMode::Alone;
    let mut named: Vec<NamedBoundary> = Vec::new();
    for (name, table) in &settings.boundary {
        if let Some(facets) = region.keep_fault(boundaries.add(&region, name, &table.keys())) {
            named.push((name, table, facets));
        }
    }
    let given_keys = boundaries.given_keys.clone();
    let warnings = boundaries.warnings(space);
    let has_pressure = materials.iter().any(Material::has_pressure);
    let mut unknowns = region.initial_vector("velocity", &settings.initial.velocity);
    unknowns.resize(space.unknowns(has_pressure), 0.0);
    let displacement = region.initial_vector("displacement", &settings.initial.displacement);
    let mut exact = Exact::default();
    exact.add_vector(&region, "displacement", &settings.exact.displacement);
    exact.add_vector(&region, "velocity", &settings.exact.velocity);

    let constraints = boundaries.constraints(&region, mode);
    let rules = has_pressure.then(|| SolidPressureRules::new(&region.whole, space, &constraints, &materials));
    let rules = rules.map(|rules| Box::new(rules) as Box<dyn PressureRules<D>>);
    let mut stepper = Stepper::new(&region, mode, boundaries, constraints, rules, unknowns, displacement.clone())?;
    let mut conditions = Vec::new();
    for (name, table, facets) in &named {
        let mut context =
            ConditionContext { stepper: &mut stepper, facets, place: region.root.at("boundary").at(name) };
        conditions
            .extend(table.build_conditions(&mut context).into_iter().filter_map(|built| region.keep_fault(built)));
    }
    let followers = follower_pressures(&region, &mut stepper, &named, mode);
    let fibre_directions =
        region.keep_fault(FibreDirections::new(&region, settings.fibres.as_ref(), &materials)).unwrap_or_default();
    let fibres = fibre_directions.unloaded_families(space, &materials, &vec![[0.0; D]; space.nodes.len()]);
    // The formula of the body force sees the constants of each part's own material.
    let body_force = |material: &Material| {
        let scope = region.scope.clone().with_constants(&material.constants());
        region.keep_fault(scope.nonzero_vector(&settings.body_force, &region.root.at("body_force"))).flatten()
    };
    let density = materials[0].density;
    let interface_size = stepper.interface.coordinates().len();
    let prestress = region.settings.prestress_pressure();
    let solid = Solid {
        resting: vec![0.0; stepper.unknowns.len()],
        stepper,
        body_forces: materials.iter().map(body_force).collect(),
        source: vec![[0.0; D]; materials.len() * space.nodes.len()],
        conditions,
        followers,
        prestress,
        prestress_traction: prestress.map(|pressure| pressure_traction(&region, pressure)).transpose()?,
        holding_traction: Vec::new(),
        nodal_fibres: nodal_fibres(space, &materials, &fibres),
        unloaded: UnloadedShape::of_mesh(space, fibres),
        fibre_directions,
        materials,
        reached: displacement.clone(),
        base: displacement,
        positions: space.nodes.clone(),
        stress_forces: vec![0.0; interface_size],
        earlier_stress_forces: vec![0.0; interface_size],
        derived_fields: derived_fields(),
        exact,
    };
    let mut setup = Setup::new(region, density, solid, &given_keys)?;
    setup.warnings.extend(warnings);
    if let Some(file) = settings.fibres.as_ref().and_then(|fibres| fibres.file.clone()) {
        setup.own_files.push((&["fibres", "file"], file));
    }
    Ok(setup)
}

/// The pressures of the tables with `follower`. A prestressed solid that runs alone also keeps its pressure on the
/// interface, wherever no table gives another.
fn follower_pressures<const D: usize>(
    region: &Region<D>,
    stepper: &mut Stepper<D>,
    named: &[NamedBoundary],
    mode: InterfaceMode,
) -> Vec<FollowerPressure> {
    let mut followers = Vec::new();
    let mut without_pressure = region.interface.clone();
    for (name, table, facets) in named {
        let keys = table.keys();
        let Some(formula) = keys.pressure else { continue };
        without_pressure.retain(|facet| facets.binary_search(facet).is_err());
        let place = region.root.at("boundary").at(name).at("pressure");
        if keys.is_follower
            && let Some(pressure) = region.keep_fault(region.scope.scalar(formula, &place))
        {
            followers.push(FollowerPressure::new(stepper, facets, pressure, region.touches_interface(name)));
        }
    }
    if mode == InterfaceMode::Alone
        && let Some(pressure) = region.settings.prestress_pressure()
        && let Some(pressure) = region.keep_fault(region.scope.scalar(&Formula(format!("{pressure:?}")), &region.root))
    {
        followers.push(FollowerPressure::new(stepper, &without_pressure, pressure, true));
    }
    followers
}

fn check_prestress<const D: usize>(region: &Region<D>, settings: &SolidSettings, mode: InterfaceMode) -> Result<()> {
    if region.settings.prestress.is_none() {
        return Ok(());
    }
    let (message, help) = if region.settings.coupling.is_none() {
        (
            "the prestress has no surface to act on",
            "name the inner surface by `coupling.interface`; `--alone` then runs the solid by itself",
        )
    } else if mode == InterfaceMode::Dirichlet {
        ("a solid whose interface is moved by its peer cannot have a prestress", "let the solid read the loads")
    } else if settings.initial.displacement.is_some() {
        ("a prestressed solid starts in the shape of its mesh", "remove `initial.displacement`")
    } else {
        return Ok(());
    };
    Err(region.root.at("prestress").error(message).help(help))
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
