//! Joins the grids of an XDMF file, and those of its file of markers, into a `RawMesh`.

use std::array::from_fn;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use robin_fsi_input::{Error, Result};

use super::data_item::DataItem;
use super::grids::{self, Grid};
use crate::mesh::EDGES;
use crate::raw::{ElementShape, Group, Label, RawMesh, USE_SIMPLICES};

/// The elements of each group, by its dimension and marker.
type Groups = BTreeMap<(usize, Option<i64>), Vec<[u32; 4]>>;

/// Reads the mesh at `path`, and further markers from the file `markers`.
pub fn read(path: &Path, markers: Option<&Path>) -> Result<RawMesh> {
    let mut grids = grids::read(path)?;
    if let Some(markers) = markers {
        grids.extend(grids::read(markers)?);
    }
    let Some(geometry) = grids[0].geometry.take() else {
        return Err(Error::in_file(path, "its first <Grid> has no <Geometry>").help("give the file of the mesh itself"));
    };
    let mut mesh = RawMesh { points: read_points(&geometry)?, ..RawMesh::default() };
    let mut groups = Groups::new();
    for grid in &grids {
        add_grid(grid, &mut mesh, &mut groups)?;
    }
    for ((dimension, number), elements) in groups {
        mesh.groups.push(Group { dimension, label: Label { name: None, number }, elements });
    }
    Ok(mesh)
}

/// Adds the elements of `grid` to `groups`, and their middle nodes to `mesh`.
fn add_grid(grid: &Grid, mesh: &mut RawMesh, groups: &mut Groups) -> Result<()> {
    let Some(topology) = &grid.topology else { return Ok(()) };
    let shape = element_shape(topology)?;
    let mesh_points = match &grid.geometry {
        Some(own) => match_points(mesh, &read_points(own)?),
        None => (0..mesh.points.len() as u32).map(Some).collect(),
    };
    let mesh_point = |&index: &f64| {
        let is_index = index >= 0.0 && index.fract() == 0.0;
        if is_index { *mesh_points.get(index as usize)? } else { None }
    };
    let indices = topology.values(shape.nodes)?;
    let markers = read_markers(grid, indices.len() / shape.nodes)?;
    for (element, row) in indices.chunks_exact(shape.nodes).enumerate() {
        let Some(nodes) = row.iter().map(mesh_point).collect::<Option<Vec<u32>>>() else {
            let error = topology.error(format!("element {element} has a point that the mesh lacks"));
            return Err(error.help("check that the files belong together"));
        };
        let vertices = mesh.split_off_midpoints(shape.dimension, &nodes, &EDGES);
        groups.entry((shape.dimension, markers[element])).or_default().push(vertices);
    }
    Ok(())
}

/// The marker of each of the `count` elements of `grid`.
fn read_markers(grid: &Grid, count: usize) -> Result<Vec<Option<i64>>> {
    let Some(item) = &grid.markers else { return Ok(vec![None; count]) };
    let values = item.values(1)?;
    if values.len() != count {
        return Err(item.error("there is not one marker for each element"));
    }
    // FEniCS gives the largest integer to an element that has no marker.
    let marker = |value: f64| (value.abs() < f64::from(i32::MAX)).then_some(value as i64);
    Ok(values.into_iter().map(marker).collect())
}

fn element_shape(topology: &DataItem) -> Result<ElementShape> {
    let (dimension, nodes) = match topology.kind.to_lowercase().as_str() {
        "polyvertex" => (0, 1),
        "polyline" => (1, 2),
        "edge_3" => (1, 3),
        "triangle" => (2, 3),
        "triangle_6" | "tri_6" => (2, 6),
        "tetrahedron" => (3, 4),
        "tetrahedron_10" | "tet_10" => (3, 10),
        "mixed" => {
            let error = topology.error("the grid mixes kinds of elements");
            return Err(error.help("write cells and facets to a file each"));
        }
        _ => {
            let message = format!("the cells are of type `{}`, not triangles or tetrahedra", topology.kind);
            return Err(topology.error(message).help(USE_SIMPLICES));
        }
    };
    Ok(ElementShape { dimension, nodes })
}

fn read_points(geometry: &DataItem) -> Result<Vec<[f64; 3]>> {
    let width = match geometry.kind.to_uppercase().as_str() {
        "XY" => 2,
        "XYZ" | "" => 3,
        other => {
            return Err(geometry.error(format!("GeometryType=\"{other}\" is not supported")).help("write XY or XYZ"));
        }
    };
    let values = geometry.values(width)?;
    if let Some(index) = values.iter().position(|x| !x.is_finite()) {
        return Err(geometry.error(format!("point {} is not finite", index / width)));
    }
    let in_space = |point: &[f64]| from_fn(|k| point.get(k).copied().unwrap_or(0.0));
    Ok(values.chunks_exact(width).map(in_space).collect())
}

/// The mesh's index of each of `points`, which a file of markers may list in an order of its own.
fn match_points(mesh: &RawMesh, points: &[[f64; 3]]) -> Vec<Option<u32>> {
    if points == mesh.points {
        return (0..points.len() as u32).map(Some).collect();
    }
    // Adding zero turns -0.0 into 0.0.
    let key = |point: &[f64; 3]| point.map(|x| (x + 0.0).to_bits());
    let known: HashMap<_, _> = mesh.points.iter().map(key).zip(0..).collect();
    points.iter().map(|point| known.get(&key(point)).copied()).collect()
}
