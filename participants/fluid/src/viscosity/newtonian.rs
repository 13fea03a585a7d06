//! The Newtonian fluid, whose viscosity is constant.

use robin_fsi_fem::Real;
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
    fn typical_shear_rate(&self) -> f64 {
        1.0
    }

    #[inline(always)]
    fn viscosity<T: Real>(&self, square: T) -> T {
        square.constant(self.value.0)
    }
}
