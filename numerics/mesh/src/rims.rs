//! The rims of a part of a mesh's surface, such as the edges of a vessel's wall at its inlet and its outlets.

use std::collections::{BTreeMap, BTreeSet};

use crate::mesh::{Facet, Mesh};
use crate::point::distance;

impl<const D: usize> Mesh<D> {
    /// The edges of a triangular `facet`, or the ends of a segment, each by its ascending vertices.
    pub(crate) fn ridges(&self, facet: Facet) -> impl Iterator<Item = Vec<u32>> {
        let vertices = self.facet_vertices(facet);
        (0..D).map(move |left_out| [&vertices[..left_out], &vertices[left_out + 1..]].concat())
    }

    /// The ridges that only one of the `facets` has.
    pub(crate) fn rim_ridges(&self, facets: &[Facet]) -> BTreeSet<Vec<u32>> {
        let mut rim = BTreeSet::new();
        for ridge in facets.iter().flat_map(|&facet| self.ridges(facet)) {
            if !rim.remove(&ridge) {
                rim.insert(ridge);
            }
        }
        rim
    }

    /// The vertices of each connected piece of the rim of the `facets`, the longest piece first.
    pub fn rims(&self, facets: &[Facet]) -> Vec<Vec<u32>> {
        let mut neighbours = BTreeMap::<u32, Vec<u32>>::new();
        for ridge in self.rim_ridges(facets) {
            ridge.iter().for_each(|&vertex| neighbours.entry(vertex).or_default().extend(&ridge));
        }
        let mut pieces = Vec::new();
        while let Some(&first) = neighbours.keys().next() {
            let mut piece = Vec::new();
            let mut length = 0.0;
            let mut waiting = vec![first];
            while let Some(vertex) = waiting.pop() {
                let Some(around) = neighbours.remove(&vertex) else { continue };
                let position = |vertex: u32| self.vertices[vertex as usize];
                length += around.iter().map(|&other| distance(position(vertex), position(other))).sum::<f64>();
                piece.push(vertex);
                waiting.extend(around);
            }
            pieces.push((length, piece));
        }
        pieces.sort_by(|a, b| b.0.total_cmp(&a.0));
        pieces.into_iter().map(|(_, piece)| piece).collect()
    }
}
