//! Terms of the equations, on parts of the boundary, that depend on the unknown.

use robin_fsi_solvers::vector::add_scaled;

use crate::{FollowerTerm, NormalFlux, Space, Surface};

/// The term `coefficient ∫ u·v`, as in a Robin condition.
pub struct RobinTerm {
    pub surface: Surface,
    pub coefficient: f64,
}

/// The term `coefficient ∫ u·n ∫ v·n`, which is a pressure in proportion to the flux through the boundary.
pub struct FluxTerm<const D: usize> {
    pub flux: NormalFlux<D>,
    pub coefficient: f64,
}

#[derive(Default)]
pub struct BoundaryTerms<const D: usize> {
    pub robin_terms: Vec<RobinTerm>,
    pub flux_terms: Vec<FluxTerm<D>>,
    /// These are the only terms that are not linear.
    pub follower_terms: Vec<FollowerTerm<D>>,
    /// A flux term would fill a dense block of the matrix. So the kept inverse leaves these terms out, and the formula
    /// of Sherman and Morrison adds one after the other. This is that inverse, applied to each term's unit load.
    pub(crate) flux_responses: Vec<Vec<f64>>,
}

impl<const D: usize> BoundaryTerms<D> {
    /// Adds a Robin term, and returns its index in `robin_terms`.
    pub fn add_robin_term(&mut self, surface: Surface, coefficient: f64) -> usize {
        self.robin_terms.push(RobinTerm { surface, coefficient });
        self.robin_terms.len() - 1
    }

    /// Adds a flux term, and returns its index in `flux_terms`.
    pub fn add_flux_term(&mut self, flux: NormalFlux<D>, coefficient: f64) -> usize {
        self.flux_terms.push(FluxTerm { flux, coefficient });
        self.flux_terms.len() - 1
    }

    /// Adds the linear terms.
    pub(crate) fn add_to_residual(&self, space: &Space<D>, unknown: &[[f64; D]], residual: &mut [[f64; D]]) {
        for RobinTerm { surface, coefficient } in &self.robin_terms {
            surface.add_mass_product(residual, *coefficient, unknown);
        }
        for FluxTerm { flux, coefficient } in &self.flux_terms {
            flux.add_normal_load(residual, coefficient * flux.outflow(space, unknown));
        }
    }

    /// Turns a solution without the flux terms into one with them.
    pub(crate) fn correct(&self, space: &Space<D>, solution: &mut [f64]) {
        for (FluxTerm { flux, coefficient }, response) in self.flux_terms.iter().zip(&self.flux_responses) {
            let of_solution = coefficient * flux.outflow(space, space.split(solution).0);
            let of_response = coefficient * flux.outflow(space, space.split(response).0);
            add_scaled(solution, -of_solution / (1.0 + of_response), response);
        }
    }
}
