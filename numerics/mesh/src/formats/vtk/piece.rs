//! The points and cells of a VTK file, whichever way it stores them, and the meaning of VTK's cell types.

use std::collections::HashMap;

use crate::arrays::as_index;
use crate::elements::{Element, ElementMesh, ElementType, Shape};
use crate::markers::MarkerArray;
use crate::point::position_key;

pub const POLY_VERTEX: u8 = 2;
pub const POLY_LINE: u8 = 4;
pub const TRIANGLE_STRIP: u8 = 6;
pub const POLYGON: u8 = 7;
const PIXEL: u8 = 8;
const VOXEL: u8 = 11;

#[derive(Default)]
pub struct Piece {
    pub points: Vec<[f64; 3]>,
    /// The points of all cells, one cell after the other.
    pub connectivity: Vec<f64>,
    /// Where each cell ends in `connectivity`.
    pub ends: Vec<usize>,
    pub types: Vec<u8>,
    /// The arrays with one value for each cell.
    pub cell_arrays: Vec<MarkerArray>,
    /// SimVascular's `GlobalNodeID`, which counts the points of the volume mesh from one.
    pub global_ids: Vec<f64>,
    /// The names of the arrays of vectors.
    pub vector_names: Vec<String>,
    /// The array of vectors that has been asked for, and whether it lies on the cells.
    pub wanted_vectors: Option<(Vec<f64>, bool)>,
}

impl Piece {
    /// Appends cells, given where each `ends` in their `connectivity`. The error is a message.
    pub fn add_cells(&mut self, connectivity: Vec<f64>, ends: &[f64]) -> Result<(), String> {
        let start = self.connectivity.len();
        for &end in ends {
            self.ends.push(start + as_index(end).ok_or_else(|| format!("{end} is no offset of a cell"))?);
        }
        if start == 0 {
            self.connectivity = connectivity;
        } else {
            self.connectivity.extend(connectivity);
        }
        Ok(())
    }

    /// Checks that the arrays fit each other. The error is a message.
    pub fn check(&self) -> Result<(), String> {
        let count = self.ends.len();
        if !self.ends.is_sorted() || self.ends.last().copied().unwrap_or(0) != self.connectivity.len() {
            return Err("the offsets of the cells do not fit their connectivity".to_owned());
        }
        if self.types.len() != count {
            return Err(format!("there are {count} cells, and {} types", self.types.len()));
        }
        match self.cell_arrays.iter().find(|array| array.values.len() != count) {
            Some(array) => Err(format!("the array `{:.40}` has not one value for each cell", array.name)),
            None => Ok(()),
        }
    }

    /// The type and the points of each cell. The piece must have been checked.
    pub fn cells(&self) -> impl Iterator<Item = (u8, &[f64])> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).zip(&self.types).map(|((&start, &end), &kind)| (kind, &self.connectivity[start..end]))
    }

    /// Joins checked `pieces` at the points that they share.
    pub fn join(mut pieces: Vec<Self>) -> Self {
        if pieces.len() <= 1 {
            return pieces.pop().unwrap_or_default();
        }
        let mut whole = Self::default();
        let mut index_at = HashMap::new();
        for piece in pieces {
            let mut index_of = |&point: &[f64; 3]| {
                *index_at.entry(position_key(point)).or_insert_with(|| {
                    whole.points.push(point);
                    (whole.points.len() - 1) as f64
                })
            };
            let indices: Vec<f64> = piece.points.iter().map(&mut index_of).collect();
            whole.ends.extend(piece.ends.iter().map(|end| end + whole.connectivity.len()));
            let in_whole = |&index: &f64| as_index(index).and_then(|index| indices.get(index)).copied().unwrap_or(-1.0);
            whole.connectivity.extend(piece.connectivity.iter().map(in_whole));
            whole.types.extend(piece.types);
            for array in piece.cell_arrays {
                match whole.cell_arrays.iter_mut().find(|known| known.name == array.name) {
                    Some(known) => known.values.extend(array.values),
                    None => whole.cell_arrays.push(array),
                }
            }
        }
        whole.cell_arrays.retain(|array| array.values.len() == whole.ends.len());
        whole
    }
}

/// The elements that a cell of this type consists of, or `None` if the type is not supported.
pub fn elements(mesh: &mut ElementMesh, cell_type: u8, nodes: &[u32]) -> Option<Vec<Element>> {
    // The types from 68 on are Lagrange cells of any order. Up to the counts given here, their nodes are the usual ones.
    let shape = match (cell_type, nodes.len()) {
        (0..=POLY_VERTEX, _) => return Some(Vec::new()),
        (POLY_LINE | TRIANGLE_STRIP | POLYGON | PIXEL, _) => {
            return Some(linear_parts(cell_type, nodes).iter().map(|corners| mesh.facet(corners)).collect());
        }
        (VOXEL, 8) => return Some(vec![Element::new(Shape::Hexahedron, &[0, 1, 3, 2, 4, 5, 7, 6].map(|i| nodes[i]))]),
        // Gmsh writes a quadratic pyramid with the type of a linear one, and with its own order of nodes.
        (14, 13 | 14) => {
            return Some(vec![mesh.element(ElementType::in_gmsh_order(Shape::Pyramid, nodes.len())?, nodes)]);
        }
        (3, 2) | (21, 3) | (68, _) => Shape::Line,
        (5, 3) | (22, 6) | (69, _) => Shape::Triangle,
        (9, 4) | (23, 8) | (28, 9) | (70, _) => Shape::Quadrilateral,
        (10, 4) | (24, 10) | (71, _) => Shape::Tetrahedron,
        (12 | 72, 8) | (25, 20) | (29, 27) => Shape::Hexahedron,
        (13 | 73, 6) | (26, 15) | (32, 18) => Shape::Prism,
        (14, 5) | (27, 13) => Shape::Pyramid,
        _ => return None,
    };
    Some(vec![mesh.element(ElementType::in_vtk_order(shape, nodes.len())?, nodes)])
}

/// The corners of each line or polygon of a linear cell, in order around it.
pub fn linear_parts(cell_type: u8, nodes: &[u32]) -> Vec<Vec<u32>> {
    match (cell_type, nodes) {
        (0..=POLY_VERTEX, _) => Vec::new(),
        (POLY_LINE, _) => nodes.windows(2).map(<[u32]>::to_vec).collect(),
        (TRIANGLE_STRIP, _) => nodes.windows(3).map(<[u32]>::to_vec).collect(),
        (PIXEL, &[a, b, c, d]) => vec![vec![a, b, d, c]],
        _ => vec![nodes.to_vec()],
    }
}
