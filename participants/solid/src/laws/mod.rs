//! The list of material laws. To add one, copy `neo_hookean.rs`, and add its module and its type to the list below.
//! The type's name, in kebab case, is the law's name in `solid.toml`. The tests in `flux.rs` then cover it.

mod law;
mod strain;

pub use law::Lame;
use law::MaterialLaw;
use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::Tensor;
use robin_fsi_input::{Place, Result};
use schemars::JsonSchema;
use serde::Deserialize;

/// Declares each module, and an enum that hands each call to its law.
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

            #[inline(always)]
            pub fn is_geometrically_linear(&self) -> bool {
                match self {
                    $(Self::$law(_) => $module::$law::IS_GEOMETRICALLY_LINEAR,)+
                }
            }

            #[inline(always)]
            pub fn energy<T: Real, const D: usize>(&self, lame: Lame, h: &Tensor<T, D>) -> T {
                match self {
                    $(Self::$law(law) => law.energy(lame, h),)+
                }
            }

            #[inline(always)]
            pub fn stress<T: Real, const D: usize>(&self, lame: Lame, h: &Tensor<T, D>) -> Tensor<T, D> {
                match self {
                    $(Self::$law(law) => law.stress(lame, h),)+
                }
            }
        }
    };
}

material_laws! {
    st_venant_kirchhoff::StVenantKirchhoff,
    linear::Linear,
    neo_hookean::NeoHookean,
}

impl Law {
    pub const DEFAULT: Self = Self::StVenantKirchhoff(st_venant_kirchhoff::StVenantKirchhoff {});
    pub const LINEAR: Self = Self::Linear(linear::Linear {});
}
