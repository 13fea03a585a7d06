//! The shapes of elements, and their faces.

/// The shape of an element. Its corners are in the order that VTK, Gmsh and Abaqus share, up to a reflection.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Point,
    Line,
    Triangle,
    Quadrilateral,
    Polygon,
    Tetrahedron,
    Pyramid,
    Prism,
    Hexahedron,
    Polyhedron,
}

impl Shape {
    pub fn dimension(self) -> usize {
        match self {
            Self::Point => 0,
            Self::Line => 1,
            Self::Triangle | Self::Quadrilateral | Self::Polygon => 2,
            _ => 3,
        }
    }

    /// The number of corners, which is zero if the shape does not fix it.
    pub fn corner_count(self) -> usize {
        match self {
            Self::Polygon | Self::Polyhedron => 0,
            Self::Point => 1,
            Self::Line => 2,
            Self::Triangle => 3,
            Self::Quadrilateral | Self::Tetrahedron => 4,
            Self::Pyramid => 5,
            Self::Prism => 6,
            Self::Hexahedron => 8,
        }
    }

    /// The corners of each face, or of each edge of a 2D shape. All faces turn the same way when seen from outside, and
    /// they are in the order of Abaqus's labels S1, S2 and so on.
    pub fn faces(self) -> &'static [&'static [usize]] {
        match self {
            Self::Point | Self::Line | Self::Polygon | Self::Polyhedron => &[],
            Self::Triangle => &[&[0, 1], &[1, 2], &[2, 0]],
            Self::Quadrilateral => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
            Self::Tetrahedron => &[&[0, 1, 2], &[0, 3, 1], &[1, 3, 2], &[2, 3, 0]],
            Self::Pyramid => &[&[0, 1, 2, 3], &[0, 4, 1], &[1, 4, 2], &[2, 4, 3], &[3, 4, 0]],
            Self::Prism => &[&[0, 1, 2], &[3, 5, 4], &[0, 3, 4, 1], &[1, 4, 5, 2], &[2, 5, 3, 0]],
            Self::Hexahedron => {
                &[&[0, 1, 2, 3], &[4, 7, 6, 5], &[0, 4, 5, 1], &[1, 5, 6, 2], &[2, 6, 7, 3], &[3, 7, 4, 0]]
            }
        }
    }
}

/// An element without its middle nodes.
#[derive(Debug, Clone, Copy)]
pub struct Element {
    pub shape: Shape,
    /// The indices of the points. A polygon or a polyhedron has only one entry, the index of its outline in the mesh.
    pub corners: [u32; 8],
}

impl Element {
    pub fn new(shape: Shape, corners: &[u32]) -> Self {
        Self { shape, corners: std::array::from_fn(|i| corners.get(i).copied().unwrap_or(0)) }
    }
}
