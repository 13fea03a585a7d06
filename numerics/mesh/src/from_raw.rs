//! Makes a checked `Mesh` from regions of a `RawMesh`, for `MeshSettings::select`.

use std::array::from_fn;
use std::collections::HashMap;

use robin_fsi_input::{Error, Result};

use crate::limits::MAX_CELLS;
use crate::mesh::{Boundary, Facet, INTERFACE, Mesh};
use crate::ordering::sort_by_position;
use crate::point::{bounds, determinant, difference, distance, norm, position_key, show};
use crate::raw::{Group, Label, NO_VERTEX, RawMesh, edge_key, padded, sorted};

/// A cell is flat if its volume is below this fraction of that of a right-angled cell with the same edges.
const MIN_RELATIVE_VOLUME: f64 = 1e-10;

/// The facets of a mesh's surface, by their sorted vertices.
type Surface = HashMap<[u32; 4], Facet>;

impl<const D: usize> Mesh<D> {
    /// The mesh of the cells of `regions` and `parts`. The latter have a material of their own.
    pub(crate) fn from_regions(raw: &RawMesh, regions: &[&Group], parts: &[Vec<&Group>]) -> Result<Self> {
        let own_groups: Vec<&Group> = regions.iter().chain(parts.iter().flatten()).copied().collect();
        let mut cells = distinct_cells(raw, own_groups.iter().copied())?;
        if D == 2 {
            check_planar(raw, &cells)?;
        }
        // The sum of a cell's vertices orders the cells just as its centroid would.
        sort_by_position(&mut cells, |cell| from_fn(|k| (0..=D).map(|i| raw.points[cell[i] as usize][k]).sum()));
        let parts = part_of_each_cell(raw, &cells, parts)?;

        // The vertices are numbered in the order in which the cells use them.
        let position = |point: &[f64; 3]| -> [f64; D] { from_fn(|k| point[k]) };
        let mut vertices = Vec::new();
        let mut vertex_of_point = vec![None; raw.points.len()];
        for corner in cells.iter_mut().flat_map(|cell| &mut cell[..=D]) {
            let point = *corner as usize;
            *corner = *vertex_of_point[point].get_or_insert_with(|| {
                vertices.push(position(&raw.points[point]));
                vertices.len() as u32 - 1
            });
        }
        let mut midpoints = HashMap::new();
        for (ends, middle) in &raw.midpoints {
            if let [Some(a), Some(b)] = ends.map(|end| vertex_of_point[end as usize]) {
                midpoints.insert(edge_key(a, b), position(middle));
            }
        }

        orient(raw, &vertices, &mut cells)?;
        let surface = find_surface(raw, &vertices, &cells)?;
        let mut boundaries = find_boundaries::<D>(raw, &vertex_of_point, &surface);
        if !boundaries.iter().any(|boundary| boundary.answers_to(INTERFACE)) {
            let facets = facets_touching_others(raw, &own_groups, &vertices, &cells, &surface);
            if !facets.is_empty() {
                boundaries.push(Boundary { label: Label::named(INTERFACE), facets, is_found: true });
            }
        }
        let mut surface: Vec<Facet> = surface.into_values().collect();
        surface.sort_unstable();
        Ok(Self { vertices, cells, boundaries, surface, parts, midpoints })
    }
}

fn invalid_mesh(raw: &RawMesh, message: String) -> Error {
    Error::in_file(&raw.source, message).help("mesh the region again")
}

/// The cells of `groups` with sorted vertices. A cell that belongs to several groups is listed once.
fn distinct_cells<'a>(raw: &RawMesh, groups: impl Iterator<Item = &'a Group>) -> Result<Vec<[u32; 4]>> {
    let mut cells: Vec<[u32; 4]> = groups.flat_map(|group| &group.elements).map(|&cell| sorted(cell)).collect();
    cells.sort_unstable();
    cells.dedup();
    if cells.len() > MAX_CELLS {
        let message = format!("has {} cells, and the limit is {MAX_CELLS}", cells.len());
        return Err(Error::in_file(&raw.source, message).help("use a coarser mesh"));
    }
    Ok(cells)
}

/// Refuses triangles that form a surface in space, whose z coordinates a 2D mesh would lose.
fn check_planar(raw: &RawMesh, triangles: &[[u32; 4]]) -> Result<()> {
    let corners = triangles.iter().flat_map(|triangle| &triangle[..3]);
    let [low, high] = bounds(corners.map(|&point| raw.points[point as usize]));
    if high[2] - low[2] > 1e-9 * distance(low, high) {
        let error = Error::in_file(&raw.source, "has triangles that do not lie in a plane z = constant, and no volume");
        return Err(
            error.help("draw a 2D mesh in the x-y plane; for 3D, mesh the volume and give it a Physical Volume")
        );
    }
    Ok(())
}

/// For each cell, which of `parts` it lies in, counted from one, or zero. The list is empty if there are no parts.
fn part_of_each_cell(raw: &RawMesh, cells: &[[u32; 4]], parts: &[Vec<&Group>]) -> Result<Vec<usize>> {
    if parts.is_empty() {
        return Ok(Vec::new());
    }
    let mut numbers = HashMap::new();
    for (number, part) in (1..).zip(parts) {
        for &cell in part.iter().flat_map(|group| &group.elements) {
            if let Some(other) = numbers.insert(sorted(cell), number)
                && other != number
            {
                let [first, second] = [&parts[other - 1], part].map(|part| part[0].label.text().unwrap_or_default());
                let error = Error::in_file(&raw.source, format!("the regions `{first}` and `{second}` share cells"));
                return Err(error.help("give each cell one material"));
            }
        }
    }
    Ok(cells.iter().map(|cell| numbers.get(cell).copied().unwrap_or(0)).collect())
}

