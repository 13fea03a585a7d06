//! Reduces a mesh to few enough flat triangles to draw: a 2D mesh itself, or a plane cut through a 3D one.

use std::collections::{BTreeMap, HashMap};

use robin_fsi_mesh::point::{between, bounds};

use crate::cut_plane::CutPlane;

/// A section has at most this many points. The page numbers them in 16 bits.
const MAX_POINTS: usize = 12_000;
pub const NODES_PER_TRIANGLE: usize = 6;
pub const NODES_PER_TETRAHEDRON: usize = 10;

/// The linear triangles into which the nodes of a quadratic one divide it.
const SUB_TRIANGLES: [[usize; 3]; 4] = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]];
/// The linear tetrahedra into which the nodes of a quadratic one divide it.
const SUB_TETRAHEDRA: [[usize; 4]; 8] =
    [[0, 4, 6, 7], [4, 1, 5, 8], [6, 5, 2, 9], [7, 8, 9, 3], [4, 6, 7, 8], [4, 6, 8, 5], [6, 7, 8, 9], [6, 8, 5, 9]];

/// A point of a [`Section`]. It lies on the straight line between two nodes of the mesh, which may be the same one.
#[derive(Clone, Copy)]
pub struct SectionPoint {
    nodes: [usize; 2],
    /// The fraction of the way from the first node to the second.
    fraction: f64,
}

impl SectionPoint {
    /// The value at this point of a `field` that is given at the nodes.
    pub fn interpolate<const N: usize>(&self, field: &[[f64; N]]) -> [f64; N] {
        between(field[self.nodes[0]], field[self.nodes[1]], self.fraction)
    }
}

/// The triangles on which one participant's fields are drawn.
#[derive(Default)]
pub struct Section {
    pub points: Vec<SectionPoint>,
    /// The corners of each triangle, as indices into `points`.
    pub triangles: Vec<[usize; 3]>,
}

impl Section {
    /// The section of a 2D mesh. `cells` lists the nodes of its quadratic triangles, and `nodes` their positions.
    pub fn of_triangles(cells: &[u32], nodes: &[[f64; 3]]) -> Self {
        // A fine mesh is drawn without the nodes on its edges.
        let sub_triangles: &[[usize; 3]] = if nodes.len() <= MAX_POINTS { &SUB_TRIANGLES } else { &[[0, 1, 2]] };
        let mut builder = SectionBuilder::default();
        for cell in cells.chunks_exact(NODES_PER_TRIANGLE) {
            for corners in sub_triangles {
                let corners = corners.map(|local| cell[local] as usize);
                builder.add_triangle(corners.map(|node| SectionPoint { nodes: [node, node], fraction: 0.0 }));
            }
        }
        builder.section.coarsened_to_fit(nodes, CutPlane::XY)
    }

    /// The cut of `plane` through a 3D mesh. `cells` lists the nodes of its quadratic tetrahedra, and `nodes` their
    /// positions.
    pub fn of_tetrahedra(cells: &[u32], nodes: &[[f64; 3]], plane: CutPlane) -> Self {
        let height = |node: usize| plane.height(nodes[node]);
        let crossing =
            |[a, b]: [usize; 2]| SectionPoint { nodes: [a, b], fraction: height(a) / (height(a) - height(b)) };
        let mut builder = SectionBuilder::default();
        for cell in cells.chunks_exact(NODES_PER_TETRAHEDRON) {
            let count_above = cell.iter().filter(|&&node| height(node as usize) > 0.0).count();
            if count_above == 0 || count_above == cell.len() {
                continue;
            }
            for corners in SUB_TETRAHEDRA {
                let corners = corners.map(|local| cell[local] as usize);
                let (above, below): (Vec<usize>, Vec<usize>) = corners.iter().partition(|&&node| height(node) > 0.0);
                // The cut is a triangle or a quadrilateral, whose corners lie on the edges that cross the plane.
                let triangles: &[[[usize; 2]; 3]] = match (&above[..], &below[..]) {
                    (&[a], &[b, c, d]) => &[[[a, b], [a, c], [a, d]]],
                    (&[a, b, c], &[d]) => &[[[a, d], [b, d], [c, d]]],
                    (&[a, b], &[c, d]) => &[[[a, c], [a, d], [b, d]], [[a, c], [b, d], [b, c]]],
                    _ => &[],
                };
                for edges in triangles {
                    builder.add_triangle(edges.map(crossing));
                }
            }
        }
        builder.section.coarsened_to_fit(nodes, plane)
    }

