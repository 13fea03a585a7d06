//! The list of viscosity laws. To add one, copy `newtonian.rs`, and add its module and its type to the list below.

mod law;

use law::ViscosityLaw;
use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::Tensor;
use robin_fsi_input::{Place, Positive, Result};
use schemars::JsonSchema;
use serde::Deserialize;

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
                    $(Self::$law(law) => law.typical(),)+
                }
            }

            #[inline(always)]
            pub fn stress<T: Real, const D: usize>(&self, twice_strain_rate: &Tensor<T, D>) -> Tensor<T, D> {
                match self {
                    $(Self::$law(law) => law.stress(twice_strain_rate),)+
                }
            }
        }
    };
}

viscosity_laws! {
    newtonian::Newtonian,
}

impl Viscosity {
    pub fn constant(value: f64) -> Self {
        Self::Newtonian(newtonian::Newtonian { value: Positive(value) })
    }
}
