//! The list of material laws. To add one, copy `mooney_rivlin.rs`, and add its module and its type to the list below.
//! The type's name, in kebab case, is the law's name in `solid.toml`. The tests in `flux.rs` then cover it.

mod law;
mod strain;

use law::MaterialLaw;
pub use law::{Deformation, FibreLayout, Lame};
use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::Tensor;
use robin_fsi_input::{Place, Result};
use schemars::JsonSchema;
use serde::Deserialize;

/// Declares each module, and an enum that hands each call to its law. [`MaterialLaw`] explains the methods.
macro_rules! material_laws {
    ($($module:ident::$law:ident,)+) => {
        $(mod $module;)+

        #[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
        #[serde(tag = "model", rename_all = "kebab-case")]
        pub enum Law {
            $($law($module::$law),)+
        }

        impl Law {
            pub fn check(&self, place: &Place) -> Result<()> {
                match self {
                    $(Self::$law(law) => law.check(place),)+
                }
            }

            pub fn shear_modulus(&self) -> Option<f64> {
                match self {
                    $(Self::$law(law) => law.shear_modulus(),)+
                }
            }

            pub fn fibre_layout(&self) -> Option<FibreLayout> {
                match self {
                    $(Self::$law(law) => law.fibre_layout(),)+
                }
            }

            #[inline(always)]
            pub fn is_geometrically_linear(&self) -> bool {
                match self {
                    $(Self::$law(_) => $module::$law::IS_GEOMETRICALLY_LINEAR,)+
                }
            }

            #[inline(always)]
            pub fn dilation<T: Real, const D: usize>(&self, h: &Tensor<T, D>) -> T {
                match self {
                    $(Self::$law(_) => $module::$law::dilation(h),)+
                }
            }

            #[inline(always)]
            pub fn shear_energy<T: Real, const D: usize>(&self, mu: f64, deformation: Deformation<T, D>) -> T {
                match self {
                    $(Self::$law(law) => law.shear_energy(mu, deformation),)+
                }
            }

            /// The stress under the tension `λ dilation - pressure`, and the dilation.
            #[inline(always)]
            pub fn stress<T: Real, const D: usize>(
                &self,
                lame: Lame,
                deformation: Deformation<T, D>,
                pressure: T,
            ) -> (Tensor<T, D>, T) {
                match self {
                    $(Self::$law(law) => {
                        let dilation = $module::$law::dilation(deformation.h);
                        (law.stress(lame.mu, deformation, dilation * lame.lambda - pressure), dilation)
                    })+
                }
            }
        }
    };
}

material_laws! {
    st_venant_kirchhoff::StVenantKirchhoff,
    linear::Linear,
    neo_hookean::NeoHookean,
    mooney_rivlin::MooneyRivlin,
    holzapfel_gasser_ogden::HolzapfelGasserOgden,
}

impl Law {
    pub const DEFAULT: Self = Self::StVenantKirchhoff(st_venant_kirchhoff::StVenantKirchhoff {});
    pub const LINEAR: Self = Self::Linear(linear::Linear {});
}
