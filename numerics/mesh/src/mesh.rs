//! The checked mesh of one participant, on which the finite-element spaces are built. `from_raw.rs` makes it.

use std::array::from_fn;
use std::collections::HashMap;

use nalgebra::Vector3;

use crate::point::{between, in_space, position_key};
use crate::raw::{Label, Midpoints, NO_VERTEX, REST, edge_key};

/// The name of the facets at which a participant's regions touch the others, unless the file has a boundary of that name.
pub const INTERFACE: &str = "interface";
/// The name of the facets at which two cells of a participant touch without sharing their nodes.
pub const SLIT: &str = "slit";

/// The edges of a triangle (the first three) and of a tetrahedron, in VTK's order.
pub const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]];

/// A mesh of checked, positively oriented simplices. Cells and vertices that are close in space are close in memory.
#[derive(Debug, Clone)]
pub struct Mesh<const D: usize> {
    pub vertices: Vec<[f64; D]>,
    /// The first `D + 1` entries of a cell are its vertices.
    pub cells: Vec<[u32; 4]>,
    /// The named or numbered parts of the surface.
    pub boundaries: Vec<Boundary>,
    /// Every facet of the surface, named or not.
    pub surface: Vec<Facet>,
    /// The value of [`Self::part`] for each cell. The list is empty if no region has a material of its own.
    pub(crate) parts: Vec<usize>,
    pub(crate) midpoints: Midpoints<D>,
}

/// The edge (2D) or face (3D) of `cell` that lies opposite the cell's vertex number `opposite`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Facet {
    pub cell: usize,
    pub opposite: usize,
}

/// The facets of the surface that share a name or a number.
#[derive(Debug, Clone)]
pub struct Boundary {
    pub(crate) label: Label,
    /// The facets, in ascending order.
    pub facets: Vec<Facet>,
    /// Whether this is the [`INTERFACE`], a [`SLIT`] or the [`REST`], which neither the file nor the settings have named.
    pub is_found: bool,
}

impl Boundary {
    /// Whether `word` is the boundary's name or its number.
    pub fn answers_to(&self, word: &str) -> bool {
        self.label.is_called(word)
    }

    /// The boundary's name, or else its number.
    pub fn name(&self) -> String {
        self.label.text().unwrap_or_default()
    }
}

impl<const D: usize> Mesh<D> {
    /// The mesh of only the `cells`, which must ascend. Vertices keep their order, and the surface gains no facets
    /// where the mesh is cut.
    pub fn restricted(&self, cells: &[usize]) -> Self {
        let mut kept: Vec<u32> = cells.iter().flat_map(|&cell| &self.cells[cell][..=D]).copied().collect();
        kept.sort_unstable();
        kept.dedup();
        let new_vertex = |old: u32| kept.binary_search(&old).ok().map(|new| new as u32);
        let new_cell = |&old: &usize| self.cells[old].map(|vertex| new_vertex(vertex).unwrap_or(NO_VERTEX));
        let new_facet = |old: &Facet| Some(Facet { cell: cells.binary_search(&old.cell).ok()?, ..*old });
        let new_facets = |old: &[Facet]| old.iter().filter_map(new_facet).collect();
        let new_boundary =
            |old: &Boundary| Boundary { label: old.label.clone(), facets: new_facets(&old.facets), ..*old };

        let mut midpoints = Midpoints::default();
        for (&ends, &middle) in &self.midpoints {
            if let [Some(a), Some(b)] = ends.map(new_vertex) {
                midpoints.insert([a, b], middle);
            }
        }
        Self {
            vertices: kept.iter().map(|&old| self.vertices[old as usize]).collect(),
            cells: cells.iter().map(new_cell).collect(),
            boundaries: self.boundaries.iter().map(new_boundary).collect(),
            surface: new_facets(&self.surface),
            parts: cells.iter().filter_map(|&cell| self.parts.get(cell).copied()).collect(),
            midpoints,
        }
    }

