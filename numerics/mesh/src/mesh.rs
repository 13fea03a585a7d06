//! The checked mesh of one participant, on which the finite-element spaces are built. `from_raw.rs` makes it.

use std::collections::HashMap;

use crate::point::between;
use crate::raw::{Label, NO_VERTEX, edge_key};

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
    /// The middle node of each curved edge, by its `edge_key`.
    pub(crate) midpoints: HashMap<[u32; 2], [f64; D]>,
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
    pub facets: Vec<Facet>,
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
        let new_boundary = |old: &Boundary| Boundary { label: old.label.clone(), facets: new_facets(&old.facets) };

        let mut midpoints = HashMap::new();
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
