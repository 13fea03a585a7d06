//! The mesh on which a participant exchanges data.

use rstar::RTree;

use crate::mapping::{Point, Projector, difference, distance};
use crate::{Error, Gap};

/// The vertices at which a participant reads and writes, and the straight facets between them.
#[derive(Debug, Clone, PartialEq)]
pub struct InterfaceMesh {
    dimensions: usize,
    coordinates: Vec<f64>,
    facets: Vec<usize>,
    areas: Vec<f64>,
}

impl InterfaceMesh {
    /// `coordinates` has `dimensions` numbers for each vertex. `facets` has as many vertex indices for each segment
    /// (2D) or triangle (3D), and may be empty.
    pub fn new(dimensions: usize, coordinates: Vec<f64>, facets: Vec<usize>) -> Result<Self, Error> {
        let sound = [2, 3].contains(&dimensions)
            && coordinates.len().is_multiple_of(dimensions)
            && facets.len().is_multiple_of(dimensions)
            && coordinates.iter().all(|x| x.is_finite())
            && facets.iter().all(|&vertex| vertex < coordinates.len() / dimensions);
        let fault = "an interface mesh needs 2 or 3 finite coordinates a vertex, and as many of its vertices a facet";
        if !sound {
            return Err(Error::Coupler(fault.to_owned()));
        }
        let mut mesh = Self { dimensions, coordinates, facets, areas: Vec::new() };
        mesh.areas = mesh.vertex_areas();
        Ok(mesh)
    }

    pub(crate) fn projector(&self) -> Projector {
        Projector::new(&self.points(), self.facets())
    }

    fn vertex_areas(&self) -> Vec<f64> {
        let points = self.points();
        let mut areas = vec![if self.facets.is_empty() { 1.0 } else { 0.0 }; points.len()];
        for facet in self.facets() {
            let [u, v] = [facet[1], facet[self.dimensions - 1]].map(|end| difference(points[end], points[facet[0]]));
            let area = match self.dimensions {
                2 => u.norm(),
                _ => u.cross(&v).norm() / 2.0,
            };
            facet.iter().for_each(|&vertex| areas[vertex] += area / self.dimensions as f64);
        }
        areas
    }

    /// The mesh of the ascending `vertices`, with the facets that lie among them, and the areas that they have here.
    /// It is what a rank registers of the facets around the vertices that it owns.
    pub fn restricted(&self, vertices: &[usize]) -> Result<Self, Error> {
        if !vertices.is_sorted() || vertices.last().is_some_and(|&last| last >= self.vertex_count()) {
            return Err(Error::Coupler("the vertices to keep must be ascending, and of this mesh".to_owned()));
        }
        let point = |vertex: &usize| &self.coordinates[self.dimensions * vertex..][..self.dimensions];
        let kept = |facet: &[usize]| facet.iter().map(|v| vertices.binary_search(v).ok()).collect::<Option<Vec<_>>>();
        Ok(Self {
            dimensions: self.dimensions,
            coordinates: vertices.iter().flat_map(point).copied().collect(),
            facets: self.facets().filter_map(kept).flatten().collect(),
            areas: vertices.iter().map(|&vertex| self.areas[vertex]).collect(),
        })
    }

    /// The area of each vertex, which is an equal share of the facets around it. It is one in a mesh without facets.
    pub fn areas(&self) -> &[f64] {
        &self.areas
    }

    /// The area of each entry of a vector field.
    pub(crate) fn areas_by_entry(&self) -> Vec<f64> {
        self.areas.iter().flat_map(|&area| std::iter::repeat_n(area, self.dimensions)).collect()
    }

    /// Whether `other` has the same vertices, in any order.
    pub fn matches(&self, other: &Self) -> bool {
        let projector = Projector::onto_vertices(&other.points());
        let spacing = 1.0 / (self.dimensions - 1) as f64;
        let is_shared = |(point, area): (Point, &f64)| {
            projector.project(point).is_some_and(|found| found.distance <= 1e-8 * area.powf(spacing))
        };
        self.vertex_count() == other.vertex_count() && self.points().into_iter().zip(&self.areas).all(is_shared)
    }

    /// The number of coordinates of a vertex, which is 2 or 3.
    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.coordinates.len() / self.dimensions
    }

    /// The coordinates, vertex by vertex.
    pub fn coordinates(&self) -> &[f64] {
        &self.coordinates
    }

    /// The vertices of each facet.
    pub fn facets(&self) -> impl Iterator<Item = &[usize]> {
        self.facets.chunks_exact(self.dimensions)
    }

    pub(crate) fn points(&self) -> Vec<Point> {
        let padded = |point: &[f64]| std::array::from_fn(|k| point.get(k).copied().unwrap_or(0.0));
        self.coordinates.chunks_exact(self.dimensions).map(padded).collect()
    }

    /// The largest distance of a vertex of `other` from this surface.
    pub fn distance_of(&self, other: &Self) -> f64 {
        let projector = self.projector();
        let distance = |point| projector.project(point).map_or(f64::INFINITY, |found| found.distance);
        other.points().into_iter().map(distance).fold(0.0, f64::max)
    }

    /// Checks that every vertex of `other` lies on this surface, as well as meshes of their fineness can: within half
    /// the local distance between the vertices of the coarser one.
    pub fn check_covers(&self, other: &Self) -> Result<(), Gap> {
        let own = self.points();
        let others = other.points();
        let projector = self.projector();
        let own_tree = RTree::bulk_load(own.clone());
        let other_tree = RTree::bulk_load(others.clone());
        let spacing = |tree: &RTree<Point>, vertex: Point| {
            let nearest = tree.nearest_neighbor_iter(vertex).take(self.dimensions + 1);
            nearest.map(|&neighbour| distance(neighbour, vertex)).fold(0.0, f64::max)
        };
        let gaps = others.iter().filter_map(|&point| {
            let Some(found) = projector.project(point) else { return Some((point, f64::INFINITY)) };
            let allowed = spacing(&own_tree, own[found.vertices[0]]).max(spacing(&other_tree, point)) / 2.0;
            (found.distance > allowed).then_some((point, found.distance))
        });
        match gaps.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((point, distance)) => Err(Gap { point: point[..self.dimensions].to_vec(), distance }),
            None => Ok(()),
        }
    }
}
