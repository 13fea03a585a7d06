//! Makes a fluid from its settings. A fault of one key does not end the build, so that all faults show at once.

use std::collections::BTreeMap;

use robin_fsi_adapters::Role;
use robin_fsi_common::{
    Boundaries, Communicator, Exact, InterfaceMode, Region, Scalar, Setup, Stepper, pressure_traction,
};
use robin_fsi_fem::Reactions;
use robin_fsi_input::{Document, Result};
use robin_fsi_mesh::point::show;
use robin_fsi_mesh::{Facet, RawMesh, SLIT};

use crate::beats::Beats;
use crate::condition::{ConditionContext, FluidCondition};
use crate::conditions::BoundaryTable;
use crate::fields::derived_fields;
use crate::fluid::Fluid;
use crate::hydrostatics::BodyForce;
use crate::material::FluidMaterial;
use crate::mesh_motion::{MeshMotion, SlidingBoundaries};
use crate::moving_mesh::MovingMesh;
use crate::open_boundaries::OpenBoundary;
use crate::pressure::{FlowPressureRules, is_closed};
use crate::settings::{Equations, FluidSettings, Stabilisation};

/// The user is warned of a pressure that starts this far from the prestress, as a fraction of it.
const NOTABLE_JUMP: f64 = 0.2;

/// A `[boundary.NAME]` table whose boundary has been found in the mesh.
struct NamedBoundary<'a> {
    name: &'a str,
    table: &'a BoundaryTable,
    facets: Vec<Facet>,
}

pub fn build_fluid<const D: usize>(
    document: &Document,
    settings: &FluidSettings,
    raw: &RawMesh,
    mode: InterfaceMode,
    communicator: Communicator,
) -> Result<Setup> {
    let materials = settings.materials(&document.root())?;
    let FluidMaterial { density, viscosity } = materials[0];
    let parts: Vec<_> = settings.regions.keys().map(|name| (&**name, document.root().at("regions").at(name))).collect();
    let constants = materials[0].constants();
    let region = Region::<D>::new(Role::Fluid, document, settings.common(), raw, &constants, &parts, communicator)?;
    let Region { space, scope, root, .. } = &region;

    let unknowns = initial_unknowns(&region, settings);
    let mut exact = Exact::default();
    exact.add_vector(&region, "velocity", &settings.exact.velocity);
    exact.add_scalar(&region, "pressure", &settings.exact.pressure);
    let (boundaries, named) = read_boundaries(&region, settings, mode);
    let given_keys = boundaries.given_keys.clone();
    let is_enclosed = is_closed(space, &boundaries.constraints(&region, InterfaceMode::Dirichlet));

    let constraints = boundaries.constraints(&region, mode);
    let pressure_rules = FlowPressureRules::new(&region.whole, space, &constraints);
    let is_closed = pressure_rules.is_closed();
    let displacement = vec![0.0; space.unknowns(false)];
    let mut stepper =
        Stepper::new(&region, mode, boundaries, constraints, Some(Box::new(pressure_rules)), unknowns, displacement)?;
    let conditions = build_conditions(&region, &mut stepper, &named, &materials);

    let is_stokes = settings.model == Equations::Stokes;
    let motion = (!is_stokes).then(|| MeshMotion::new(&stepper, settings.mesh_motion, sliding_boundaries(&named)));
    let open_boundaries = open_boundaries(&named);
    let walls = walls(&region, &named);
    let beats = settings
        .beats
        .as_ref()
        .and_then(|beats| region.keep_fault(Beats::new(&region, beats, &walls, open_boundaries.len())));
    let prestress = match region.settings.prestress_pressure() {
        Some(pressure) => Some((pressure, pressure_traction(&region, pressure)?)),
        None => None,
    };
    let fluid = Fluid {
        mesh: MovingMesh::new(&stepper, motion),
        stepper,
        rate: 0.0,
        has_convection: !is_stokes,
        is_upwinded: settings.stabilisation == Stabilisation::Supg,
        is_closed,
        conditions,
        body_force: region.keep_fault(body_force(&region, settings, &materials)).flatten(),
        mass_source: region.keep_fault(scope.nonzero_scalar(&settings.mass_source, &root.at("mass_source"))).flatten(),
        source: vec![[0.0; D]; materials.len() * space.nodes.len()],
        materials,
        open_boundaries,
        walls,
        beats,
        prestress,
        recorded_forces: recorded_forces(&region, settings),
        derived_fields: derived_fields(),
        exact,
    };

    let flows = fluid.open_boundaries.iter().map(|boundary| boundary.name.clone()).collect();
    let outlets = fluid.stepper.outlet_names.clone();
    let mut warnings = fluid.stepper.boundaries.warnings(space);
    warnings.extend(named.iter().filter_map(|boundary| pressure_jump_warning(&region, boundary)));
    let mut setup = Setup::new(region, density, fluid, &given_keys)?;
    setup.warnings.extend(warnings);
    setup.forces = settings.forces.keys().cloned().collect();
    setup.flows = flows;
    setup.outlets = outlets;
    setup.bulk.viscosity = viscosity.typical();
    setup.bulk.is_enclosed = is_enclosed;
    Ok(setup)
}

