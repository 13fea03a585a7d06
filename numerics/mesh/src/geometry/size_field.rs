//! The edge length that `triangulate.rs` aims at, as a function of position.

use super::curve::Outline;
use crate::point::{between, distance};

/// h(x) = min(h_max, minᵢ (hᵢ + growth · |x − xᵢ|)) / refinement, where edge i of the curves has its middle at xᵢ and
/// the length hᵢ, and h_max is the largest hᵢ.
pub struct SizeField {
    /// The middle and the length of each edge of the curves, before refinement.
    sources: Vec<([f64; 2], f64)>,
    largest: f64,
    growth: f64,
    refinement: f64,
}

impl SizeField {
    pub fn new(unrefined: &Outline, growth: f64, refinement: f64) -> Self {
        let ends = unrefined.edges.iter().map(|edge| edge.ends.map(|end| unrefined.points[end]));
        let sources: Vec<_> = ends.map(|[a, b]| (between(a, b, 0.5), distance(a, b))).collect();
        let largest = sources.iter().map(|&(_, size)| size).fold(0.0, f64::max);
        Self { sources, largest, growth, refinement }
    }

    pub fn at(&self, point: [f64; 2]) -> f64 {
        let grown = self.sources.iter().map(|&(source, size)| size + self.growth * distance(source, point));
        grown.fold(self.largest, f64::min) / self.refinement
    }

    /// A lower bound on the number of triangles that fill `area`.
    pub fn fewest_triangles(&self, area: f64) -> f64 {
        2.0 * area * (self.refinement / self.largest).powi(2)
    }
}