/// Gives every cell a positive volume by the order of its vertices, and refuses a flat cell.
fn orient<const D: usize>(raw: &RawMesh, vertices: &[[f64; D]], cells: &mut [[u32; 4]]) -> Result<()> {
    for cell in cells {
        let origin = vertices[cell[0] as usize];
        let edges: [[f64; D]; D] = from_fn(|i| difference(vertices[cell[i + 1] as usize], origin));
        // det(e₁, …, e_D) / (|e₁| ⋯ |e_D|)
        let relative_volume = determinant(edges) / edges.map(norm).iter().product::<f64>();
        if !relative_volume.is_normal() || relative_volume.abs() < MIN_RELATIVE_VOLUME {
            return Err(invalid_mesh(raw, format!("the cell at {} is flat", show(&origin))));
        }
        if relative_volume < 0.0 {
            cell.swap(0, 1);
        }
    }
    Ok(())
}

/// The facets that belong to one cell only. Every other facet must have one cell on each of its sides.
fn find_surface<const D: usize>(raw: &RawMesh, vertices: &[[f64; D]], cells: &[[u32; 4]]) -> Result<Surface> {
    let mut facets = Vec::with_capacity(cells.len() * (D + 1));
    for (cell, &corners) in cells.iter().enumerate() {
        for opposite in 0..=D {
            let mut key = corners;
            key[opposite] = NO_VERTEX;
            facets.push((sorted(key), Facet { cell, opposite }));
        }
    }
    facets.sort_unstable();

    let is_on_positive_side = |(key, facet): &([u32; 4], Facet)| {
        let apex = vertices[cells[facet.cell][facet.opposite] as usize];
        determinant::<D>(from_fn(|i| difference(vertices[key[i] as usize], apex))) > 0.0
    };
    let mut surface = Surface::new();
    for coinciding in facets.chunk_by(|(a, _), (b, _)| a == b) {
        let (key, facet) = coinciding[0];
        match coinciding {
            [_] => {
                surface.insert(key, facet);
            }
            [first, second] if is_on_positive_side(first) != is_on_positive_side(second) => {}
            _ => return Err(invalid_mesh(raw, format!("cells overlap at {}", show(&vertices[key[0] as usize])))),
        }
    }
    Ok(surface)
}

/// A boundary for each labelled group of facets that touches the surface. Its facets elsewhere are left out.
fn find_boundaries<const D: usize>(raw: &RawMesh, vertex_of_point: &[Option<u32>], surface: &Surface) -> Vec<Boundary> {
    let facet_on_surface = |element: &[u32; 4]| {
        let corners: Option<Vec<u32>> = element[..D].iter().map(|&point| vertex_of_point[point as usize]).collect();
        surface.get(&sorted(padded(&corners?))).copied()
    };
    let mut boundaries = Vec::new();
    for group in raw.groups_of_dimension(D - 1).filter(|group| group.label.text().is_some()) {
        let mut facets: Vec<Facet> = group.elements.iter().filter_map(facet_on_surface).collect();
        facets.sort_unstable();
        facets.dedup();
        if !facets.is_empty() {
            boundaries.push(Boundary { label: group.label.clone(), facets, is_found: false });
        }
    }
    boundaries
}

/// The facets of the `surface` that a cell of another region has too, in ascending order. They are matched by position,
/// because each region may have its own nodes there.
fn facets_touching_others<const D: usize>(
    raw: &RawMesh,
    own_groups: &[&Group],
    vertices: &[[f64; D]],
    cells: &[[u32; 4]],
    surface: &Surface,
) -> Vec<Facet> {
    let is_other = |group: &&Group| !own_groups.iter().any(|own| std::ptr::eq(*own, *group));
    let others: Vec<&Group> = raw.groups_of_dimension(D).filter(is_other).collect();
    if others.is_empty() {
        return Vec::new();
    }
    let on_surface = surface.keys().flat_map(|key| &key[..D]);
    let vertex_at: HashMap<_, u32> =
        on_surface.map(|&vertex| (position_key(vertices[vertex as usize]), vertex)).collect();
    let position = |point: u32| -> [f64; D] { from_fn(|k| raw.points[point as usize][k]) };
    let vertex_of_point: Vec<u32> = (0..raw.points.len() as u32)
        .map(|point| vertex_at.get(&position_key(position(point))).copied().unwrap_or(NO_VERTEX))
        .collect();
    let mut facets = Vec::new();
    for cell in others.iter().flat_map(|group| &group.elements) {
        for opposite in 0..=D {
            let key =
                sorted(from_fn(|i| if i > D || i == opposite { NO_VERTEX } else { vertex_of_point[cell[i] as usize] }));
            // A region that overlaps this one has this mesh's own cell at the facet.
            if key[D - 1] != NO_VERTEX
                && let Some(&facet) = surface.get(&key)
                && vertices[cells[facet.cell][facet.opposite] as usize] != position(cell[opposite])
            {
                facets.push(facet);
            }
        }
    }
    facets.sort_unstable();
    facets.dedup();
    facets
}
