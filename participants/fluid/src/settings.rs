use std::collections::BTreeMap;

use robin_fsi_common::{BoundaryKeys, participant_settings};
use robin_fsi_input::{Formula, Names, Positive};
use serde::Deserialize;

use crate::mesh_motion::MotionSettings;

participant_settings! {
    pub struct FluidSettings {
        #[serde(default)]
        pub model: Equations,
        pub density: Positive,
        /// The dynamic viscosity.
        pub viscosity: Positive,
        pub body_force: Option<Vec<Formula>>,
        pub mass_source: Option<Formula>,
        #[serde(default)]
        pub mesh_motion: MotionSettings,
        #[serde(default)]
        pub boundary: BTreeMap<String, Boundary>,
        #[serde(default)]
        pub initial: Solution,
        #[serde(default)]
        pub exact: Solution,
        #[serde(default)]
        pub forces: BTreeMap<String, Force>,
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Equations {
    #[default]
    NavierStokes,
    /// No convection, and a fixed mesh.
    Stokes,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    pub velocity: Option<Vec<Formula>>,
    pub pressure: Option<Formula>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Force {
    pub boundaries: Names,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Boundary {
    no_slip: bool,
    velocity: Option<Vec<Formula>>,
    velocity_x: Option<Formula>,
    velocity_y: Option<Formula>,
    velocity_z: Option<Formula>,
    symmetry: bool,
    pressure: Option<Formula>,
    traction: Option<Vec<Formula>>,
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
        }
    }
}
