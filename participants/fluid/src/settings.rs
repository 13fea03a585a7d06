use std::collections::BTreeMap;

use robin_fsi_common::{BoundaryKeys, participant_settings};
use robin_fsi_input::{Formula, Names, Positive};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::mesh_motion::MotionSettings;
use crate::windkessel::Windkessel;

participant_settings! {
    pub struct FluidSettings {
        /// `stokes` has no convection, and a fixed mesh.
        #[serde(default)]
        pub model: Equations,
        /// Mass per volume.
        pub density: Positive,
        /// The dynamic viscosity.
        pub viscosity: Positive,
        /// `supg` damps the wiggles of convection on a coarse mesh.
        #[serde(default)]
        pub stabilisation: Stabilisation,
        /// A force per volume.
        pub body_force: Option<Vec<Formula>>,
        /// The divergence of the velocity.
        pub mass_source: Option<Formula>,
        #[serde(default)]
        pub mesh_motion: MotionSettings,
        #[serde(default)]
        pub boundary: BTreeMap<String, Boundary>,
        /// At the start, and by default zero. A pressure enters the first interface traction only.
        #[serde(default)]
        pub initial: Solution,
        /// A known solution. The summary then gives the errors at the end.
        #[serde(default)]
        pub exact: Solution,
        #[serde(default)]
        pub forces: BTreeMap<String, Force>,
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
pub struct Solution {
    pub velocity: Option<Vec<Formula>>,
    pub pressure: Option<Formula>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Force {
    /// The boundaries whose force goes to `forces/NAME.csv`.
    pub boundaries: Names,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Boundary {
    /// No velocity.
    pub no_slip: bool,
    /// The whole velocity.
    pub velocity: Option<Vec<Formula>>,
    /// The volume that flows in per time, with the developed profile of this cross-section. In 2D it is per depth.
    pub flow_rate: Option<Formula>,
    /// No normal velocity and no shear, on a flat boundary of any direction.
    pub symmetry: bool,
    /// One component of the velocity.
    velocity_x: Option<Formula>,
    /// Likewise.
    velocity_y: Option<Formula>,
    /// Likewise.
    velocity_z: Option<Formula>,
    /// `σ n = traction - pressure n` on the free components, with the full symmetric stress.
    pressure: Option<Formula>,
    /// See `pressure`.
    traction: Option<Vec<Formula>>,
    pub windkessel: Option<Windkessel>,
    /// The share, usually 1, that is taken away of the kinetic energy which flows back in.
    pub backflow: Option<Positive>,
}

impl Boundary {
    pub fn keys(&self) -> BoundaryKeys<'_> {
        BoundaryKeys {
            field: "velocity",
            held_key: "no_slip",
            held: self.no_slip,
            whole: &self.velocity,
            components: [&self.velocity_x, &self.velocity_y, &self.velocity_z],
            symmetry: self.symmetry,
            pressure: &self.pressure,
            traction: &self.traction,
            own_exclusive: vec![("flow_rate", self.flow_rate.is_some())],
            own_loads: vec![("windkessel", self.windkessel.is_some()), ("backflow", self.backflow.is_some())],
        }
    }
}
