//! Halves every edge of a mesh from a file, for `mesh.refinement`. A triangle becomes four, and a tetrahedron eight.
//!
//! The new nodes lie on the quadratic map of their old cell, so the shape of the mesh does not change.

use std::array::from_fn;
use std::collections::HashMap;

use crate::mesh::EDGES;
use crate::point::{between, distance};
use crate::raw::{Midpoints, RawMesh, edge_key, padded};

/// The children of a line and of a triangle. A node is given by the two corners that it lies between.
const HALVES: &[&[[usize; 2]]] = &[&[[0, 0], [0, 1]], &[[0, 1], [1, 1]]];
const QUARTERS: &[&[[usize; 2]]] =
    &[&[[0, 0], [0, 1], [0, 2]], &[[1, 1], [0, 1], [1, 2]], &[[2, 2], [0, 2], [1, 2]], &[[0, 1], [1, 2], [0, 2]]];
/// The children of a tetrahedron: one at each corner, and four around the line between the middles of 01 and 23.
const EIGHTHS: &[&[[usize; 2]]] = &[
    &[[0, 0], [0, 1], [0, 2], [0, 3]],
    &[[1, 1], [0, 1], [1, 2], [1, 3]],
    &[[2, 2], [0, 2], [1, 2], [2, 3]],
    &[[3, 3], [0, 3], [1, 3], [2, 3]],
    &[[0, 1], [2, 3], [0, 2], [0, 3]],
    &[[0, 1], [2, 3], [0, 3], [1, 3]],
    &[[0, 1], [2, 3], [1, 3], [1, 2]],
    &[[0, 1], [2, 3], [1, 2], [0, 2]],
];

pub fn subdivide(mesh: &mut RawMesh) {
    let mut subdivision = Subdivision {
        points: std::mem::take(&mut mesh.points),
        old_midpoints: std::mem::take(&mut mesh.midpoints),
        new_midpoints: Midpoints::default(),
        point_on_edge: HashMap::new(),
    };
    for group in mesh.groups.iter_mut().filter(|group| group.dimension > 0) {
        let mut children = Vec::with_capacity(group.elements.len() << group.dimension);
        for element in &mut group.elements {
            subdivision.add_children(&mut element[..=group.dimension], &mut children);
        }
        group.elements = children;
    }
    mesh.points = subdivision.points;
    mesh.midpoints = subdivision.new_midpoints;
}

struct Subdivision {
    points: Vec<[f64; 3]>,
    old_midpoints: Midpoints<3>,
    new_midpoints: Midpoints<3>,
    /// The new point on each old edge.
    point_on_edge: HashMap<[u32; 2], u32>,
}

impl Subdivision {
    fn add_children(&mut self, corners: &mut [u32], children: &mut Vec<[u32; 4]>) {
        // With sorted corners, a cell that is in several groups has the same children in each.
        corners.sort_unstable();
        if corners.len() == 4 {
            self.choose_shortest_diagonal(corners);
        }
        let edge_count = corners.len() * (corners.len() - 1) / 2;
        let edges = &EDGES[..edge_count];
        let is_curved = edges.iter().any(|&[a, b]| self.old_midpoints.contains_key(&edge_key(corners[a], corners[b])));
        for child in [HALVES, QUARTERS, EIGHTHS][corners.len() - 2] {
            let mut nodes = [0; 4];
            for (node, &[a, b]) in nodes.iter_mut().zip(*child) {
                *node = self.point_between(corners[a], corners[b]);
            }
            children.push(padded(&nodes[..corners.len()]));
            for &[a, b] in edges.iter().filter(|_| is_curved) {
                let mut weights = [0.0; 4];
                [child[a], child[b]].as_flattened().iter().for_each(|&corner| weights[corner] += 0.25);
                let position = self.position_in(corners, edges, weights);
                self.new_midpoints.insert(edge_key(nodes[a], nodes[b]), position);
            }
        }
    }

    /// Reorders a tetrahedron so that its edges 01 and 23 are the opposite ones with the closest middles. The children
    /// then stay well shaped, however often they are subdivided.
    fn choose_shortest_diagonal(&self, corners: &mut [u32]) {
        let length = |[a, b, c, d]: &[u32; 4]| distance(self.midpoint(*a, *b), self.midpoint(*c, *d));
        let orders = [[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 1, 2]].map(|order| order.map(|i| corners[i]));
        let shortest = orders.into_iter().min_by(|a, b| length(a).total_cmp(&length(b)));
        corners.copy_from_slice(&shortest.unwrap_or(orders[0]));
    }

    fn midpoint(&self, a: u32, b: u32) -> [f64; 3] {
        let straight = || between(self.points[a as usize], self.points[b as usize], 0.5);
        self.old_midpoints.get(&edge_key(a, b)).copied().unwrap_or_else(straight)
    }

    fn point_between(&mut self, a: u32, b: u32) -> u32 {
        if a == b {
            return a;
        }
        if let Some(&known) = self.point_on_edge.get(&edge_key(a, b)) {
            return known;
        }
        self.points.push(self.midpoint(a, b));
        let point = self.points.len() as u32 - 1;
        self.point_on_edge.insert(edge_key(a, b), point);
        point
    }

    /// x = Σ λᵢ (2 λᵢ − 1) xᵢ + Σ 4 λᵢ λⱼ xᵢⱼ, for the barycentric coordinates λ = `weights`.
    fn position_in(&self, corners: &[u32], edges: &[[usize; 2]], weights: [f64; 4]) -> [f64; 3] {
        let at_corners =
            corners.iter().zip(weights).map(|(&corner, w)| (w * (2.0 * w - 1.0), self.points[corner as usize]));
        let on_edges =
            edges.iter().map(|&[a, b]| (4.0 * weights[a] * weights[b], self.midpoint(corners[a], corners[b])));
        at_corners.chain(on_edges).fold([0.0; 3], |sum, (weight, point)| from_fn(|k| sum[k] + weight * point[k]))
    }
}
