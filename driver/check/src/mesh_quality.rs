//! Measures the edges and the shapes of a mesh's cells.

use precice_config::Role;
use robin_fsi_common::Grid;
use robin_fsi_mesh::EDGES;
use robin_fsi_mesh::point::{determinant, difference, distance, show};

/// Below this quality, a cell slows the solvers, and is the first to invert when the mesh moves.
const POOR_QUALITY: f64 = 0.05;

struct CellShape {
    shortest_edge: f64,
    longest_edge: f64,
    /// The cell's volume over that of a regular simplex with its longest edge.
    quality: f64,
    first_corner: [f64; 3],
}

impl CellShape {
    fn of(grid: &Grid, nodes: &[u32]) -> Self {
        let dimension = grid.dimension;
        let corner = |index: usize| {
            let mut point = [0.0; 3];
            point[..dimension].copy_from_slice(&grid.coordinates[dimension * nodes[index] as usize..][..dimension]);
            point
        };
        let edge_count = if dimension == 2 { 3 } else { 6 };
        let lengths = EDGES[..edge_count].iter().map(|&[from, to]| distance(corner(from), corner(to)));
        let shortest_edge = lengths.clone().fold(f64::INFINITY, f64::min);
        let longest_edge = lengths.fold(0.0, f64::max);

        // The volumes are compared through the determinants of the edges at one corner.
        let edge_to = |index: usize| difference(corner(index), corner(0));
        let (third_edge, regular_determinant) = match dimension {
            2 => ([0.0, 0.0, 1.0], 0.75_f64.sqrt() * longest_edge.powi(2)),
            _ => (edge_to(3), 0.5_f64.sqrt() * longest_edge.powi(3)),
        };
        let quality = determinant([edge_to(1), edge_to(2), third_edge]).abs() / regular_determinant;
        Self { shortest_edge, longest_edge, quality, first_corner: corner(0) }
    }
}

pub fn describe_mesh_quality(role: Role, grid: &Grid) -> Vec<String> {
    let nodes_per_cell = grid.cells.len() / grid.cell_count;
    let mut cells: Vec<CellShape> = grid.cells.chunks(nodes_per_cell).map(|nodes| CellShape::of(grid, nodes)).collect();
    cells.sort_by(|a, b| a.quality.total_cmp(&b.quality));
    let shortest = cells.iter().map(|cell| cell.shortest_edge).fold(f64::INFINITY, f64::min);
    let longest = cells.iter().map(|cell| cell.longest_edge).fold(0.0, f64::max);
    let along = |axis: usize| grid.coordinates.iter().skip(axis).step_by(grid.dimension).copied();
    let corner = |pick: fn(f64, f64) -> f64| {
        show(&(0..grid.dimension).filter_map(|axis| along(axis).reduce(pick)).collect::<Vec<f64>>())
    };
    let mut lines = vec![
        format!("its mesh spans {} to {}", corner(f64::min), corner(f64::max)),
        format!("its edges are {shortest:.2e} to {longest:.2e} long"),
        format!(
            "its cells' quality, from 0 to 1, has the median {:.2}, and is {:.3} at {}",
            cells[cells.len() / 2].quality,
            cells[0].quality,
            show(&cells[0].first_corner[..grid.dimension])
        ),
    ];
    let poor_count = cells.partition_point(|cell| cell.quality < POOR_QUALITY);
    if poor_count > 0 {
        lines.push(format!("warning: {poor_count} cells of the {} are slivers or needles", role.name()));
        let remedies = "Gmsh has -optimize_netgen, a slab for a 2D case needs mesh.plane, and a grown wall a thickness in the units of mesh.scale";
        lines.push(format!("help: unless they form a boundary layer, mesh again; {remedies}"));
    }
    lines
}
