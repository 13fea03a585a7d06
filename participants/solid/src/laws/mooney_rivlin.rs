//! The Mooney-Rivlin law. With `F = I + H`, `J = det F` and `B = F Fᵀ`:
//!
//! ```text
//! W = c₁₀ (tr(B - I) - 2 ln J) + c₀₁ (tr(B⁻¹ - I) + 2 ln J) + λ (J - 1)²/2
//! P = (2 c₁₀ (B - I) + 2 c₀₁ (I - B⁻¹) + λ (J - 1) J I) F⁻ᵀ
//! ```
//!
//! For `J = 1` this is the classical `c₁₀ (I₁ - 3) + c₀₁ (I₂ - 3)`, because `I₂ = J² tr B⁻¹`.

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::{Tensor, inverse_transpose, plus_identity, times_transpose, trace, transpose};
use robin_fsi_input::{Finite, Place, Result};
use schemars::JsonSchema;
use serde::Deserialize;

use super::law::{Deformation, MaterialLaw};
use super::strain::{left_strain, neo_hookean_energy, neo_hookean_stress, volume_change};

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct MooneyRivlin {
    /// The factor of `I₁ - 3` in the energy. The shear modulus is `2 (c10 + c01)`, so give only `poisson` or `lambda` beside the law.
    c10: Finite,
    /// The factor of `I₂ - 3` in the energy.
    c01: Finite,
}

/// Returns `I - B⁻¹ = F⁻ᵀ F⁻¹ (B - I)`, and `F⁻ᵀ`.
#[inline(always)]
fn inverse_strain<T: Real, const D: usize>(h: &Tensor<T, D>) -> (Tensor<T, D>, Tensor<T, D>) {
    let (inverse_transposed, _) = inverse_transpose(&plus_identity(h));
    (times_transpose(&times_transpose(&inverse_transposed, &inverse_transposed), &left_strain(h)), inverse_transposed)
}

impl MaterialLaw for MooneyRivlin {
    fn check(&self, place: &Place) -> Result<()> {
        if self.c10.0 + self.c01.0 <= 0.0 {
            return Err(place.at("c10").error("the shear modulus is not positive").help("make c10 + c01 > 0"));
        }
        Ok(())
    }

    fn shear_modulus(&self) -> Option<f64> {
        Some(2.0 * (self.c10.0 + self.c01.0))
    }

    #[inline(always)]
    fn shear_energy<T: Real, const D: usize>(&self, _: f64, Deformation { h, .. }: Deformation<T, D>) -> T {
        let second_part = (volume_change(h) + 1.0).ln() * 2.0 - trace(&inverse_strain(h).0);
        neo_hookean_energy(2.0 * self.c10.0, h) + second_part * self.c01.0
    }

    #[inline(always)]
    fn stress<T: Real, const D: usize>(&self, _: f64, deformation: Deformation<T, D>, tension: T) -> Tensor<T, D> {
        let mut stress = neo_hookean_stress(2.0 * self.c10.0, deformation.h, tension);
        let (strain, inverse_transposed) = inverse_strain(deformation.h);
        let second_part = times_transpose(&strain, &transpose(&inverse_transposed));
        for i in 0..D {
            for k in 0..D {
                stress[i][k] = stress[i][k] + second_part[i][k] * (2.0 * self.c01.0);
            }
        }
        stress
    }
}
