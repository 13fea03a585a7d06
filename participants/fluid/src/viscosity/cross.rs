//! Cross's law, `μ = μ∞ + (μ₀ - μ∞) / (1 + (λ γ̇)^m)`.

use robin_fsi_fem::Real;
use robin_fsi_input::{Finite, Place, Positive, Result};
use schemars::JsonSchema;
use serde::Deserialize;

use super::law::{TYPICAL_RATE_TIMES_TIME, ViscosityLaw, check_limit};

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Cross {
    /// The viscosity `μ₀` at rest.
    zero: Positive,
    /// The viscosity `μ∞` at very high shear rates.
    infinite: Finite,
    /// The time constant `λ`.
    time: Positive,
    /// The exponent `m`.
    m: Positive,
}

impl ViscosityLaw for Cross {
    fn check(&self, place: &Place) -> Result<()> {
        check_limit(self.infinite, place)
    }

    fn typical_shear_rate(&self) -> f64 {
        TYPICAL_RATE_TIMES_TIME / self.time.0
    }

    #[inline(always)]
    fn viscosity<T: Real>(&self, square: T) -> T {
        let transition = (square * (self.time.0 * self.time.0)).powf(self.m.0 / 2.0) + 1.0;
        square.constant(self.zero.0 - self.infinite.0) / transition + self.infinite.0
    }
}
