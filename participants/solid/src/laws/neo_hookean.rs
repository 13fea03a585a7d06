//! The compressible neo-Hookean law, for large strains. With `F = I + H`, `J = det F` and `B = F Fᵀ`:
//!
//! ```text
//! W = μ (tr(B - I)/2 - ln J) + λ (J - 1)²/2        P = (μ (B - I) + λ (J - 1) J I) F⁻ᵀ
//! ```

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::{Tensor, inverse_transpose, plus_identity, times_transpose, trace, transpose};
use schemars::JsonSchema;
use serde::Deserialize;

use super::law::{Lame, MaterialLaw};
use super::strain::{dilation, plus_linear_part, scaled_plus_diagonal};

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NeoHookean {}

/// The tensor `B - I`.
#[inline(always)]
fn twice_strain<T: Real, const D: usize>(h: &Tensor<T, D>) -> Tensor<T, D> {
    plus_linear_part(times_transpose(h, h), h)
}

impl MaterialLaw for NeoHookean {
    #[inline(always)]
    fn energy<T: Real, const D: usize>(&self, lame: Lame, h: &Tensor<T, D>) -> T {
        let dilation = dilation(h);
        let shear_part = trace(&twice_strain(h)) * 0.5 - (dilation + 1.0).ln();
        shear_part * lame.mu + dilation * dilation * (lame.lambda / 2.0)
    }

    #[inline(always)]
    fn stress<T: Real, const D: usize>(&self, lame: Lame, h: &Tensor<T, D>) -> Tensor<T, D> {
        let dilation = dilation(h);
        let kirchhoff = scaled_plus_diagonal(lame.mu, &twice_strain(h), dilation * (dilation + 1.0) * lame.lambda);
        let (inverse_transposed, _) = inverse_transpose(&plus_identity(h));
        times_transpose(&kirchhoff, &transpose(&inverse_transposed))
    }
}
