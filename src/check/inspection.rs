//! What `check` shows of a sound case: its boundaries, the quality of its meshes, its interfaces and its memory.

use robin_fsi_adapters::Role;
use robin_fsi_common::{Grid, Setup};
use robin_fsi_mesh::EDGES;
use robin_fsi_mesh::point::{determinant, difference, distance, show};

use crate::case::{Case, extent};
use crate::{say, warn};

/// Below this quality, a cell slows the solvers and is the first to invert.
const POOR: f64 = 0.05;

pub fn inspect(case: &Case) {
    for setup in case.sides.iter().map(|side| &side.setup) {
        say(format!("\nthe {}'s boundaries", setup.role.name()));
        let width = setup.boundaries.iter().map(|boundary| boundary.name.chars().count()).max().unwrap_or(0).min(40);
        let measure = if setup.grid.dimension == 2 { "length" } else { "area" };
        for boundary in &setup.boundaries {
            let (name, facets, area) = (boundary.name.escape_debug().to_string(), boundary.facets, boundary.area);
            say(format!("  {name:width$} {facets:6} facets, {measure} {area:.3e}: {}", boundary.condition));
        }
        show_quality(setup.role, &setup.grid);
        if setup.model.interface().vertex_count() > 0 {
            say(format!("its interface spans {}", extent(setup.model.interface()).0));
        }
    }
    say("");
    if let [fluid, solid] = &case.sides[..] {
        let [fluid, solid] = [fluid, solid].map(|side| side.setup.model.interface());
        let gap = fluid.distance_of(solid).max(if case.externals.is_empty() { solid.distance_of(fluid) } else { 0.0 });
        say(format!(
            "the interfaces have {} and {} nodes, and lie at most {gap:.1e} apart",
            fluid.vertex_count(),
            solid.vertex_count()
        ));
    }
    let megabytes = 20.0 + case.sides.iter().map(|side| bytes(&side.setup)).sum::<f64>() / 1e6;
    say(format!("a run needs about {} MB of memory", format!("{megabytes:.1e}").parse::<f64>().unwrap_or(megabytes)));
}

/// A cell's quality is its volume over that of a regular simplex with its longest edge.
fn show_quality(role: Role, grid: &Grid) {
    let dimension = grid.dimension;
    let (mut lengths, mut qualities) = ([f64::INFINITY, 0.0], Vec::new());
    for cell in grid.cells.chunks(grid.cells.len() / grid.cell_count) {
        let corner = |corner: usize| {
            [0, 1, 2].map(|k| if k < dimension { grid.coordinates[dimension * cell[corner] as usize + k] } else { 0.0 })
        };
        let edges = EDGES[..3 * (dimension - 1)].iter().map(|&[a, b]| distance(corner(a), corner(b)));
        let longest = edges.clone().fold(0.0, f64::max);
        lengths = [edges.fold(lengths[0], f64::min), longest.max(lengths[1])];
        let spans =
            [1, 2, 3].map(|end| if end <= dimension { difference(corner(end), corner(0)) } else { [0.0, 0.0, 1.0] });
        let regular = if dimension == 2 { 0.75_f64.sqrt() } else { 0.5_f64.sqrt() } * longest.powi(dimension as i32);
        qualities.push((determinant(spans).abs() / regular, corner(0)));
    }
    qualities.sort_by(|a, b| a.0.total_cmp(&b.0));
    let ((worst, place), median) = (qualities[0], qualities[qualities.len() / 2].0);
    say(format!("its edges are {:.2e} to {:.2e} long", lengths[0], lengths[1]));
    say(format!(
        "its cells' quality, from 0 to 1, has the median {median:.2}, and is {worst:.3} at {}",
        show(&place[..dimension])
    ));
    if worst < POOR {
        let count = qualities.partition_point(|quality| quality.0 < POOR);
        warn(format!(
            "{count} cells of the {} are slivers or needles\nhelp: unless they form a boundary layer, mesh again; Gmsh has -optimize_netgen",
            role.name()
        ));
    }
}

/// Fitted to measured runs. Factors grow faster than the unknowns, and much faster in 3D.
fn bytes(setup: &Setup) -> f64 {
    let (unknowns, dimension) = (setup.model.state().unknowns.latest().len(), setup.grid.dimension);
    let (count, is_fluid) = (unknowns as f64, setup.role == Role::Fluid);
    let is_direct =
        setup.settings.solver.method.factorises(dimension, unknowns, is_fluid && !setup.settings.time.steady);
    count
        * match (is_direct, dimension) {
            (true, 2) => 130.0 * count.log2(),
            (true, _) => 260.0 * count.cbrt(),
            (false, _) if is_fluid => 1700.0,
            (false, _) => 2500.0,
        }
}
