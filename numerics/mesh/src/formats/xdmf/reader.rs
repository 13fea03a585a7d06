//! Joins the grids of an XDMF file, and those of its files of markers, into an `ElementMesh`.

use std::path::Path;

use robin_fsi_input::{Error, Result};

use super::data_item::DataItem;
use super::grids::{self, Grid};
use super::topology::elements;
use crate::arrays::{as_index, look_up, points_from};
use crate::elements::ElementMesh;
use crate::format::MeshSource;
use crate::markers::{MarkerArray, MarkerChoice};
use crate::point_finder::PointFinder;
use crate::raw::Label;
use crate::vector_array::VectorArray;

pub fn read(source: &MeshSource) -> Result<ElementMesh> {
    let mut grids = grids::read(source.file)?;
    for file in source.marker_files {
        grids.extend(grids::read(file)?);
    }
    let Some(geometry) = grids[0].geometry.take() else {
        let error = Error::in_file(source.file, "its first <Grid> has no <Geometry>");
        return Err(error.help("give the file of the mesh itself"));
    };
    let mut mesh = ElementMesh::with_points(read_points(&geometry)?);
    for grid in &grids {
        add_grid(grid, source.markers, &mut mesh)?;
    }
    Ok(mesh)
}

fn add_grid(grid: &Grid, choice: &MarkerChoice, mesh: &mut ElementMesh) -> Result<()> {
    let Some(topology) = &grid.topology else { return Ok(()) };
    let mesh_points: Vec<Option<u32>> = match &grid.geometry {
        Some(own) => PointFinder::new(&mesh.points).find_all(&read_points(own)?),
        None => (0..mesh.points.len() as u32).map(Some).collect(),
    };
    let numbers = topology.values()?;
    let elements = elements(&topology.kind, &numbers)
        .map_err(|message| topology.error(message).help("write elements of first or second order"))?;
    let mut arrays = Vec::new();
    for item in grid.attributes.iter().filter(|item| item.width() == 1) {
        if item.declared_count() != Some(elements.len() as u64) {
            return Err(item.error(format!(
                "`{:.40}` has not one value for each of the {} elements",
                item.kind,
                elements.len()
            )));
        }
        arrays.push(MarkerArray { name: item.kind.clone(), values: item.values()? });
    }
    let markers = choice.choose(&topology.file, arrays)?;
    let mut nodes = Vec::new();
    for (index, (kind, indices)) in elements.into_iter().enumerate() {
        if !look_up(indices, &mesh_points, &mut nodes) {
            let error = topology.error(format!("element {index} has a point that the mesh lacks"));
            return Err(error.help("check that the files belong together"));
        }
        let element = mesh.element(kind, &nodes);
        mesh.add(markers.as_ref().map_or_else(Label::default, |markers| markers.label(index)), element);
    }
    Ok(())
}

/// The attribute `name` of the first grid of `file`.
pub fn read_vectors(file: &Path, name: &str) -> Result<VectorArray> {
    let grid = grids::read(file)?.swap_remove(0);
    let on_cells = grid.attributes.iter().map(|item| (item, true));
    let vectors = on_cells.chain(grid.nodal_attributes.iter().map(|item| (item, false)));
    let mut vectors = vectors.filter(|(item, _)| (2..=3).contains(&item.width()));
    let mut array =
        VectorArray { names: vectors.clone().map(|(item, _)| item.kind.clone()).collect(), ..Default::default() };
    let found = vectors.find(|(item, _)| item.kind == name);
    let (Some((item, is_on_cells)), Some(geometry), Some(topology)) = (found, &grid.geometry, &grid.topology) else {
        return Ok(array);
    };
    array.is_on_cells = is_on_cells;
    array.vectors = points_from(&item.values()?, item.width()).map_err(|message| item.error(message))?;
    let points = read_points(geometry)?;
    if !is_on_cells {
        return Ok(VectorArray { positions: points, ..array });
    }
    for (_, indices) in elements(&topology.kind, &topology.values()?).map_err(|message| topology.error(message))? {
        array.add_centre(indices.iter().filter_map(|&index| points.get(as_index(index)?).copied()));
    }
    Ok(array)
}

fn read_points(geometry: &DataItem) -> Result<Vec<[f64; 3]>> {
    let width = match geometry.kind.to_uppercase().as_str() {
        "XY" => 2,
        "XYZ" | "" => 3,
        other => {
            return Err(geometry
                .error(format!("GeometryType=\"{other:.40}\" is not supported"))
                .help("write XY or XYZ"));
        }
    };
    points_from(&geometry.values()?, width).map_err(|message| geometry.error(message))
}
