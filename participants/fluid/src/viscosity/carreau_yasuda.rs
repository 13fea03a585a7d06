//! The law of Carreau and Yasuda, `μ = μ∞ + (μ₀ - μ∞) (1 + (λ γ̇)^a)^((n - 1)/a)`.

use robin_fsi_fem::Real;
use robin_fsi_input::{Finite, Place, Positive, Result};
use schemars::JsonSchema;
use serde::Deserialize;

use super::law::{TYPICAL_RATE_TIMES_TIME, ViscosityLaw, check_limit};

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CarreauYasuda {
    /// The viscosity `μ₀` at rest.
    zero: Positive,
    /// The viscosity `μ∞` at very high shear rates.
    infinite: Finite,
    /// The time constant `λ`.
    time: Positive,
    /// The exponent `a` of the transition. Default: 2, which gives Carreau's law.
    a: Option<Positive>,
    /// The power-law index `n`, which is below 1 for a fluid that thins.
    n: Positive,
}

impl ViscosityLaw for CarreauYasuda {
    fn check(&self, place: &Place) -> Result<()> {
        if self.n.0 > 1.0 && self.infinite.0 > self.zero.0 {
            return Err(place.at("n").error("the viscosity would become negative").help("give at most 1"));
        }
        check_limit(self.infinite, place)
    }

    fn typical_shear_rate(&self) -> f64 {
        TYPICAL_RATE_TIMES_TIME / self.time.0
    }

    #[inline(always)]
    fn viscosity<T: Real>(&self, square: T) -> T {
        let a = self.a.unwrap_or(Positive(2.0)).0;
        let transition = (square * (self.time.0 * self.time.0)).powf(a / 2.0) + 1.0;
        transition.powf((self.n.0 - 1.0) / a) * (self.zero.0 - self.infinite.0) + self.infinite.0
    }
}
