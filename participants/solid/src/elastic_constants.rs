//! Checks the constants of a material, and turns its elastic constants into the Lamé parameters.

use robin_fsi_input::{Finite, Place, Positive, Result};

use crate::laws::Lame;

/// The ratio `λ/μ` of an incompressible material. Its pressure then has one solution, even if it is held all around.
const INCOMPRESSIBLE_RATIO: f64 = 1e9;

/// The keys of one table that give the stiffness.
#[derive(Clone, Copy)]
pub struct ElasticConstants {
    pub mu: Option<Positive>,
    pub lambda: Option<Finite>,
    pub young: Option<Positive>,
    pub poisson: Option<Finite>,
}

impl ElasticConstants {
    /// Takes from `defaults` the modulus if these have none, and likewise the compressibility.
    pub fn or(mut self, defaults: Self) -> Self {
        if self.mu.is_none() && self.young.is_none() {
            self.mu = defaults.mu;
            self.young = defaults.young;
        }
        if self.lambda.is_none() && self.poisson.is_none() {
            self.lambda = defaults.lambda;
            self.poisson = defaults.poisson;
        }
        self
    }

    /// Takes the shear modulus `mu` of a law that has its own. `place` is that of the table.
    pub fn with_modulus_of_law(self, mu: f64, place: &Place) -> Result<Self> {
        if self.mu.is_some() || self.young.is_some() {
            let error = place.at(self.first_given_key()).error("the law's own constants give the stiffness");
            return Err(error.help("remove this key, and keep `poisson` or `lambda`"));
        }
        Ok(Self { mu: Some(Positive(mu)), ..self })
    }

    /// `place` is that of the table.
    pub fn to_lame(self, place: &Place) -> Result<Lame> {
        let with_poisson = |mu: f64, poisson: f64| {
            if poisson <= -1.0 || poisson > 0.5 {
                let error = place.at("poisson").error("Poisson's ratio must lie above -1, and be at most 0.5");
                return Err(error.help("for an incompressible solid, give 0.5"));
            }
            Ok(Lame { mu, lambda: mu * (2.0 * poisson / (1.0 - 2.0 * poisson)).min(INCOMPRESSIBLE_RATIO) })
        };
        match (self.mu, self.lambda, self.young, self.poisson) {
            (Some(Positive(mu)), Some(Finite(lambda)), None, None) => {
                if 3.0 * lambda + 2.0 * mu <= 0.0 {
                    let error = place.at("lambda").error("the bulk modulus is not positive");
                    return Err(error.help("make lambda > -2 mu / 3"));
                }
                Ok(Lame { mu, lambda })
            }
            (Some(Positive(mu)), None, None, Some(Finite(poisson))) => with_poisson(mu, poisson),
            (None, None, Some(Positive(young)), Some(Finite(poisson))) => {
                with_poisson(young / (2.0 * (1.0 + poisson)), poisson)
            }
            _ => {
                let error = place.at(self.first_given_key()).error("the stiffness needs one whole pair of constants");
                Err(error.help("give `young` and `poisson`, or `mu` with either `lambda` or `poisson`"))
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
