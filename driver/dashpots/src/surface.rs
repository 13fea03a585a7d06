//! The interface surface of the solid: the outer faces that a node set covers, and each node's share of their area.
//! `generate` builds it, and the include file and the tables are written from it.

use std::collections::{BTreeMap, BTreeSet};

use robin_fsi_mesh::deck::ElementType;

use crate::deck::{Deck, NodeNumber};

/// A face counts as lying in a plane of constant z if z varies by less than this fraction of its first edge.
const FLATNESS_TOLERANCE: f64 = 1e-6;
/// Nodes of a slab lie behind each other if their x and y agree to this fraction of the largest coordinate.
const COLUMN_TOLERANCE: f64 = 1e-9;

type Triangle = [NodeNumber; 3];

/// The solid's interface, as triangles and as lumped areas.
pub struct InterfaceSurface {
    /// The area that each node stands for. The areas sum to that of the surface.
    pub nodal_areas: BTreeMap<NodeNumber, f64>,
    pub triangles: Vec<Triangle>,
}

impl InterfaceSurface {
    /// Builds the surface that `node_set` covers. Every node of the set must be in `deck`.
    ///
    /// A slab is a mesh, extruded along z, that stands for a 2D solid. Its front and back are no part of the interface.
    pub fn new(deck: &Deck, node_set: &BTreeSet<NodeNumber>, is_slab: bool) -> Self {
        let mut surface = Self { nodal_areas: BTreeMap::new(), triangles: Vec::new() };
        for face in outer_faces(deck, node_set) {
            if !(is_slab && face.has_constant_z(deck)) {
                surface.add_face(deck, &face);
            }
        }
        if is_slab {
            surface.average_areas_along_z(deck);
        }
        surface
    }

    /// Adds a face. The corners of a linear face share its area equally. On a quadratic face, the three nodes of each
    /// triangle share that triangle's area, so that every node gets a positive area.
    fn add_face(&mut self, deck: &Deck, face: &Face) {
        for triangle in face.triangulate(deck) {
            let area = triangle_area(deck, triangle);
            // A collapsed element has triangles without area.
            if area > 0.0 {
                let nodes = if face.is_linear() { &face.corners[..] } else { &triangle[..] };
                for &node in nodes {
                    *self.nodal_areas.entry(node).or_default() += area / nodes.len() as f64;
                }
                self.triangles.push(triangle);
            }
        }
    }

    /// Gives equal areas to nodes that lie behind each other along z, because they get equal parts of a 2D force.
    fn average_areas_along_z(&mut self, deck: &Deck) {
        let largest_coordinate =
            self.nodal_areas.keys().map(|node| deck.position(*node).xy().amax()).fold(f64::MIN_POSITIVE, f64::max);
        let grid_spacing = COLUMN_TOLERANCE * largest_coordinate;
        let mut columns = BTreeMap::<[i64; 2], Vec<&mut f64>>::new();
        for (node, area) in &mut self.nodal_areas {
            let position = deck.position(*node);
            let grid_point = [position.x, position.y].map(|coordinate| (coordinate / grid_spacing).round() as i64);
            columns.entry(grid_point).or_default().push(area);
        }
        for column in columns.into_values() {
            let mean = column.iter().map(|area| **area).sum::<f64>() / column.len() as f64;
            for area in column {
                *area = mean;
            }
        }
    }
}

/// A triangular or quadrilateral face of an element.
struct Face {
    /// The corner nodes, in order around the face.
    corners: Vec<NodeNumber>,
    /// The mid-edge node that follows each corner. A linear face has none.
    mid_edge_nodes: Vec<NodeNumber>,
}

impl Face {
    /// The face with the given local corners of an element with these `nodes`.
    /// It is linear unless `node_set` has all its mid-edge nodes.
    fn new(kind: ElementType, nodes: &[NodeNumber], local_corners: &[usize], node_set: &BTreeSet<NodeNumber>) -> Self {
        let corners = local_corners.iter().map(|&corner| nodes[corner]).collect();
        let mut mid_edge_nodes = Vec::new();
        for (index, &corner) in local_corners.iter().enumerate() {
            let next_corner = local_corners[(index + 1) % local_corners.len()];
            if let Some(local_node) = kind.mid_edge_node(corner, next_corner) {
                mid_edge_nodes.push(nodes[local_node]);
            }
        }
        if !mid_edge_nodes.iter().all(|node| node_set.contains(node)) {
            mid_edge_nodes.clear();
        }
        Self { corners, mid_edge_nodes }
    }

    fn is_linear(&self) -> bool {
        self.mid_edge_nodes.is_empty()
    }

    fn has_constant_z(&self, deck: &Deck) -> bool {
        let first = deck.position(self.corners[0]);
        let second = deck.position(self.corners[1]);
        let tolerance = FLATNESS_TOLERANCE * (second - first).norm();
        self.corners.iter().all(|corner| (deck.position(*corner).z - first.z).abs() <= tolerance)
    }

    /// Splits the face into triangles. A quadratic face has one at each corner, around the polygon of its mid-edge nodes.
    fn triangulate(&self, deck: &Deck) -> Vec<Triangle> {
        let count = self.corners.len();
        let mut triangles = Vec::new();
        for (index, &following) in self.mid_edge_nodes.iter().enumerate() {
            let preceding = self.mid_edge_nodes[(index + count - 1) % count];
            triangles.push([self.corners[index], following, preceding]);
        }
        let polygon = if self.is_linear() { &self.corners } else { &self.mid_edge_nodes };
        if let [a, b, c, d] = polygon[..] {
            // A quadrilateral is split along the diagonal that is shorter when seen along z.
            let length_in_plane = |from, to| (deck.position(to) - deck.position(from)).xy().norm();
            if length_in_plane(a, c) <= length_in_plane(b, d) {
                triangles.extend([[a, b, c], [a, c, d]]);
            } else {
                triangles.extend([[a, b, d], [b, c, d]]);
            }
        } else {
            triangles.push([polygon[0], polygon[1], polygon[2]]);
        }
        triangles
    }
}

/// The faces that belong to only one element, and whose corners are all in `node_set`.
fn outer_faces(deck: &Deck, node_set: &BTreeSet<NodeNumber>) -> impl Iterator<Item = Face> {
    let mut faces_by_corners = BTreeMap::new();
    for element in deck.mesh.elements.values() {
        let Some(kind) = element.kind.filter(|kind| kind.shape.dimension() == 3) else { continue };
        for local_corners in kind.shape.faces() {
            if !local_corners.iter().all(|&corner| node_set.contains(&element.nodes[corner])) {
                continue;
            }
            let face = Face::new(kind, &element.nodes, local_corners, node_set);
            let corners: BTreeSet<NodeNumber> = face.corners.iter().copied().collect();
            // A face that turns up a second time lies between two elements.
            if faces_by_corners.remove(&corners).is_none() {
                faces_by_corners.insert(corners, face);
            }
        }
    }
    faces_by_corners.into_values()
}

/// The area of a triangle: `|(b - a) × (c - a)| / 2`.
fn triangle_area(deck: &Deck, triangle: Triangle) -> f64 {
    let [a, b, c] = triangle.map(|node| deck.position(node));
    (b - a).cross(&(c - a)).norm() / 2.0
}
