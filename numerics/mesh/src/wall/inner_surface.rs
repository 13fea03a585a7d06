//! The part of the lumen's surface from which the wall grows, with its own numbering of the vertices.

use std::collections::BTreeSet;

use nalgebra::Vector3;

use crate::mesh::{Facet, Mesh};
use crate::point::in_space;

pub struct InnerSurface<const D: usize> {
    /// Each vertex's number in the lumen's mesh, in ascending order.
    pub vertices: Vec<u32>,
    pub positions: Vec<Vector3<f64>>,
    /// The corners of each facet, in ascending order, and its unit normal, which points out of the lumen.
    pub facets: Vec<[usize; D]>,
    pub normals: Vec<Vector3<f64>>,
    /// The facets that meet at each vertex.
    pub facets_at: Vec<Vec<usize>>,
    pub rim: Vec<RimPiece>,
}

/// An edge of the surface's rim, or in 2D one of its ends.
pub struct RimPiece {
    /// Its `D - 1` corners, in ascending order.
    pub corners: Vec<usize>,
    /// The facet of the lumen that lies beyond it, such as one of an inlet, and its normal.
    pub beyond: Facet,
    pub normal: Vector3<f64>,
}

impl<const D: usize> InnerSurface<D> {
    pub fn new(lumen: &Mesh<D>, facets: &[Facet]) -> Self {
        let vertices: BTreeSet<u32> = facets.iter().flat_map(|&facet| lumen.facet_vertices(facet)).collect();
        let vertices: Vec<u32> = vertices.into_iter().collect();
        let own = |vertex: u32| vertices.partition_point(|&other| other < vertex);
        let normal = |facet: Facet| Vector3::from(lumen.centre_and_normal(facet)[1]);
        let corners: Vec<[usize; D]> = facets.iter().map(|&facet| lumen.facet_vertices(facet).map(own)).collect();
        let mut facets_at = vec![Vec::new(); vertices.len()];
        for (facet, corners) in corners.iter().enumerate() {
            corners.iter().for_each(|&corner| facets_at[corner].push(facet));
        }
        let mut rim_ridges = lumen.rim_ridges(facets);
        let mut rim = Vec::new();
        for &beyond in lumen.surface.iter().filter(|facet| facets.binary_search(facet).is_err()) {
            for ridge in lumen.ridges(beyond).filter(|ridge| rim_ridges.remove(ridge)) {
                rim.push(RimPiece { corners: ridge.into_iter().map(own).collect(), beyond, normal: normal(beyond) });
            }
        }
        Self {
            positions: vertices.iter().map(|&vertex| in_space(lumen.vertices[vertex as usize])).collect(),
            facets: corners,
            normals: facets.iter().map(|&facet| normal(facet)).collect(),
            facets_at,
            rim,
            vertices,
        }
    }
}

/// The simplices of the prism over the ascending `corners`. Each of their vertices is a corner, and 0 for the prism's bottom
/// or 1 for its top. Two prisms split the side that they share in the same way.
pub fn split_prism(corners: &[usize]) -> impl Iterator<Item = Vec<(usize, usize)>> {
    (0..corners.len()).map(|rising| {
        let bottom = corners[..=rising].iter().map(|&corner| (corner, 0));
        bottom.chain(corners[rising..].iter().map(|&corner| (corner, 1))).collect()
    })
}
