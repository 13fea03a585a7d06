//! The XML files of legacy FEniCS. Markers stand in the mesh's own `<domains>`, or in files with a `<mesh_function>`.

use std::path::Path;

use robin_fsi_input::{Error, Result};

use crate::elements::{Element, ElementMesh, Shape};
use crate::files::{contains, damaged, read_file};
use crate::format::{MeshFormat, MeshSource};
use crate::raw::Label;
use crate::xml::{Item, Tag, walk};

/// The attributes of a cell's vertices.
const VERTICES: [&str; 4] = ["v0", "v1", "v2", "v3"];

pub struct DolfinXml;

impl MeshFormat for DolfinXml {
    fn name(&self) -> &'static str {
        "DOLFIN's XML"
    }

    fn recognises(&self, _: &Path, start: &[u8]) -> bool {
        contains(start, "<dolfin")
    }

    fn keys(&self) -> &'static [&'static str] {
        &["markers", "cell_markers"]
    }

    fn read(&self, source: &MeshSource) -> Result<ElementMesh> {
        let Content { points, cells, markers } = Content::read(source.file)?;
        if cells.is_empty() {
            let error = Error::in_file(source.file, "has no <cells> that are triangles or tetrahedra");
            return Err(error.help("give the mesh as `file`, and its markers as `markers` and `cell_markers`"));
        }
        let mut mesh = ElementMesh::with_points(points);
        mesh.add_all(&Label::default(), cells.iter().copied());
        add_markers(source.file, &markers, &cells, &mut mesh)?;
        for path in source.marker_files {
            let markers = Content::read(path)?.markers;
            if markers.is_empty() {
                return Err(Error::in_file(path, "has no <mesh_function>").help("give a file of DOLFIN's markers"));
            }
            add_markers(path, &markers, &cells, &mut mesh)?;
        }
        Ok(mesh)
    }
}

/// The value of one cell or facet.
struct Marker {
    dimension: usize,
    /// The index of a cell, or else that of a facet among all facets.
    index: usize,
    /// The index of the facet in the cell, if `index` is that of a cell.
    local_facet: Option<usize>,
    value: f64,
}

#[derive(Default)]
struct Content {
    points: Vec<[f64; 3]>,
    cells: Vec<Element>,
    markers: Vec<Marker>,
}

impl Content {
    fn read(path: &Path) -> Result<Self> {
        let mut content = Self::default();
        let mut dimension = 0;
        walk(path, &read_file(path)?, |item| match item {
            Item::Start(tag) => content.read_tag(&tag, &mut dimension),
            _ => Ok(()),
        })?;
        Ok(content)
    }

    /// `dimension` is that of the markers that are being read.
    fn read_tag(&mut self, tag: &Tag, dimension: &mut usize) -> std::result::Result<(), String> {
        let check_index = |expected: usize| match tag.number::<usize>("index")? {
            index if index == expected => Ok(()),
            index => Err(format!("expected the index {expected}, found {index}")),
        };
        let shape = match tag.name() {
            "triangle" => Shape::Triangle,
            "tetrahedron" => Shape::Tetrahedron,
            "vertex" => {
                check_index(self.points.len())?;
                let z = if tag.attribute("z").is_empty() { 0.0 } else { tag.number("z")? };
                let point: [f64; 3] = [tag.number("x")?, tag.number("y")?, z];
                self.points.push(point);
                return point.iter().all(|x| x.is_finite()).then_some(()).ok_or("a coordinate is not finite".into());
            }
            "mesh_function" | "meshfunction" | "mesh_value_collection" if !tag.attribute("dim").is_empty() => {
                *dimension = tag.number("dim")?;
                return Ok(());
            }
            "value" | "entity" => return self.read_marker(tag, *dimension),
            _ => return Ok(()),
        };
        check_index(self.cells.len())?;
        let mut corners = [0; 8];
        for (corner, name) in corners[..shape.corner_count()].iter_mut().zip(VERTICES) {
            *corner = tag.number(name)?;
            if *corner as usize >= self.points.len() {
                return Err(format!("there is no vertex {corner}"));
            }
        }
        // DOLFIN sorts the corners of a cell when it reads one, and counts the facets after that.
        corners[..shape.corner_count()].sort_unstable();
        self.cells.push(Element { shape, corners });
        Ok(())
    }

