//! What a viscosity law supplies.

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::Tensor;
use robin_fsi_input::{Place, Result};

/// A law is a struct of its constants, whose fields are the keys of `viscosity = { model = "…" }`.
pub trait ViscosityLaw {
    /// Refuses constants that make no sense. `place` is that of the law's table.
    fn check(&self, _place: &Place) -> Result<()> {
        Ok(())
    }

    /// A typical dynamic viscosity. The preconditioner, the upwinding and `check` use it, and expressions see it as
    /// `viscosity`.
    fn typical(&self) -> f64;

    /// The viscous stress for `twice_strain_rate = ∇u + ∇uᵀ`. It must be `#[inline(always)]`, and have a derivative
    /// for a fluid at rest too. The Jacobian follows by automatic differentiation.
    fn stress<T: Real, const D: usize>(&self, twice_strain_rate: &Tensor<T, D>) -> Tensor<T, D>;
}
