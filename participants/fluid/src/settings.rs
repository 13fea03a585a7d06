//! The keys of `fluid.toml`. Their comments are the rows of the manual's reference of keys.

use std::collections::BTreeMap;

use robin_fsi_common::participant_settings;
use robin_fsi_input::{Formula, Names, Place, Positive, Result, ShortOrTable, all};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::beats::BeatSettings;
use crate::conditions::BoundaryTable;
use crate::material::FluidMaterial;
use crate::mesh_motion::MotionSettings;
use crate::viscosity::Viscosity;

participant_settings! {
    pub struct FluidSettings {
        /// The equations of the flow. `stokes` leaves out convection, and keeps the mesh in place.
        #[serde(default)]
        pub model: Equations,
        /// The fluid's mass per volume.
        pub density: Positive,
        /// The fluid's dynamic viscosity, as a number or as a law.
        viscosity: ShortOrTable<Positive, Viscosity>,
        /// The stabilisation of convection. `supg` damps the oscillations that it causes on a coarse mesh.
        #[serde(default)]
        pub stabilisation: Stabilisation,
        /// A force per volume on the fluid, such as the density times gravity.
        pub body_force: Option<Vec<Formula>>,
        /// A source of volume, which is the divergence of the velocity. Default: zero.
        pub mass_source: Option<Formula>,
        #[serde(default)]
        pub regions: BTreeMap<String, RegionProperties>,
        pub beats: Option<BeatSettings>,
        #[serde(default)]
        pub mesh_motion: MotionSettings,
        #[serde(default)]
        pub boundary: BTreeMap<String, BoundaryTable>,
        #[serde(default)]
        pub initial: Initial,
        #[serde(default)]
        pub exact: ExactSolution,
        #[serde(default)]
        pub forces: BTreeMap<String, Force>,
    }
}

#[derive(Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RegionProperties {
    /// The density in the mesh's region NAME. Default: that of the whole fluid.
    density: Option<Positive>,
    /// The viscosity in the mesh's region NAME. Default: that of the whole fluid.
    viscosity: Option<ShortOrTable<Positive, Viscosity>>,
}

impl FluidSettings {
    /// The material of the whole fluid, and then that of each of the `regions`.
    pub(crate) fn materials(&self, root: &Place) -> Result<Vec<FluidMaterial>> {
        let whole = self.material_with(&RegionProperties::default(), root)?;
        let regions = self.regions.iter().map(|(name, own)| self.material_with(own, &root.at("regions").at(name)));
        Ok([vec![whole], all(regions)?].concat())
    }

    fn material_with(&self, own: &RegionProperties, place: &Place) -> Result<FluidMaterial> {
        let viscosity = match own.viscosity.unwrap_or(self.viscosity) {
            ShortOrTable::Short(Positive(value)) => Viscosity::constant(value),
            ShortOrTable::Table(law) => law,
        };
        viscosity.check(&place.at("viscosity"))?;
        Ok(FluidMaterial { density: own.density.unwrap_or(self.density).0, viscosity })
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Equations {
    #[default]
    NavierStokes,
    Stokes,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Stabilisation {
    #[default]
    None,
    Supg,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Initial {
    /// The initial velocity. Default: zero.
    pub velocity: Option<Vec<Formula>>,
    /// The initial pressure. It enters only the first traction on the interface. Default: `prestress.pressure`, or else zero.
    pub pressure: Option<Formula>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ExactSolution {
    /// The velocity of a known solution. The summary then gives the error of the velocity at the end.
    pub velocity: Option<Vec<Formula>>,
    /// The pressure of a known solution. The summary then gives the error of the pressure at the end.
    pub pressure: Option<Formula>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Force {
    /// The boundaries on which the fluid's total force is recorded, in `forces/NAME.csv`.
    pub boundaries: Names,
}
