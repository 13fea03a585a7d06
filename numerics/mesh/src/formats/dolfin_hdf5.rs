//! The HDF5 files of legacy FEniCS, as VaSP and turtleFSI use them.
//!
//! A mesh is a group with the datasets `coordinates` and `topology`. A group of markers has `topology` and `values`.

use std::collections::BTreeMap;
use std::path::Path;

use robin_fsi_input::{Error, Result};

use crate::arrays::{look_up, points_from};
use crate::elements::{Element, ElementMesh, Shape};
use crate::files::damaged;
use crate::format::{MeshFormat, MeshSource};
use crate::hdf5::{Dataset, Hdf5File, SIGNATURE};
use crate::markers::MarkerArray;
use crate::point_finder::PointFinder;
use crate::raw::Label;

pub struct DolfinHdf5;

impl MeshFormat for DolfinHdf5 {
    fn name(&self) -> &'static str {
        "DOLFIN's HDF5"
    }

    fn recognises(&self, _: &Path, start: &[u8]) -> bool {
        start.starts_with(SIGNATURE)
    }

    fn keys(&self) -> &'static [&'static str] {
        &["markers", "cell_markers", "marker_name"]
    }

    fn read(&self, source: &MeshSource) -> Result<ElementMesh> {
        let path = source.file;
        let file = Hdf5File::open(path)?;
        let group = mesh_group(path, &file)?;
        let coordinates = file.read(&format!("{group}/coordinates"))?;
        let mut mesh = ElementMesh::with_points(read_points(path, &coordinates)?);
        let cells = file.read(&format!("{group}/topology"))?;
        let shapes: &[Shape] = match (coordinates.width, cells.width) {
            (_, 3) => &[Shape::Line, Shape::Triangle],
            (2, 4) => &[Shape::Line, Shape::Quadrilateral],
            (_, 4) => &[Shape::Triangle, Shape::Tetrahedron],
            (_, 8) => &[Shape::Quadrilateral, Shape::Hexahedron],
            (_, count) => return Err(damaged(path, format!("its cells have {count} vertices"))),
        };
        let own_points: Vec<Option<u32>> = (0..mesh.points.len() as u32).map(Some).collect();
        add_elements(path, &mut mesh, shapes[1], &cells, &own_points, None)?;
        add_markers(path, &file, source, shapes, &mut mesh)?;
        for path in source.marker_files {
            add_markers(path, &Hdf5File::open(path)?, source, shapes, &mut mesh)?;
        }
        Ok(mesh)
    }
}

fn has_all(datasets: &[String], names: &[&str]) -> bool {
    names.iter().all(|name| datasets.iter().any(|dataset| dataset == name))
}

/// The path of the one group that holds a mesh.
fn mesh_group(path: &Path, file: &Hdf5File) -> Result<String> {
    let mut groups = file.groups()?;
    groups.retain(|(_, datasets)| has_all(datasets, &["coordinates", "topology"]) && !has_all(datasets, &["values"]));
    match &groups[..] {
        [(group, _)] => Ok(group.clone()),
        [] => Err(Error::in_file(path, "has no group with the `coordinates` and the `topology` of a mesh")
            .help("if an .xdmf file lies beside it, give that one")),
        _ => {
            let names: Vec<String> = groups.into_iter().map(|(group, _)| group).collect();
            Err(Error::in_file(path, format!("has several meshes: {}", names.join(", "))).help("write one to a file"))
        }
    }
}

fn read_points(path: &Path, coordinates: &Dataset) -> Result<Vec<[f64; 3]>> {
    points_from(&coordinates.values, coordinates.width).map_err(|message| damaged(path, message))
}

/// Adds the markers of the facets and of the cells, which have these `shapes`.
fn add_markers(
    path: &Path,
    file: &Hdf5File,
    source: &MeshSource,
    shapes: &[Shape],
    mesh: &mut ElementMesh,
) -> Result<()> {
    let mut candidates: BTreeMap<usize, Vec<MarkerArray>> = BTreeMap::new();
    let groups = file.groups()?;
    for (group, _) in groups.iter().filter(|(_, datasets)| has_all(datasets, &["topology", "values"])) {
        let width = file.read(&format!("{group}/topology"))?.width;
        let values = file.read(&format!("{group}/values"))?.values;
        candidates
            .entry(width)
            .or_default()
            .push(MarkerArray { name: group.trim_start_matches('/').to_owned(), values });
    }
    for &shape in shapes {
        let arrays = candidates.remove(&shape.corner_count()).unwrap_or_default();
        let Some(markers) = source.markers.choose(path, arrays)? else { continue };
        let group = format!("/{}", markers.name);
        let has_points = groups.iter().any(|(other, datasets)| *other == group && has_all(datasets, &["coordinates"]));
        let mesh_points = if has_points {
            PointFinder::new(&mesh.points).find_all(&read_points(path, &file.read(&format!("{group}/coordinates"))?)?)
        } else {
            (0..mesh.points.len() as u32).map(Some).collect()
        };
        add_elements(path, mesh, shape, &file.read(&format!("{group}/topology"))?, &mesh_points, Some(&markers))?;
    }
    Ok(())
}

fn add_elements(
    path: &Path,
    mesh: &mut ElementMesh,
    shape: Shape,
    topology: &Dataset,
    mesh_points: &[Option<u32>],
    markers: Option<&MarkerArray>,
) -> Result<()> {
    let rows = topology.values.chunks_exact(shape.corner_count());
    if let Some(markers) = markers.filter(|markers| markers.values.len() != rows.len()) {
        return Err(damaged(path, format!("`{}` has not one value for each element", markers.name)));
    }
    let mut nodes = Vec::new();
    for (index, row) in rows.enumerate() {
        if !look_up(row, mesh_points, &mut nodes) {
            let error = Error::in_file(path, format!("element {index} has a point that the mesh lacks"));
            return Err(error.help("check that the mesh and its markers belong together"));
        }
        mesh.add(markers.map_or_else(Label::default, |markers| markers.label(index)), Element::new(shape, &nodes));
    }
    Ok(())
}
