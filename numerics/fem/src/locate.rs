//! Finds the cell that holds a point.

use std::array::from_fn;

use robin_fsi_mesh::point::{bounds, difference, distance};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::tensor::dot;
use crate::{Point, Space};

/// How far outside a cell, in its own heights, a point still counts as on its surface.
const SLACK: f64 = 0.02;

/// Finds the cell that holds a point.
pub struct Locator<'a, const D: usize> {
    space: &'a Space<D>,
    boxes: RTree<GeomWithData<Rectangle<[f64; D]>, usize>>,
}

impl<'a, const D: usize> Locator<'a, D> {
    pub fn new(space: &'a Space<D>) -> Self {
        let boxes = (0..space.cell_count()).map(|cell| {
            let [low, high] = bounds(space.cell(cell).iter().map(|&node| space.nodes[node as usize]));
            let margin = 0.1 * distance(low, high);
            GeomWithData::new(Rectangle::from_corners(low.map(|x| x - margin), high.map(|x| x + margin)), cell)
        });
        Self { space, boxes: RTree::bulk_load(boxes.collect()) }
    }

    /// The point at the reference coordinates `position`.
    pub fn locate(&self, position: [f64; D]) -> Option<Point<'a, D>> {
        let depth = |point: &Point<D>| point.at[..=D].iter().copied().fold(f64::INFINITY, f64::min);
        let candidates = self.boxes.locate_all_at_point(position).filter_map(|found| self.invert(found.data, position));
        candidates.filter(|point| depth(point) >= -SLACK).max_by(|a, b| depth(a).total_cmp(&depth(b)))
    }

    /// Newton's method on the cell's map. A straight cell takes one step.
    fn invert(&self, cell: usize, position: [f64; D]) -> Option<Point<'a, D>> {
        let mut at = from_fn(|vertex| if vertex <= D { 1.0 / (D + 1) as f64 } else { 0.0 });
        for _ in 0..20 {
            let point = self.space.point(&self.space.nodes, cell, at);
            let miss = difference(position, point.position);
            let step: [f64; 4] = from_fn(|v| if v <= D { dot(&point.barycentric_gradient(v), &miss) } else { 0.0 });
            at = from_fn(|vertex| at[vertex] + step[vertex]);
            if dot(&step, &step) < 1e-16 {
                return Some(self.space.point(&self.space.nodes, cell, at));
            }
        }
        None
    }
}
