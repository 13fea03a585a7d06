//! XDMF meshes as FEniCS and meshio write them: one grid of cells, and grids of marked cells or facets.

mod grids;

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use grids::{Grid, Item};
use robin_fsi_input::{Error, Result};

use crate::EDGES;
use crate::raw::{Group, Label, NOT_SIMPLICES, RawMesh};

/// Reads the mesh at `path`, and further markers from the file `markers`.
pub fn read(path: &Path, markers: Option<&Path>) -> Result<RawMesh> {
    let mut grids = grids::read(path)?;
    grids.extend(markers.map(grids::read).transpose()?.into_iter().flatten());
    let no_points =
        || Error::in_file(path, "its first <Grid> has no <Geometry>").help("give the file of the mesh itself");
    let mut mesh = RawMesh { points: points(&grids[0].geometry.take().ok_or_else(no_points)?)?, ..Default::default() };
    let mut groups = BTreeMap::<(usize, Option<i64>), Vec<[u32; 4]>>::new();
    for Grid { topology, geometry, markers } in &grids {
        let Some(topology) = topology else { continue };
        let (dimension, width) = shape(topology)?;
        let numbering = match geometry {
            Some(own) => matching_points(&mesh, &points(own)?),
            None => (0..mesh.points.len() as u32).map(Some).collect(),
        };
        let (indices, markers) =
            (topology.values(width)?, markers.as_ref().map(|m| Ok((m, m.values(1)?))).transpose()?);
        if let Some((item, _)) = markers.as_ref().filter(|(_, values)| values.len() * width != indices.len()) {
            return Err(item.error("there is not one marker for each element"));
        }
        for (element, row) in indices.chunks_exact(width).enumerate() {
            let point = |&index: &f64| {
                numbering.get(index as usize).copied().flatten().filter(|_| index >= 0.0 && index.fract() == 0.0)
            };
            let nodes: Option<Vec<u32>> = row.iter().map(point).collect();
            let nodes = nodes.ok_or_else(|| {
                topology
                    .error(format!("element {element} has a point that the mesh lacks"))
                    .help("check that the files belong together")
            })?;
            // FEniCS marks what has no marker with the largest integer.
            let marker = markers.as_ref().map(|(_, values)| values[element]).filter(|m| m.abs() < f64::from(i32::MAX));
            groups
                .entry((dimension, marker.map(|marker| marker as i64)))
                .or_default()
                .push(mesh.element(dimension, &nodes, &EDGES));
        }
    }
    let group = |((dimension, number), elements)| Group { dimension, label: Label { name: None, number }, elements };
    mesh.groups = groups.into_iter().map(group).collect();
    Ok(mesh)
}

/// The dimension of the elements, and the nodes of each.
fn shape(topology: &Item) -> Result<(usize, usize)> {
    Ok(match topology.kind.to_lowercase().as_str() {
        "polyvertex" => (0, 1),
        "polyline" => (1, 2),
        "edge_3" => (1, 3),
        "triangle" => (2, 3),
        "triangle_6" | "tri_6" => (2, 6),
        "tetrahedron" => (3, 4),
        "tetrahedron_10" | "tet_10" => (3, 10),
        "mixed" => {
            return Err(topology
                .error("the grid mixes kinds of elements")
                .help("write cells and facets to a file each"));
        }
        _ => {
            return Err(topology
                .error(format!("the cells are of type `{}`, not triangles or tetrahedra", topology.kind))
                .help(NOT_SIMPLICES));
        }
    })
}

fn points(geometry: &Item) -> Result<Vec<[f64; 3]>> {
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
    Ok(values.chunks_exact(width).map(|point| std::array::from_fn(|k| point.get(k).copied().unwrap_or(0.0))).collect())
}

/// The mesh's number of each of `points`, which a file of markers may list in an order of its own.
fn matching_points(mesh: &RawMesh, points: &[[f64; 3]]) -> Vec<Option<u32>> {
    if points == mesh.points {
        return (0..points.len() as u32).map(Some).collect();
    }
    // Adding zero turns -0.0 into 0.0.
    let key = |point: &[f64; 3]| point.map(|x| (x + 0.0).to_bits());
    let known: HashMap<_, _> = mesh.points.iter().map(key).zip(0..).collect();
    points.iter().map(|point| known.get(&key(point)).copied()).collect()
}
