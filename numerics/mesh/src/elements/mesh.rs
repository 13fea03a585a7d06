//! The mesh that a format's reader fills.

use std::array::from_fn;
use std::collections::BTreeMap;

use super::shape::{Element, Shape};
use super::types::ElementType;
use crate::raw::{Label, Midpoints, edge_key};

/// The pairs of opposite corners of a hexahedron.
const BODY_DIAGONALS: [[usize; 2]; 4] = [[0, 6], [1, 7], [2, 4], [3, 5]];

/// Points, and elements of any shape and dimension in their groups.
#[derive(Debug, Default)]
pub struct ElementMesh {
    pub points: Vec<[f64; 3]>,
    /// The elements of each region and boundary, by its dimension and label. An element may be in several.
    pub groups: BTreeMap<(usize, Label), Vec<Element>>,
    /// The boundaries that the file gives only by their nodes.
    pub node_sets: Vec<NodeSet>,
    /// The middle node of each curved edge, and of each diagonal along which a curved element may be split.
    pub midpoints: Midpoints<3>,
    /// The faces of each polyhedron, and the one outline of each polygon.
    outlines: Vec<Vec<Vec<u32>>>,
}

/// A boundary that consists of the facets whose nodes are all among `nodes`.
#[derive(Debug)]
pub struct NodeSet {
    pub label: Label,
    pub nodes: Vec<u32>,
}

impl ElementMesh {
    pub fn with_points(points: Vec<[f64; 3]>) -> Self {
        Self { points, ..Self::default() }
    }

    /// The largest dimension of the elements.
    pub fn dimension(&self) -> usize {
        self.groups.iter().filter(|(_, elements)| !elements.is_empty()).map(|((d, _), _)| *d).max().unwrap_or(0)
    }

    /// The elements of the largest dimension. One that is in several groups comes several times.
    pub fn cells(&self) -> impl Iterator<Item = &Element> {
        let dimension = self.dimension();
        self.groups.iter().filter(move |((other, _), _)| *other == dimension).flat_map(|(_, elements)| elements)
    }

    /// Adds `element` to the group with this `label`, which is created if need be.
    pub fn add(&mut self, label: Label, element: Element) {
        self.groups.entry((element.shape.dimension(), label)).or_default().push(element);
    }

    pub fn add_all(&mut self, label: &Label, elements: impl IntoIterator<Item = Element>) {
        let mut elements = elements.into_iter().peekable();
        while let Some(dimension) = elements.peek().map(|element| element.shape.dimension()) {
            let run = std::iter::from_fn(|| elements.next_if(|element| element.shape.dimension() == dimension));
            self.groups.entry((dimension, label.clone())).or_default().extend(run);
        }
    }

    /// The element with these `nodes`, which are indices of `points`. Its middle nodes are recorded.
    pub fn element(&mut self, kind: ElementType, nodes: &[u32]) -> Element {
        let (corners, middles) = nodes.split_at(kind.shape.corner_count());
        for (&middle, &around) in middles.iter().zip(kind.middles) {
            self.set_midpoints(corners, around, self.points[middle as usize]);
        }
        if !middles.is_empty() && kind.middles.iter().all(|around| around.len() == 2) {
            self.add_serendipity_centres(kind, nodes);
        }
        Element::new(kind.shape, corners)
    }

    /// The line, triangle, quadrilateral or polygon with these `corners`, in order around it.
    pub fn facet(&mut self, corners: &[u32]) -> Element {
        match corners.len() {
            0 | 1 => Element::new(Shape::Point, corners),
            2 => Element::new(Shape::Line, corners),
            3 => Element::new(Shape::Triangle, corners),
            4 => Element::new(Shape::Quadrilateral, corners),
            _ => self.add_outline(Shape::Polygon, vec![corners.to_vec()]),
        }
    }

    /// The cell with these `faces`, which must all turn the same way when seen from outside.
    pub fn polyhedron(&mut self, faces: Vec<Vec<u32>>) -> Element {
        self.add_outline(Shape::Polyhedron, faces)
    }

    fn add_outline(&mut self, shape: Shape, outline: Vec<Vec<u32>>) -> Element {
        self.outlines.push(outline);
        Element::new(shape, &[self.outlines.len() as u32 - 1])
    }

    /// The corners of `element`. Those of a 2D element are in order around it.
    pub fn corners(&self, element: &Element) -> Vec<u32> {
        match element.shape {
            Shape::Polygon => self.outlines[element.corners[0] as usize][0].clone(),
            Shape::Polyhedron => {
                let mut corners = self.outlines[element.corners[0] as usize].concat();
                corners.sort_unstable();
                corners.dedup();
                corners
            }
            shape => element.corners[..shape.corner_count()].to_vec(),
        }
    }

    /// The corners of each face of `element`, or of each edge if it is 2D.
    pub fn faces(&self, element: &Element) -> Vec<Vec<u32>> {
        match element.shape {
            Shape::Polygon => {
                let corners = self.corners(element);
                (0..corners.len()).map(|i| vec![corners[i], corners[(i + 1) % corners.len()]]).collect()
            }
            Shape::Polyhedron => self.outlines[element.corners[0] as usize].clone(),
            shape => shape.faces().iter().map(|face| face.iter().map(|&i| element.corners[i]).collect()).collect(),
        }
    }

    /// For each point, whether it is a corner of a cell.
    pub fn cell_corners(&self) -> Vec<bool> {
        let mut is_corner = vec![false; self.points.len()];
        self.cells().flat_map(|cell| self.corners(cell)).for_each(|corner| is_corner[corner as usize] = true);
        is_corner
    }

    /// Makes `position` the middle of the edge, or of all diagonals of the face or cell, with the local corners `around`.
    fn set_midpoints(&mut self, corners: &[u32], around: &[usize], position: [f64; 3]) {
        let diagonals: &[[usize; 2]] = match around.len() {
            2 => &[[0, 1]],
            4 => &[[0, 2], [1, 3]],
            _ => &BODY_DIAGONALS,
        };
        for &[a, b] in diagonals {
            self.midpoints.insert(edge_key(corners[around[a]], corners[around[b]]), position);
        }
    }

    /// Records the centres of the faces and of the body of an element that has middle nodes only on its edges.
    fn add_serendipity_centres(&mut self, kind: ElementType, nodes: &[u32]) {
        const ALL: &[usize] = &[0, 1, 2, 3, 4, 5, 6, 7];
        let whole = match kind.shape {
            Shape::Quadrilateral | Shape::Hexahedron => Some(&ALL[..kind.shape.corner_count()]),
            _ => None,
        };
        for around in kind.shape.faces().iter().copied().filter(|face| face.len() == 4).chain(whole) {
            // centre = w Σ middles − ¼ Σ corners, with w = ½ on a face and w = ¼ in a hexahedron
            let weight = 2.0 / around.len() as f64;
            let middles = (kind.shape.corner_count()..).zip(kind.middles);
            let middles = middles.filter(|(_, ends)| ends.iter().all(|end| around.contains(end)));
            let terms = middles.map(|(node, _)| (node, weight)).chain(around.iter().map(|&corner| (corner, -0.25)));
            let centre = terms.fold([0.0; 3], |sum, (node, weight)| {
                from_fn(|k| sum[k] + weight * self.points[nodes[node] as usize][k])
            });
            self.set_midpoints(nodes, around, centre);
        }
    }
}
