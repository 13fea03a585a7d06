//! The faces and edges of CalculiX's solid elements, by local node number. The deck's reader looks the shapes up, and
//! the interface surface is built from their faces.

/// The topology of one kind of solid element. The corner nodes come first, and then the mid-edge nodes.
pub struct ElementShape {
    /// The number of nodes, which is also the number in the element's name, as in C3D10.
    pub node_count: usize,
    /// The corners of each face, in order around the face.
    pub faces: &'static [&'static [usize]],
    /// The two corners of each edge, in the order of the mid-edge nodes. A linear element lists none.
    edges: &'static [[usize; 2]],
}

const TETRAHEDRON_FACES: &[&[usize]] = &[&[0, 1, 2], &[0, 1, 3], &[1, 2, 3], &[0, 2, 3]];
const TETRAHEDRON_EDGES: &[[usize; 2]] = &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]];
const WEDGE_FACES: &[&[usize]] = &[&[0, 1, 2], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]];
const WEDGE_EDGES: &[[usize; 2]] = &[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]];
const BRICK_FACES: &[&[usize]] =
    &[&[0, 1, 2, 3], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7]];
const BRICK_EDGES: &[[usize; 2]] =
    &[[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]];

static SHAPES: [ElementShape; 6] = [
    ElementShape { node_count: 4, faces: TETRAHEDRON_FACES, edges: &[] },
    ElementShape { node_count: 6, faces: WEDGE_FACES, edges: &[] },
    ElementShape { node_count: 8, faces: BRICK_FACES, edges: &[] },
    ElementShape { node_count: 10, faces: TETRAHEDRON_FACES, edges: TETRAHEDRON_EDGES },
    ElementShape { node_count: 15, faces: WEDGE_FACES, edges: WEDGE_EDGES },
    ElementShape { node_count: 20, faces: BRICK_FACES, edges: BRICK_EDGES },
];

impl ElementShape {
    /// The shape of an element type in capitals, such as `C3D8R`, or `None` if the type is no known solid element.
    pub fn of_type(element_type: &str) -> Option<&'static Self> {
        let digits = element_type.strip_prefix("C3D")?.trim_end_matches(char::is_alphabetic);
        let node_count: usize = digits.parse().ok()?;
        SHAPES.iter().find(|shape| shape.node_count == node_count)
    }

    /// The local number of the node between two corners, or `None` if the element is linear.
    pub fn mid_edge_node(&self, first: usize, second: usize) -> Option<usize> {
        let edge = self.edges.iter().position(|&edge| edge == [first, second] || edge == [second, first])?;
        let corner_count = self.node_count - self.edges.len();
        Some(corner_count + edge)
    }
}
