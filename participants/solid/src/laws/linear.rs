//! Linear elasticity, for small strains and small rotations:
//!
//! ```text
//! E = (H + Hᵀ)/2        P = 2 μ E + λ tr(E) I
//! ```

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::Tensor;
use schemars::JsonSchema;
use serde::Deserialize;

use super::law::{Lame, MaterialLaw};
use super::strain::{hooke_energy, hooke_stress, plus_linear_part};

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
    fn energy<T: Real, const D: usize>(&self, lame: Lame, h: &Tensor<T, D>) -> T {
        hooke_energy(lame, &twice_strain(h))
    }

    #[inline(always)]
    fn stress<T: Real, const D: usize>(&self, lame: Lame, h: &Tensor<T, D>) -> Tensor<T, D> {
        hooke_stress(lame, &twice_strain(h))
    }
}
