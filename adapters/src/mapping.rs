//! The two consistent mappings of the embedded coupler: the nearest vertex, and the nearest point of the surface.

use std::array::from_fn;

use nalgebra::Vector3;
use rstar::{AABB, PointDistance, RTree, RTreeObject};

pub type Point = [f64; 3];

/// The vector from `b` to `a`.
pub fn difference(a: Point, b: Point) -> Vector3<f64> {
    Vector3::from(a) - Vector3::from(b)
}

pub fn distance(a: Point, b: Point) -> f64 {
    difference(a, b).norm()
}

/// A point of a mesh, as a weighted sum of vertices.
#[derive(Debug, Clone, Copy)]
pub struct Projection {
    pub vertices: [usize; 3],
    pub weights: [f64; 3],
    pub distance: f64,
}

/// A triangle. A segment repeats its last vertex, and a lone vertex itself.
struct Simplex {
    vertices: [usize; 3],
    corners: [Point; 3],
}

impl Simplex {
    fn project(&self, point: Point) -> Projection {
        let with = |weights: [f64; 3]| {
            let nearest = from_fn(|k| (0..3).map(|i| weights[i] * self.corners[i][k]).sum());
            Projection { vertices: self.vertices, weights, distance: distance(nearest, point) }
        };
        let on_edge = |i: usize| {
            let j = (i + 1) % 3;
            let along = difference(self.corners[j], self.corners[i]);
            let fraction = difference(point, self.corners[i]).dot(&along) / along.dot(&along).max(f64::MIN_POSITIVE);
            let mut weights = [0.0; 3];
            (weights[i], weights[j]) = (1.0 - fraction.clamp(0.0, 1.0), fraction.clamp(0.0, 1.0));
            with(weights)
        };
        let [u, v, w] = [self.corners[1], self.corners[2], point].map(|p| difference(p, self.corners[0]));
        let gram = u.dot(&u) * v.dot(&v) - u.dot(&v).powi(2);
        let s = (v.dot(&v) * u.dot(&w) - u.dot(&v) * v.dot(&w)) / gram;
        let t = (u.dot(&u) * v.dot(&w) - u.dot(&v) * u.dot(&w)) / gram;
        if self.vertices[1] != self.vertices[2] && s > 0.0 && t > 0.0 && s + t < 1.0 {
            return with([1.0 - s - t, s, t]);
        }
        (1..3).map(on_edge).fold(on_edge(0), |best, next| if next.distance < best.distance { next } else { best })
    }
}

impl RTreeObject for Simplex {
    type Envelope = AABB<Point>;

    fn envelope(&self) -> AABB<Point> {
        AABB::from_points(&self.corners)
    }
}

impl PointDistance for Simplex {
    fn distance_2(&self, point: &Point) -> f64 {
        self.project(*point).distance.powi(2)
    }
}

/// Finds the nearest point of a mesh.
pub struct Projector(RTree<Simplex>);

impl Projector {
    /// Onto the surface; for a mesh without facets, onto its vertices.
    /// Projects onto the `facets` between the `points`, or onto the points themselves if there are no facets.
    pub fn new<'a>(points: &[Point], facets: impl Iterator<Item = &'a [usize]>) -> Self {
        let facets: Vec<_> = facets.map(|facet| from_fn(|i| facet[i.min(facet.len() - 1)])).collect();
        if facets.is_empty() { Self::onto_vertices(points) } else { Self::onto(points, facets) }
    }

    pub fn onto_vertices(points: &[Point]) -> Self {
        Self::onto(points, (0..points.len()).map(|vertex| [vertex; 3]).collect())
    }

    fn onto(points: &[Point], simplices: Vec<[usize; 3]>) -> Self {
        let simplex = |vertices: [usize; 3]| Simplex { vertices, corners: vertices.map(|vertex| points[vertex]) };
        Self(RTree::bulk_load(simplices.into_iter().map(simplex).collect()))
    }

    pub fn project(&self, point: Point) -> Option<Projection> {
        self.0.nearest_neighbor_iter(point).next().map(|simplex| simplex.project(point))
    }
}

/// Interpolates `source` at `projections`. Both fields have the same number of components.
pub fn interpolate(projections: &[Projection], source: &[f64], target: &mut [f64]) {
    let components = target.len() / projections.len().max(1);
    for (found, values) in projections.iter().zip(target.chunks_exact_mut(components.max(1))) {
        for (k, value) in values.iter_mut().enumerate() {
            *value = (0..3).map(|i| found.weights[i] * source[components * found.vertices[i] + k]).sum();
        }
    }
}

/// Adds to `target` the transpose of [`interpolate`] times `source`, whose sum it keeps.
pub fn distribute(projections: &[Projection], source: &[f64], target: &mut [f64]) {
    let components = source.len() / projections.len().max(1);
    for (found, values) in projections.iter().zip(source.chunks_exact(components.max(1))) {
        for (k, value) in values.iter().enumerate() {
            (0..3).for_each(|i| target[components * found.vertices[i] + k] += found.weights[i] * value);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::InterfaceMesh;

    #[test]
    fn a_point_projects_onto_a_triangles_face_edge_or_corner() {
        let mesh = InterfaceMesh::new(3, vec![0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 2.0, 0.0], vec![0, 1, 2]).unwrap();
        for (point, weights, distance) in [
            ([0.5, 1.0, 3.0], [0.25, 0.25, 0.5], 3.0),
            ([0.5, -4.0, 3.0], [0.75, 0.25, 0.0], 5.0),
            ([0.0, 5.0, 0.0], [0.0, 0.0, 1.0], 3.0),
        ] {
            let found = mesh.projector().project(point).unwrap();
            assert_eq!((found.weights, found.distance), (weights, distance));
        }
    }
}
