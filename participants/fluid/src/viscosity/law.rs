//! What a viscosity law supplies.

use robin_fsi_fem::Real;
use robin_fsi_input::{Finite, Place, Result};

/// A law is a struct of its constants, whose fields are the keys of `viscosity = { model = "…" }`.
pub trait ViscosityLaw {
    /// Refuses constants that make no sense. `place` is that of the law's table.
    fn check(&self, _place: &Place) -> Result<()> {
        Ok(())
    }

    /// A typical shear rate. The preconditioner, Womersley's profile and `check` use the viscosity there, and expressions
    /// see it as `viscosity`.
    fn typical_shear_rate(&self) -> f64;

    /// The dynamic viscosity for the `square` of the shear rate, `2 D:D`, which is positive. It must be
    /// `#[inline(always)]`. The Jacobian follows by automatic differentiation.
    fn viscosity<T: Real>(&self, square: T) -> T;
}

/// A law with a time constant is typically sheared at this multiple of its inverse, as blood is in an artery.
pub const TYPICAL_RATE_TIMES_TIME: f64 = 100.0;

/// Checks the viscosity `infinite`, which a law approaches at high shear rates. `place` is that of the law's table.
pub fn check_limit(infinite: Finite, place: &Place) -> Result<()> {
    if infinite.0 < 0.0 {
        return Err(place.at("infinite").error("a viscosity cannot be negative").help("give zero or more"));
    }
    Ok(())
}