    fn read_marker(&mut self, tag: &Tag, dimension: usize) -> std::result::Result<(), String> {
        let (index, local_facet) = match tag.name() {
            "value" => (tag.number("cell_index")?, Some(tag.number("local_entity")?)),
            _ => (tag.number("index")?, None),
        };
        self.markers.push(Marker { dimension, index, local_facet, value: tag.number("value")? });
        Ok(())
    }
}

/// The corners of the facet that lies opposite the corner with the index `local` in `cell`.
fn facet_of(cell: &Element, local: usize) -> Option<Vec<u32>> {
    let count = cell.shape.corner_count();
    (local < count).then(|| (0..count).filter(|&corner| corner != local).map(|corner| cell.corners[corner]).collect())
}

/// The facets as FEniCS 2019 numbers them, which is in the order of their sorted corners. Each comes with
/// whether it lies on the surface.
fn numbered_facets(cells: &[Element]) -> Vec<(Vec<u32>, bool)> {
    let mut facets: Vec<Vec<u32>> =
        cells.iter().flat_map(|cell| (0..).map_while(|local| facet_of(cell, local))).collect();
    facets.sort_unstable();
    facets.chunk_by(|a, b| a == b).map(|equal| (equal[0].clone(), equal.len() == 1)).collect()
}

fn add_markers(path: &Path, markers: &[Marker], cells: &[Element], mesh: &mut ElementMesh) -> Result<()> {
    let dimension = cells[0].shape.dimension();
    let numbered: Vec<&Marker> =
        markers.iter().filter(|marker| marker.dimension == dimension - 1 && marker.local_facet.is_none()).collect();
    let facets = if numbered.is_empty() { Vec::new() } else { numbered_facets(cells) };
    check_facet_numbers(path, &numbered, &facets)?;
    for marker in markers.iter().filter(|marker| marker.dimension >= dimension - 1) {
        let cell = cells.get(marker.index);
        let element = match marker.local_facet {
            _ if marker.dimension >= dimension => cell.copied(),
            Some(local) => cell.and_then(|cell| facet_of(cell, local)).map(|corners| mesh.facet(&corners)),
            None => facets.get(marker.index).map(|(corners, _)| mesh.facet(corners)),
        };
        let Some(element) = element else {
            let error = damaged(path, format!("marks an element {} that the mesh lacks", marker.index));
            return Err(error.help("check that the mesh and its markers belong together"));
        };
        mesh.add(Label::of_marker(marker.value), element);
    }
    Ok(())
}

/// `dolfin-convert` names a facet only by its number, which differs between versions of FEniCS. With another numbering,
/// the marked facets are scattered through the mesh, and most of them lie inside it.
fn check_facet_numbers(path: &Path, markers: &[&Marker], facets: &[(Vec<u32>, bool)]) -> Result<()> {
    let marked = markers.iter().filter(|marker| marker.value != 0.0 && Label::of_marker(marker.value).number.is_some());
    let on_surface: Vec<bool> = marked.map(|marker| facets.get(marker.index).is_some_and(|facet| facet.1)).collect();
    if markers.len() > facets.len() || 3 * on_surface.iter().filter(|&&is_on| is_on).count() < on_surface.len() {
        let error = Error::in_file(path, "numbers the facets in another way than FEniCS 2019 does for this mesh");
        return Err(error.help("write the markers to XDMF with the FEniCS that made them, or give Gmsh's own file"));
    }
    Ok(())
}