    /// Which of the regions with a material of their own `cell` lies in, counted from one. Zero means none of them.
    pub fn part(&self, cell: usize) -> usize {
        self.parts.get(cell).copied().unwrap_or(0)
    }

    /// A vector's `value` at each vertex, listed for each corner of each cell.
    pub fn at_corners(&self, value: impl Fn(usize) -> [f64; 3]) -> Vec<[[f64; 3]; 4]> {
        let of_cell =
            |cell: &[u32; 4]| from_fn(|corner| if corner <= D { value(cell[corner] as usize) } else { [0.0; 3] });
        self.cells.iter().map(of_cell).collect()
    }

    /// Makes `facets` the boundary `name`, in place of one that has been found.
    pub fn add_boundary(&mut self, name: &str, facets: Vec<Facet>) {
        self.boundaries.retain(|boundary| !(boundary.is_found && boundary.answers_to(name)));
        self.boundaries.push(Boundary { label: Label::named(name), facets, is_found: false });
    }

    /// Makes the facets that are in no boundary the boundaries [`SLIT`] and [`REST`], unless those names are taken.
    pub fn name_remaining_facets(&mut self) {
        let mut named: Vec<Facet> = self.boundaries.iter().flat_map(|boundary| &boundary.facets).copied().collect();
        named.sort_unstable();
        let positions = |facet: &Facet| {
            let mut positions = self.facet_vertices(*facet).map(|vertex| position_key(self.vertices[vertex as usize]));
            positions.sort_unstable();
            positions
        };
        let mut counts = HashMap::new();
        self.surface.iter().for_each(|facet| *counts.entry(positions(facet)).or_insert(0) += 1);
        let remaining = self.surface.iter().copied().filter(|facet| named.binary_search(facet).is_err());
        let (slit, rest): (Vec<Facet>, Vec<Facet>) = remaining.partition(|facet| counts[&positions(facet)] > 1);
        for (name, facets) in [(SLIT, slit), (REST, rest)] {
            if !facets.is_empty() && !self.boundaries.iter().any(|boundary| boundary.answers_to(name)) {
                self.boundaries.push(Boundary { label: Label::named(name), facets, is_found: true });
            }
        }
    }

    /// The vertices of `facet`, in ascending order.
    pub(crate) fn facet_vertices(&self, facet: Facet) -> [u32; D] {
        let mut vertices: [u32; D] = from_fn(|i| self.cells[facet.cell][(facet.opposite + 1 + i) % (D + 1)]);
        vertices.sort_unstable();
        vertices
    }

    /// The centre of the corners of `facet`, and their outward unit normal, as vectors in space.
    pub fn centre_and_normal(&self, facet: Facet) -> [[f64; 3]; 2] {
        let vertex = |corner: usize| in_space(self.vertices[self.cells[facet.cell][corner] as usize]);
        let corners: [Vector3<f64>; D] = from_fn(|i| vertex((facet.opposite + 1 + i) % (D + 1)));
        let centre = corners.iter().sum::<Vector3<f64>>() / D as f64;
        let second_side = if D == 2 { Vector3::z() } else { corners[D - 1] - corners[0] };
        let normal = (corners[1] - corners[0]).cross(&second_side).normalize();
        [centre.into(), (normal * normal.dot(&(centre - vertex(facet.opposite))).signum()).into()]
    }

    /// Whether any edge has a middle node of its own.
    pub fn is_curved(&self) -> bool {
        !self.midpoints.is_empty()
    }

    /// The middle node of the edge from vertex `a` to vertex `b`.
    pub fn midpoint(&self, a: u32, b: u32) -> [f64; D] {
        match self.midpoints.get(&edge_key(a, b)) {
            Some(&curved) => curved,
            None => between(self.vertices[a as usize], self.vertices[b as usize], 0.5),
        }
    }
}