fn initial_unknowns<const D: usize>(region: &Region<D>, settings: &FluidSettings) -> Vec<f64> {
    let space = &region.space;
    let mut unknowns = region.initial_vector("velocity", &settings.initial.velocity);
    unknowns.resize(space.unknowns(true), region.settings.prestress_pressure().unwrap_or(0.0));
    if let Some(formula) = &settings.initial.pressure
        && let Some(formula) =
            region.keep_fault(region.scope.scalar(formula, &region.root.at("initial").at("pressure")))
    {
        let (_, pressure) = space.split_mut(&mut unknowns);
        region.keep_fault(formula.at_all(&space.mesh.vertices, 0.0, |vertex, value| pressure[vertex] = value));
    }
    unknowns
}

/// The formula sees the constants of each part's own material.
fn body_force<const D: usize>(
    region: &Region<D>,
    settings: &FluidSettings,
    materials: &[FluidMaterial],
) -> Result<Option<BodyForce<D>>> {
    let Some(formulas) = &settings.body_force else { return Ok(None) };
    let in_material = |material: &FluidMaterial| {
        region.scope.clone().with_constants(&material.constants()).vector(formulas, &region.root.at("body_force"))
    };
    let forces = materials.iter().map(in_material).collect::<Result<Vec<_>>>()?;
    let is_zero = forces.iter().flat_map(|force| &force.0).all(Scalar::is_zero);
    Ok((!is_zero).then(|| BodyForce::new(&region.space, forces)))
}

/// The warning for an opening whose pressure at the start is far from the prestress.
fn pressure_jump_warning<const D: usize>(region: &Region<D>, boundary: &NamedBoundary) -> Option<String> {
    let prestress = region.settings.prestress_pressure()?;
    let formula = boundary.table.pressure.as_ref().filter(|_| boundary.table.windkessel.is_none())?;
    let [centre, _] = region.whole.mesh.centre_and_normal(*region.whole_facets(&[boundary.name]).first()?);
    let pressure = region.scope.scalar(formula, &region.root).ok()?.at(&centre[..D], 0.0).ok()?;
    ((pressure - prestress).abs() > NOTABLE_JUMP * prestress.abs()).then(|| {
        format!(
            "the boundary `{}` starts at the pressure {}, and the wall at its prestress of {prestress}\n\
             help: with a prestress, pressures are absolute, as in `pressure = \"prestress\"`",
            boundary.name, pressure as f32
        )
    })
}

/// Returns the prescribed velocities and the loads of the basic keys, and the tables that are free of faults.
fn read_boundaries<'a, const D: usize>(
    region: &Region<D>,
    settings: &'a FluidSettings,
    mode: InterfaceMode,
) -> (Boundaries<D>, Vec<NamedBoundary<'a>>) {
    let mut boundaries = Boundaries::default();
    let mut named = Vec::new();
    for (name, table) in &settings.boundary {
        if let Some(facets) = region.keep_fault(boundaries.add(region, name, &table.keys())) {
            named.push(NamedBoundary { name, table, facets });
        }
    }
    if mode == InterfaceMode::Alone {
        boundaries.hold(&region.space, &region.interface);
    }
    // After a misspelt name, the boundary that was meant would be reported too.
    let has_found_interface = region.settings.coupling.is_none() || !region.whole_interface.is_empty();
    if named.len() == settings.boundary.len() && has_found_interface {
        refuse_facets_without_condition(region, &boundaries.facets_without_condition(region));
    }
    (boundaries, named)
}

