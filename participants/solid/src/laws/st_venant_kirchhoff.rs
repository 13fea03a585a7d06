//! The St. Venant-Kirchhoff law, for small strains and large rotations:
//!
//! ```text
//! E = (H + Hᵀ + Hᵀ H)/2        P = (I + H) (2 μ E + λ tr(E) I)
//! ```

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::{Tensor, plus_identity, times_transpose, transpose};
use schemars::JsonSchema;
use serde::Deserialize;

use super::law::{Lame, MaterialLaw};
use super::strain::{hooke_energy, hooke_stress, plus_linear_part};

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
    fn energy<T: Real, const D: usize>(&self, lame: Lame, h: &Tensor<T, D>) -> T {
        hooke_energy(lame, &twice_strain(h))
    }

    #[inline(always)]
    fn stress<T: Real, const D: usize>(&self, lame: Lame, h: &Tensor<T, D>) -> Tensor<T, D> {
        // Hooke's stress is symmetric, so its transpose is itself.
        times_transpose(&plus_identity(h), &hooke_stress(lame, &twice_strain(h)))
    }
}
