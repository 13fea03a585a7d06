//! Terms of the equations, on parts of the boundary, that are linear in the unknown.

use robin_fsi_solvers::vector::add_scaled;

use crate::{Opening, Space, Surface};

#[derive(Default)]
pub struct BoundaryTerms<const D: usize> {
    /// `coefficient ∫ u·v`
    pub drags: Vec<(Surface, f64)>,
    /// `resistance ∫ u·n ∫ v·n`
    pub outlets: Vec<(Opening<D>, f64)>,
    /// An outlet would fill a block of the matrix. So the kept inverse leaves them out, and is corrected for one after
    /// the other by the formula of Sherman and Morrison. These are its answers to their loads.
    pub(crate) answers: Vec<Vec<f64>>,
}

impl<const D: usize> BoundaryTerms<D> {
    pub(crate) fn add(&self, space: &Space<D>, unknown: &[[f64; D]], residual: &mut [[f64; D]]) {
        self.drags.iter().for_each(|(surface, coefficient)| surface.add_drag(residual, *coefficient, unknown));
        for (opening, resistance) in &self.outlets {
            opening.add_normal_load(residual, resistance * opening.outflow(space, unknown));
        }
    }

    /// Turns a solution without the outlets into one with them.
    pub(crate) fn correct(&self, space: &Space<D>, solution: &mut [f64]) {
        for ((opening, resistance), answer) in self.outlets.iter().zip(&self.answers) {
            let [flow, own] =
                [&*solution, answer].map(|vector| resistance * opening.outflow(space, space.split(vector).0));
            add_scaled(solution, -flow / (1.0 + own), answer);
        }
    }
}
