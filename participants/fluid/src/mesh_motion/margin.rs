//! Tells when the linear motion's cells must be checked. A check costs about as much as one of the flow's residuals, so
//! most windows should do without.

use robin_fsi_mesh::point::distance;

/// The linear motion has failed when it leaves a cell less than this fraction of its volume.
pub const LEAST_RATIO: f64 = 0.2;

pub struct Margin<const D: usize> {
    /// The interface's displacement at the last check, and the least volume ratio there.
    checked: Vec<[f64; D]>,
    ratio: f64,
    /// The largest distance from there at the last call of `is_safe`, and the one between the last two checks.
    distance: f64,
    last_distance: f64,
    /// The largest change of the ratio per distance so far.
    slope: f64,
    pub least_height: f64,
}

impl<const D: usize> Margin<D> {
    pub fn new(interface_nodes: usize) -> Self {
        let checked = vec![[0.0; D]; interface_nodes];
        Self { checked, ratio: 0.0, distance: 0.0, last_distance: 0.0, slope: 0.0, least_height: 0.0 }
    }

    /// How far this rank's part of the interface is from where it was at the last check.
    pub fn distance_to(&self, target: &[[f64; D]]) -> f64 {
        target.iter().zip(&self.checked).map(|(&value, &checked)| distance(value, checked)).fold(0.0, f64::max)
    }

    /// Whether the cells are sound if no node of the interface has moved farther than `distance`.
    pub fn is_safe(&mut self, distance: f64) -> bool {
        self.distance = distance;
        let margin = self.ratio - LEAST_RATIO;
        // A cell's strain is at most a few times the interface's motion over the cell's height.
        let is_certain = 4.0 * distance < margin * self.least_height;
        let is_as_before = distance < 2.0 * self.last_distance && 2.0 * self.slope * distance < margin;
        is_certain || is_as_before
    }

    /// Takes note of the least volume `ratio` with the interface at `target`, which `is_safe` was last asked about.
    pub fn record(&mut self, target: &[[f64; D]], ratio: f64) {
        if self.distance > 0.0 && self.ratio > 0.0 {
            self.slope = self.slope.max((ratio - self.ratio).abs() / self.distance);
            self.last_distance = self.distance;
        }
        self.checked.copy_from_slice(target);
        self.ratio = ratio;
        self.distance = 0.0;
    }
}
