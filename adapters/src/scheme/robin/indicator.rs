//! The scalar by which a fluid that leads the iteration tells the coupler its residual.
//!
//! preCICE can only measure how much a datum changes between two iterations. So the fluid changes this one by the fraction
//! that its own residual is.

use precice_config::Data;

use crate::{Coupler, Error};

#[derive(Debug, Clone)]
pub struct Indicator {
    /// The index of the mesh on which it is written.
    mesh: usize,
    value: f64,
    at_vertices: Vec<f64>,
    /// Whether the last residual of this window has met the tolerance.
    has_converged: bool,
}

impl Indicator {
    pub fn new(mesh: usize, vertex_count: usize) -> Self {
        Self { mesh, value: 1.0, at_vertices: vec![1.0; vertex_count], has_converged: false }
    }

    /// Changes the indicator by the fraction `residual` of its new value, up or down so that it stays near one.
    pub fn show(&mut self, residual: f64, tolerance: f64) {
        // The coupler must come to the fluid's own verdict, whatever its rounding.
        let share = match residual <= tolerance {
            // The noise of an ill-conditioned mapping has hidden the verdict once, and can hide any change but zero.
            true if self.has_converged => 0.0,
            true => residual.min(0.99 * tolerance),
            false => residual.max(1.01 * tolerance).min(0.5 + tolerance / 2.0),
        };
        self.value /= if self.value > 1.0 { 1.0 + share } else { 1.0 - share };
        self.at_vertices.fill(self.value);
        self.has_converged = residual <= tolerance;
    }

    pub fn finish_window(&mut self) {
        self.has_converged = false;
    }

    pub fn send(&self, coupler: &mut dyn Coupler) -> Result<(), Error> {
        coupler.write(self.mesh, Data::CONVERGENCE_INDICATOR, &self.at_vertices)
    }
}
