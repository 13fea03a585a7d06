//! The list of viscosity laws. To add one, copy `cross.rs`, and add its module and its type to the list below.

mod law;

use law::ViscosityLaw;
use robin_fsi_fem::Real;
use robin_fsi_input::{Place, Positive, Result};
use schemars::JsonSchema;
use serde::Deserialize;

const LEAST_SQUARE: f64 = 1e-60;

/// Declares each module, and an enum that hands each call to its law.
macro_rules! viscosity_laws {
    ($($module:ident::$law:ident,)+) => {
        $(mod $module;)+

        #[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
        #[serde(tag = "model", rename_all = "kebab-case")]
        pub enum Viscosity {
            $($law($module::$law),)+
        }

        impl Viscosity {
            pub fn check(&self, place: &Place) -> Result<()> {
                match self {
                    $(Self::$law(law) => law.check(place),)+
                }
            }

            pub fn typical(&self) -> f64 {
                match self {
                    $(Self::$law(law) => law.viscosity(law.typical_shear_rate().powi(2)),)+
                }
            }

            #[inline(always)]
            pub fn at<T: Real>(&self, shear_rate_square: T) -> T {
                // The logarithm in a power needs a positive number.
                let square = shear_rate_square + LEAST_SQUARE;
                match self {
                    $(Self::$law(law) => law.viscosity(square),)+
                }
            }
        }
    };
}

viscosity_laws! {
    newtonian::Newtonian,
    carreau_yasuda::CarreauYasuda,
    cross::Cross,
    power_law::PowerLaw,
}

impl Viscosity {
    pub fn constant(value: f64) -> Self {
        Self::Newtonian(newtonian::Newtonian { value: Positive(value) })
    }
}
