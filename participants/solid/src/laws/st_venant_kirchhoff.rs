//! The St. Venant-Kirchhoff law, for small strains and large rotations:
//!
//! ```text
//! E = (H + Hᵀ + Hᵀ H)/2        P = (I + H) (2 μ E + λ tr(E) I)
//! ```

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::{Tensor, plus_identity, times_transpose, trace, transpose};
use schemars::JsonSchema;
use serde::Deserialize;

use super::law::{Deformation, MaterialLaw};
use super::strain::{contraction, plus_linear_part, scaled_plus_diagonal};

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct StVenantKirchhoff {}

#[inline(always)]
fn twice_strain<T: Real, const D: usize>(h: &Tensor<T, D>) -> Tensor<T, D> {
    let h_transposed = transpose(h);
    plus_linear_part(times_transpose(&h_transposed, &h_transposed), h)
}

impl MaterialLaw for StVenantKirchhoff {
    #[inline(always)]
    fn dilation<T: Real, const D: usize>(h: &Tensor<T, D>) -> T {
        trace(&twice_strain(h)) * 0.5
    }

    #[inline(always)]
    fn shear_energy<T: Real, const D: usize>(&self, mu: f64, Deformation { h, .. }: Deformation<T, D>) -> T {
        contraction(&twice_strain(h), &twice_strain(h)) * (mu / 4.0)
    }

    #[inline(always)]
    fn stress<T: Real, const D: usize>(&self, mu: f64, deformation: Deformation<T, D>, tension: T) -> Tensor<T, D> {
        let h = deformation.h;
        // Hooke's stress is symmetric, so its transpose is itself.
        times_transpose(&plus_identity(h), &scaled_plus_diagonal(mu, &twice_strain(h), tension))
    }
}
