//! Describes the boundaries, the meshes and the interfaces of a case.

use robin_fsi_case::{Case, InterfaceExtent};
use robin_fsi_common::Setup;
use robin_fsi_mesh::point::show;

use crate::mesh_quality::describe_mesh_quality;

/// Boundary names are aligned up to this length.
const MAX_NAME_WIDTH: usize = 40;

pub fn describe_geometry(case: &Case) -> Vec<String> {
    let mut lines = Vec::new();
    for participant in &case.participants {
        let setup = &participant.setup;
        lines.push(format!("\nthe {}'s boundaries", setup.role.name()));
        lines.extend(describe_boundaries(setup));
        lines.extend(describe_mesh_quality(setup.role, &setup.grid));
        if setup.model.interface().vertex_count() > 0 {
            lines.push(format!("its interface spans {}", InterfaceExtent::of(setup.model.interface())));
        }
    }
    lines.push(String::new());
    lines.extend(describe_gap(case));
    lines
}

fn describe_boundaries(setup: &Setup) -> Vec<String> {
    let longest_name = setup.boundaries.iter().map(|boundary| boundary.name.chars().count()).max().unwrap_or(0);
    let width = longest_name.min(MAX_NAME_WIDTH);
    let measure = if setup.grid.dimension == 2 { "length" } else { "area" };
    let mut lines = Vec::new();
    for boundary in &setup.boundaries {
        let name = boundary.name.escape_debug().to_string();
        lines.push(format!(
            "  {name:width$} {:6} facets, {measure} {:.3e}, centre {}: {}",
            boundary.facets,
            boundary.area,
            show(&boundary.centre),
            boundary.condition
        ));
    }
    lines
}

/// How far apart the interfaces are, if both participants are robin-fsi's own.
fn describe_gap(case: &Case) -> Option<String> {
    let [fluid, solid] = &case.participants[..] else { return None };
    let fluid = fluid.setup.model.interface();
    let solid = solid.setup.model.interface();
    let mut gap = fluid.distance_of(solid);
    // With other solids in the case, ours covers only a part of the fluid's interface.
    if case.externals.is_empty() {
        gap = gap.max(solid.distance_of(fluid));
    }
    Some(format!(
        "the interfaces have {} and {} nodes, and lie at most {gap:.1e} apart",
        fluid.vertex_count(),
        solid.vertex_count()
    ))
}
