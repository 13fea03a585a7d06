//! Finds the points of a second file, such as one of markers or of a face, among those of the mesh.

use std::cell::OnceCell;
use std::collections::HashMap;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::point::{bounds, distance, norm, position_key};

/// Two files may round a coordinate differently, to single precision or to six digits.
const RELATIVE_TOLERANCE: f64 = 1e-5;

pub struct PointFinder<'a> {
    points: &'a [[f64; 3]],
    tolerance: f64,
    /// These two are built only if they are needed.
    by_position: OnceCell<HashMap<[u64; 3], u32>>,
    tree: OnceCell<RTree<GeomWithData<[f64; 3], u32>>>,
}

impl<'a> PointFinder<'a> {
    pub fn new(points: &'a [[f64; 3]]) -> Self {
        let [low, high] = bounds(points.iter().copied());
        let tolerance = RELATIVE_TOLERANCE * norm(low).max(norm(high));
        Self { points, tolerance, by_position: OnceCell::new(), tree: OnceCell::new() }
    }

    /// The index of the mesh's point at each of `positions`.
    pub fn find_all(&self, positions: &[[f64; 3]]) -> Vec<Option<u32>> {
        positions.iter().enumerate().map(|(index, &position)| self.find(position, index)).collect()
    }

    /// The index of the mesh's point at `position`. The `likely` index is tried first, which tells apart two points at
    /// one position.
    pub fn find(&self, position: [f64; 3], likely: usize) -> Option<u32> {
        if self.points.get(likely) == Some(&position) {
            return Some(likely as u32);
        }
        let by_position =
            self.by_position.get_or_init(|| self.points.iter().copied().map(position_key).zip(0..).collect());
        if let Some(&index) = by_position.get(&position_key(position)) {
            return Some(index);
        }
        // The tree cannot compare distances that overflow.
        if !(self.tolerance.is_finite() && norm(position) <= 2.0 * self.tolerance / RELATIVE_TOLERANCE) {
            return None;
        }
        let indexed = || self.points.iter().zip(0..).map(|(&point, index)| GeomWithData::new(point, index)).collect();
        let nearest = self.tree.get_or_init(|| RTree::bulk_load(indexed())).nearest_neighbor(position)?;
        (distance(*nearest.geom(), position) <= self.tolerance).then_some(nearest.data)
    }
}
