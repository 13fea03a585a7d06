//! Checks the constants of a material, and turns either pair of elastic constants into the Lamé parameters.

use robin_fsi_input::{Finite, Place, Positive, Result};

use crate::laws::Lame;

/// The keys of one table that give the stiffness.
#[derive(Clone, Copy)]
pub struct ElasticConstants {
    pub mu: Option<Positive>,
    pub lambda: Option<Finite>,
    pub young: Option<Positive>,
    pub poisson: Option<Finite>,
}

impl ElasticConstants {
    /// Takes the constants that these lack from `defaults`, but not those of a pair that these do not use.
    pub fn or(mut self, defaults: Self) -> Self {
        let uses_lame = self.mu.is_some() || self.lambda.is_some();
        let uses_young = self.young.is_some() || self.poisson.is_some();
        if !uses_young {
            self.mu = self.mu.or(defaults.mu);
            self.lambda = self.lambda.or(defaults.lambda);
        }
        if !uses_lame {
            self.young = self.young.or(defaults.young);
            self.poisson = self.poisson.or(defaults.poisson);
        }
        self
    }

    /// `place` is that of the table.
    pub fn to_lame(self, place: &Place) -> Result<Lame> {
        match (self.mu, self.lambda, self.young, self.poisson) {
            (Some(Positive(mu)), Some(Finite(lambda)), None, None) => {
                if 3.0 * lambda + 2.0 * mu <= 0.0 {
                    let error = place.at("lambda").error("the bulk modulus is not positive");
                    return Err(error.help("make lambda > -2 mu / 3"));
                }
                Ok(Lame { mu, lambda })
            }
            (None, None, Some(Positive(young)), Some(Finite(poisson))) => {
                if poisson <= -1.0 || poisson >= 0.5 {
                    let error = place.at("poisson").error("Poisson's ratio must lie strictly between -1 and 0.5");
                    return Err(error.help("for a nearly incompressible solid, use 0.49 or 0.499"));
                }
                let mu = young / (2.0 * (1.0 + poisson));
                let lambda = young * poisson / ((1.0 + poisson) * (1.0 - 2.0 * poisson));
                Ok(Lame { mu, lambda })
            }
            _ => {
                let error = place.at(self.first_given_key()).error("the stiffness needs one whole pair of constants");
                Err(error.help("give either `mu` and `lambda`, or `young` and `poisson`"))
            }
        }
    }

    fn first_given_key(self) -> &'static str {
        match self {
            Self { young: Some(_), .. } => "young",
            Self { mu: Some(_), .. } => "mu",
            Self { lambda: Some(_), .. } => "lambda",
            _ => "poisson",
        }
    }
}

/// Checks the coefficient of a restoring or a damping force.
pub fn not_negative(value: Finite, place: &Place) -> Result<f64> {
    if value.0 < 0.0 {
        return Err(place.error("a negative value pushes the solid away").help("give zero or more"));
    }
    Ok(value.0)
}
