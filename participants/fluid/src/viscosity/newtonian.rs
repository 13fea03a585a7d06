//! The Newtonian fluid, whose viscous stress is `μ (∇u + ∇uᵀ)`.

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::Tensor;
use robin_fsi_input::Positive;
use schemars::JsonSchema;
use serde::Deserialize;

use super::law::ViscosityLaw;

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Newtonian {
    /// The constant dynamic viscosity. `viscosity = VALUE` is short for this law.
    pub value: Positive,
}

impl ViscosityLaw for Newtonian {
    fn typical(&self) -> f64 {
        self.value.0
    }

    #[inline(always)]
    fn stress<T: Real, const D: usize>(&self, twice_strain_rate: &Tensor<T, D>) -> Tensor<T, D> {
        let mut stress = *twice_strain_rate;
        for i in 0..D {
            for k in 0..D {
                stress[i][k] = stress[i][k] * self.value.0;
            }
        }
        stress
    }
}
