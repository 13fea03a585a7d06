//! The power law `μ = K γ̇^(n - 1)`. Its shear rate is taken as `√(γ̇² + γ̇₀²)`, so that a fluid at rest has a viscosity.

use robin_fsi_fem::Real;
use robin_fsi_input::Positive;
use schemars::JsonSchema;
use serde::Deserialize;

use super::law::ViscosityLaw;

const DEFAULT_LEAST_SHEAR_RATE: f64 = 1e-3;

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PowerLaw {
    /// The consistency `K`, which is the viscosity at a shear rate of 1.
    consistency: Positive,
    /// The power-law index `n`, which is below 1 for a fluid that thins.
    n: Positive,
    /// The shear rate below which the viscosity no longer changes. Default: 0.001.
    least_shear_rate: Option<Positive>,
}

impl ViscosityLaw for PowerLaw {
    fn typical_shear_rate(&self) -> f64 {
        1.0
    }

    #[inline(always)]
    fn viscosity<T: Real>(&self, square: T) -> T {
        let least = self.least_shear_rate.unwrap_or(Positive(DEFAULT_LEAST_SHEAR_RATE)).0;
        (square + least * least).powf((self.n.0 - 1.0) / 2.0) * self.consistency.0
    }
}
