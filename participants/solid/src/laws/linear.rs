//! Linear elasticity, for small strains and small rotations:
//!
//! ```text
//! E = (H + Hᵀ)/2        P = 2 μ E + λ tr(E) I
//! ```

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::{Tensor, trace};
use schemars::JsonSchema;
use serde::Deserialize;

use super::law::{Deformation, MaterialLaw};
use super::strain::{contraction, plus_linear_part, scaled_plus_diagonal};

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Linear {}

#[inline(always)]
fn twice_strain<T: Real, const D: usize>(h: &Tensor<T, D>) -> Tensor<T, D> {
    plus_linear_part([[h[0][0].constant(0.0); D]; D], h)
}

impl MaterialLaw for Linear {
    const IS_GEOMETRICALLY_LINEAR: bool = true;

    #[inline(always)]
    fn dilation<T: Real, const D: usize>(h: &Tensor<T, D>) -> T {
        trace(h)
    }

    #[inline(always)]
    fn shear_energy<T: Real, const D: usize>(&self, mu: f64, Deformation { h, .. }: Deformation<T, D>) -> T {
        contraction(&twice_strain(h), &twice_strain(h)) * (mu / 4.0)
    }

    #[inline(always)]
    fn stress<T: Real, const D: usize>(&self, mu: f64, deformation: Deformation<T, D>, tension: T) -> Tensor<T, D> {
        scaled_plus_diagonal(mu, &twice_strain(deformation.h), tension)
    }
}
