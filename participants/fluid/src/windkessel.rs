//! The vessels beyond an outlet, as three elements. With the outflow `Q`, the outlet's pressure is
//!
//! ```text
//! p = R_p Q + P,    C dP/dt = Q - (P - p_d) / R_d
//! ```
//!
//! Both are solved with the flow, so that no resistance limits the step.

use robin_fsi_input::{Finite, Place, Positive, Result};
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Windkessel {
    /// The proximal resistance, a pressure per flow rate. It may be zero.
    proximal: Finite,
    /// A volume per pressure. It may be zero.
    compliance: Finite,
    /// The distal resistance.
    distal: Positive,
    /// The pressure beyond that.
    #[serde(default)]
    distal_pressure: Finite,
    /// The pressure in the compliance at the start. By default the distal one.
    initial_pressure: Option<Finite>,
}

impl Windkessel {
    pub fn check(self, place: &Place) -> Result<Self> {
        match [("proximal", self.proximal.0), ("compliance", self.compliance.0)].into_iter().find(|key| key.1 < 0.0) {
            Some((key, _)) => Err(place.at(key).error("a negative value would make energy").help("give zero or more")),
            None => Ok(self),
        }
    }

    pub fn initial_pressure(&self) -> f64 {
        self.initial_pressure.unwrap_or(self.distal_pressure).0
    }

    /// `P` at the end of a step, whose rate is `(P - base) / size`.
    pub fn stored_pressure(&self, base: f64, size: f64, outflow: f64) -> f64 {
        let (storing, draining) = (self.compliance.0 / size, 1.0 / self.distal.0);
        (outflow + storing * base + draining * self.distal_pressure.0) / (storing + draining)
    }

    /// How the outlet's pressure grows with the outflow within such a step.
    pub fn resistance(&self, size: f64) -> f64 {
        self.proximal.0 + 1.0 / (self.compliance.0 / size + 1.0 / self.distal.0)
    }
}
