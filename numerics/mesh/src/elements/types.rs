//! The types of element that mesh files have: a shape, and the order of the nodes that follow its corners.

use super::shape::Shape::{self, Hexahedron, Line, Point, Prism, Pyramid, Quadrilateral, Tetrahedron, Triangle};

/// A linear or a quadratic element.
#[derive(Debug, Clone, Copy)]
pub struct ElementType {
    pub shape: Shape,
    /// For each further node, the corners in whose middle it lies: two of an edge, four around a face, or all eight.
    pub middles: &'static [&'static [usize]],
}

impl ElementType {
    pub const fn linear(shape: Shape) -> Self {
        Self { shape, middles: &[] }
    }

    pub fn node_count(self) -> usize {
        self.shape.corner_count() + self.middles.len()
    }

    /// The local number of the node between two corners, or `None` if the element is linear.
    pub fn mid_edge_node(self, first: usize, second: usize) -> Option<usize> {
        let index = self.middles.iter().position(|&ends| ends == [first, second] || ends == [second, first])?;
        Some(self.shape.corner_count() + index)
    }

    /// The type of this `shape` that has `node_count` nodes in VTK's order, which XDMF and Abaqus share.
    pub fn in_vtk_order(shape: Shape, node_count: usize) -> Option<Self> {
        Self::with_count(shape, node_count, vtk_middles(shape))
    }

    /// The type of this `shape` that has `node_count` nodes in Gmsh's order.
    pub fn in_gmsh_order(shape: Shape, node_count: usize) -> Option<Self> {
        Self::with_count(shape, node_count, gmsh_middles(shape))
    }

    /// An element has none of its `middles`, those on its edges, or all.
    fn with_count(shape: Shape, node_count: usize, middles: &'static [&'static [usize]]) -> Option<Self> {
        let count = node_count.checked_sub(shape.corner_count())?;
        let edge_count = middles.iter().filter(|corners| corners.len() == 2).count();
        [0, edge_count, middles.len()].contains(&count).then(|| Self { shape, middles: &middles[..count] })
    }
}

#[rustfmt::skip]
fn vtk_middles(shape: Shape) -> &'static [&'static [usize]] {
    match shape {
        Point | Shape::Polygon | Shape::Polyhedron => &[],
        Line => &[&[0, 1]],
        Triangle => &[&[0, 1], &[1, 2], &[2, 0]],
        Quadrilateral => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0], &[0, 1, 2, 3]],
        Tetrahedron => &[&[0, 1], &[1, 2], &[2, 0], &[0, 3], &[1, 3], &[2, 3]],
        Pyramid => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0], &[0, 4], &[1, 4], &[2, 4], &[3, 4], &[0, 1, 2, 3]],
        Prism => &[
            &[0, 1], &[1, 2], &[2, 0], &[3, 4], &[4, 5], &[5, 3], &[0, 3], &[1, 4], &[2, 5],
            &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5],
        ],
        Hexahedron => &[
            &[0, 1], &[1, 2], &[2, 3], &[3, 0], &[4, 5], &[5, 6], &[6, 7], &[7, 4], &[0, 4], &[1, 5], &[2, 6], &[3, 7],
            &[0, 3, 7, 4], &[1, 2, 6, 5], &[0, 1, 5, 4], &[3, 2, 6, 7], &[0, 1, 2, 3], &[4, 5, 6, 7],
            &[0, 1, 2, 3, 4, 5, 6, 7],
        ],
    }
}

#[rustfmt::skip]
fn gmsh_middles(shape: Shape) -> &'static [&'static [usize]] {
    match shape {
        Tetrahedron => &[&[0, 1], &[1, 2], &[2, 0], &[3, 0], &[3, 2], &[3, 1]],
        Pyramid => &[&[0, 1], &[0, 3], &[0, 4], &[1, 2], &[1, 4], &[2, 3], &[2, 4], &[3, 4], &[0, 1, 2, 3]],
        Prism => &[
            &[0, 1], &[0, 2], &[0, 3], &[1, 2], &[1, 4], &[2, 5], &[3, 4], &[3, 5], &[4, 5],
            &[0, 1, 4, 3], &[0, 2, 5, 3], &[1, 2, 5, 4],
        ],
        Hexahedron => &[
            &[0, 1], &[0, 3], &[0, 4], &[1, 2], &[1, 5], &[2, 3], &[2, 6], &[3, 7], &[4, 5], &[4, 7], &[5, 6], &[6, 7],
            &[0, 1, 2, 3], &[0, 1, 5, 4], &[0, 3, 7, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[4, 5, 6, 7],
            &[0, 1, 2, 3, 4, 5, 6, 7],
        ],
        _ => vtk_middles(shape),
    }
}
