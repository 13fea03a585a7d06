//! VTK's unstructured grids and polygonal data, as XML (`.vtu`, `.vtp`) or in the legacy format (`.vtk`).
//!
//! `xml_file.rs` and `legacy_file.rs` each read a file into the pieces of `piece.rs`.

mod binary;
mod legacy_file;
mod piece;
mod xml_file;

use std::path::{Path, PathBuf};

use robin_fsi_input::{Error, Result};

use self::piece::Piece;
use crate::arrays::{as_index, look_up};
use crate::elements::ElementMesh;
use crate::files::{contains, damaged, files_in, read_file};
use crate::format::{MeshFormat, MeshSource};
use crate::point::show;
use crate::point_finder::PointFinder;
use crate::raw::Label;
use crate::vector_array::VectorArray;

pub struct Vtk;

impl MeshFormat for Vtk {
    fn name(&self) -> &'static str {
        "VTK"
    }

    fn recognises(&self, _: &Path, start: &[u8]) -> bool {
        start.starts_with(legacy_file::SIGNATURE) || contains(start, "<VTKFile")
    }

    fn keys(&self) -> &'static [&'static str] {
        &["markers", "marker_name"]
    }

    fn read(&self, source: &MeshSource) -> Result<ElementMesh> {
        let mut whole = Piece::join(read_pieces(source.file, None)?);
        let mut mesh = ElementMesh::with_points(std::mem::take(&mut whole.points));
        let own_points: Vec<Option<u32>> = (0..mesh.points.len() as u32).map(Some).collect();
        let markers = source.markers.choose(source.file, std::mem::take(&mut whole.cell_arrays))?;
        let mut nodes = Vec::new();
        for (index, (cell_type, indices)) in whole.cells().enumerate() {
            let at_cell = |message: &str| damaged(source.file, format!("cell {index} {message}"));
            if !look_up(indices, &own_points, &mut nodes) {
                return Err(at_cell("has a point that the file lacks"));
            }
            let Some(elements) = piece::elements(&mut mesh, cell_type, &nodes) else {
                let error =
                    at_cell(&format!("has the type {cell_type} with {} nodes, which is not supported", nodes.len()));
                return Err(error.help(
                    "polyhedra and most Lagrange cells are not read; ParaView's filter Tetrahedralize converts them",
                ));
            };
            let label = markers.as_ref().map_or_else(Label::default, |markers| markers.label(index));
            mesh.add_all(&label, elements);
        }
        for path in source.marker_files {
            let mut surface = Piece::join(read_pieces(path, None)?);
            let Some(markers) = source.markers.choose(path, std::mem::take(&mut surface.cell_arrays))? else {
                let error = Error::in_file(path, "has no array of markers on its cells");
                return Err(error.help("for a file that is one boundary, put it in the folder that `faces` names"));
            };
            let facets = facets_of(path, &surface, &mesh, &PointFinder::new(&mesh.points), &mesh.cell_corners())?;
            for (index, corners) in facets {
                let facet = mesh.facet(&corners);
                mesh.add(markers.label(index), facet);
            }
        }
        Ok(mesh)
    }

    fn read_vectors(&self, file: &Path, name: &str) -> Option<Result<VectorArray>> {
        Some(read_pieces(file, Some(name)).map(vectors_of))
    }
}

fn vectors_of(pieces: Vec<Piece>) -> VectorArray {
    let mut array = VectorArray::default();
    for piece in pieces {
        array.names.clone_from(&piece.vector_names);
        let Some((values, is_on_cells)) = &piece.wanted_vectors else { continue };
        array.is_on_cells = *is_on_cells;
        array.vectors.extend(values.as_chunks::<3>().0);
        if !is_on_cells {
            array.positions.extend(&piece.points);
            continue;
        }
        for (_, indices) in piece.cells() {
            array.add_centre(indices.iter().filter_map(|&index| piece.points.get(as_index(index)?).copied()));
        }
    }
    array
}

fn read_pieces(path: &Path, wanted_vectors: Option<&str>) -> Result<Vec<Piece>> {
    let bytes = read_file(path)?;
    let pieces = if bytes.starts_with(legacy_file::SIGNATURE) {
        vec![legacy_file::read(path, &bytes, wanted_vectors)?]
    } else {
        xml_file::read(path, &bytes, wanted_vectors)?
    };
    pieces.iter().try_for_each(Piece::check).map_err(|message| damaged(path, message))?;
    Ok(pieces)
}

/// Adds a boundary for each VTK file in `folder`, under the file's name. This is how SimVascular stores faces.
pub fn add_faces(folder: &Path, mesh: &mut ElementMesh) -> Result<()> {
    let is_vtk = |path: &PathBuf| {
        path.extension().is_some_and(|end| ["vtp", "vtu", "vtk"].iter().any(|e| end.eq_ignore_ascii_case(e)))
    };
    let files: Vec<PathBuf> = files_in(folder).into_iter().filter(is_vtk).collect();
    if files.is_empty() {
        return Err(
            Error::in_file(folder, "is no folder with .vtp files").help("SimVascular calls that folder mesh-surfaces")
        );
    }
    let is_corner = mesh.cell_corners();
    let finder = PointFinder::new(&mesh.points);
    let read_face = |path: &PathBuf| facets_of(path, &Piece::join(read_pieces(path, None)?), mesh, &finder, &is_corner);
    let faces = files.iter().map(read_face).collect::<Result<Vec<_>>>()?;
    for (path, facets) in files.iter().zip(faces) {
        let label = Label::named(&path.file_stem().unwrap_or_default().to_string_lossy());
        for (_, corners) in facets {
            let facet = mesh.facet(&corners);
            mesh.add(label.clone(), facet);
        }
    }
    Ok(())
}

/// The corners in `mesh` of each facet of a `surface`, with the index of its cell there.
///
/// SimVascular writes every facet as a polygon, even a line or a quadratic one. So only the corners of cells count.
fn facets_of(
    path: &Path,
    surface: &Piece,
    mesh: &ElementMesh,
    finder: &PointFinder,
    is_corner: &[bool],
) -> Result<Vec<(usize, Vec<u32>)>> {
    let not_of_this_mesh = |message: String| Error::in_file(path, message).help("check that it belongs to this mesh");
    let likely = |index: usize| surface.global_ids.get(index).and_then(|&id| as_index(id - 1.0)).unwrap_or(index);
    let points: Vec<Option<u32>> =
        (0..).zip(&surface.points).map(|(i, &point)| finder.find(point, likely(i))).collect();
    let dimension = mesh.dimension();
    let mut facets = Vec::new();
    for (index, (cell_type, indices)) in surface.cells().enumerate() {
        let mut nodes = Vec::new();
        if !look_up(indices, &points, &mut nodes) {
            let point = as_index(indices[nodes.len()]).and_then(|point| surface.points.get(point));
            let place = point.map(|point| format!(" at {}", show(point))).unwrap_or_default();
            return Err(not_of_this_mesh(format!("has a point{place} that the mesh lacks")));
        }
        nodes.retain(|&node| is_corner[node as usize]);
        let parts = piece::linear_parts(cell_type, &nodes).into_iter();
        facets.extend(parts.filter(|part| part.len().min(3) == dimension).map(|part| (index, part)));
    }
    if facets.is_empty() {
        return Err(not_of_this_mesh(format!("has no facet of a {dimension}D mesh")));
    }
    Ok(facets)
}
