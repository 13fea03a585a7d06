//! The neo-Hookean law, for large strains. With `F = I + H`, `J = det F` and `B = F Fᵀ`:
//!
//! ```text
//! W = μ (tr(B - I)/2 - ln J) + λ (J - 1)²/2        P = (μ (B - I) + λ (J - 1) J I) F⁻ᵀ
//! ```

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::Tensor;
use schemars::JsonSchema;
use serde::Deserialize;

use super::law::{Deformation, MaterialLaw};
use super::strain::{neo_hookean_energy, neo_hookean_stress};

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NeoHookean {}

impl MaterialLaw for NeoHookean {
    #[inline(always)]
    fn shear_energy<T: Real, const D: usize>(&self, mu: f64, deformation: Deformation<T, D>) -> T {
        neo_hookean_energy(mu, deformation.h)
    }

    #[inline(always)]
    fn stress<T: Real, const D: usize>(&self, mu: f64, deformation: Deformation<T, D>, tension: T) -> Tensor<T, D> {
        neo_hookean_stress(mu, deformation.h, tension)
    }
}