    /// The edges on the section's boundary, as pairs of indices into `points`.
    pub fn outline(&self) -> Vec<[usize; 2]> {
        let mut triangle_counts = BTreeMap::new();
        for &[a, b, c] in &self.triangles {
            for [start, end] in [[a, b], [b, c], [c, a]] {
                *triangle_counts.entry([start.min(end), start.max(end)]).or_insert(0) += 1;
            }
        }
        triangle_counts.retain(|_, count| *count == 1);
        triangle_counts.into_keys().collect()
    }

    /// Merges the points in the squares of ever coarser grids, until at most [`MAX_POINTS`] are left.
    fn coarsened_to_fit(mut self, nodes: &[[f64; 3]], plane: CutPlane) -> Self {
        let [low, high] = bounds(nodes.iter().map(|&node| plane.project(node)));
        let extent = f64::max(high[0] - low[0], high[1] - low[1]);
        let mut spacing = extent.max(f64::MIN_POSITIVE) / 2000.0;
        while self.points.len() > MAX_POINTS {
            self = self.merged(|point| {
                let position = plane.project(point.interpolate(nodes));
                [0, 1].map(|axis| ((position[axis] - low[axis]) / spacing).round() as i64)
            });
            spacing *= 1.3;
        }
        self
    }

    /// Merges the points that have the same `grid_square`, and drops the triangles that collapse.
    fn merged(&self, grid_square: impl Fn(&SectionPoint) -> [i64; 2]) -> Self {
        let mut merged = Self::default();
        let mut index_of_square = HashMap::new();
        let mut new_indices = Vec::new();
        for point in &self.points {
            new_indices.push(*index_of_square.entry(grid_square(point)).or_insert_with(|| merged.add_point(*point)));
        }
        for triangle in &self.triangles {
            let [a, b, c] = triangle.map(|corner| new_indices[corner]);
            if a != b && b != c && c != a {
                merged.triangles.push([a, b, c]);
            }
        }
        merged
    }

    /// Adds a point, and returns its index.
    fn add_point(&mut self, point: SectionPoint) -> usize {
        self.points.push(point);
        self.points.len() - 1
    }
}

/// Builds a [`Section`] whose triangles share the points that lie between the same two nodes.
#[derive(Default)]
struct SectionBuilder {
    section: Section,
    point_indices: HashMap<[usize; 2], usize>,
}

impl SectionBuilder {
    fn add_triangle(&mut self, corners: [SectionPoint; 3]) {
        let index_of = |point: SectionPoint| {
            *self.point_indices.entry(point.nodes).or_insert_with(|| self.section.add_point(point))
        };
        let triangle = corners.map(index_of);
        self.section.triangles.push(triangle);
    }
}

#[cfg(test)]
mod tests {
    use robin_fsi_mesh::point::{determinant, difference, distance};

    use super::*;

    #[test]
    fn the_cut_through_a_tetrahedron_has_the_exact_area_and_outline() {
        let mut nodes = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        for [a, b] in [[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]] {
            nodes.push(between(nodes[a], nodes[b], 0.5));
        }
        let plane = CutPlane::choose(&[vec![[[0.0; 3], [1.0, 1.0, 0.5]]]], [0.0; 3]);
        let section = Section::of_tetrahedra(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9], &nodes, plane);
        let position = |point: usize| plane.project(section.points[point].interpolate(&nodes));
        let area = |&[a, b, c]: &[usize; 3]| {
            determinant([b, c].map(|corner| difference(position(corner), position(a)))).abs() / 2.0
        };
        let leg = plane.height([0.0, 0.0, 1.0]);
        assert!((section.triangles.iter().map(area).sum::<f64>() - leg * leg / 2.0).abs() < 1e-12);
        let perimeter: f64 = section.outline().iter().map(|&[a, b]| distance(position(a), position(b))).sum();
        assert!((perimeter - leg * (2.0 + 2_f64.sqrt())).abs() < 1e-12);
    }
}