/// The weak form would leave such facets open, which is rarely what a forgotten wall was meant to be.
fn refuse_facets_without_condition<const D: usize>(region: &Region<D>, facets: &[Facet]) {
    let space = &region.space;
    let mut first_facet_by_boundary = BTreeMap::new();
    for facet in facets {
        let boundary = space.mesh.boundaries.iter().position(|boundary| boundary.facets.binary_search(facet).is_ok());
        first_facet_by_boundary.entry(boundary).or_insert(*facet);
    }
    let place = region.root.at("boundary");
    for (boundary, facet) in first_facet_by_boundary {
        let error = match boundary {
            Some(index) if !space.mesh.boundaries[index].is_found => {
                let name = space.mesh.boundaries[index].name();
                let help = format!(
                    "add [boundary.{name:?}] with `no_slip = true` for a wall, or `pressure = 0` for an opening"
                );
                place.error(format!("the boundary `{name}` has no condition")).help(help)
            }
            Some(index) if space.mesh.boundaries[index].answers_to(SLIT) => {
                let centre = space.mesh.centre_and_normal(facet)[0];
                let message = format!("the cells at {} touch without sharing their nodes", show(&centre[..D]));
                let help =
                    "merge those nodes, in Gmsh by Coherence; or add [boundary.slit] if a thin wall stands there";
                place.error(message).help(help)
            }
            _ => {
                let midpoint = space.nodes[space.nodes_on(&[facet])[D] as usize];
                let message = format!("the surface at {} belongs to no named boundary", show(&midpoint));
                let found =
                    boundary.map(|index| format!(", or add [boundary.{}]", space.mesh.boundaries[index].name()));
                let help = "name it in the mesh or in [mesh.select], and give it a condition";
                place.error(message).help(format!("{help}{}", found.unwrap_or_default()))
            }
        };
        region.keep_fault::<()>(Err(error));
    }
}

fn build_conditions<'a, const D: usize>(
    region: &'a Region<'a, D>,
    stepper: &mut Stepper<D>,
    named: &[NamedBoundary],
    materials: &[FluidMaterial],
) -> Vec<Box<dyn FluidCondition<D>>> {
    let symmetric = named.iter().filter(|boundary| boundary.table.symmetry);
    let symmetry_planes: &[&str] = &symmetric.map(|boundary| boundary.name).collect::<Vec<_>>();
    let mut conditions = Vec::new();
    for NamedBoundary { name, table, facets } in named {
        let place = region.root.at("boundary").at(name);
        if table.profile.is_some() && table.flow_rate.is_none() {
            region.keep_fault::<()>(Err(place
                .at("profile")
                .error("only a flow rate has a profile")
                .help("give a `flow_rate`")));
        }
        let profile = table.profile.unwrap_or_default();
        let mut context =
            ConditionContext { region, stepper, name, facets, place, symmetry_planes, materials, profile };
        conditions
            .extend(table.build_conditions(&mut context).into_iter().filter_map(|built| region.keep_fault(built)));
    }
    conditions
}

fn sliding_boundaries(named: &[NamedBoundary]) -> SlidingBoundaries {
    let mut sliding = SlidingBoundaries::default();
    for NamedBoundary { table, facets, .. } in named {
        if table.no_slip || table.velocity.is_some() {
            sliding.walls.push(facets.clone());
        } else {
            sliding.planes.push(facets.clone());
        }
    }
    sliding
}

fn open_boundaries(named: &[NamedBoundary]) -> Vec<OpenBoundary> {
    let mut open = Vec::new();
    for NamedBoundary { name, table, facets } in named {
        if !table.no_slip && !table.symmetry {
            let is_prescribed = table.velocity.is_some() || table.keys().has_prescribing_condition();
            let is_unstabilised = !is_prescribed && table.backflow.is_none();
            open.push(OpenBoundary { name: (*name).to_owned(), facets: facets.clone(), is_unstabilised });
        }
    }
    open
}

fn walls<const D: usize>(region: &Region<D>, named: &[NamedBoundary]) -> Vec<Facet> {
    let no_slip = named.iter().filter(|boundary| boundary.table.no_slip).flat_map(|boundary| &boundary.facets);
    no_slip.chain(&region.interface).copied().collect()
}

fn recorded_forces<const D: usize>(region: &Region<D>, settings: &FluidSettings) -> Vec<Reactions<D>> {
    let mut forces = Vec::new();
    for (name, force) in &settings.forces {
        let place = region.root.at("forces").at(name).at("boundaries");
        if let Some(facets) = region.keep_fault(region.facets(&force.boundaries.0, &place)) {
            forces.push(Reactions::new(&region.space, &facets));
        }
    }
    forces
}
