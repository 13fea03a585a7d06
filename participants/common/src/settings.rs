//! The tables that both participants' files have.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::path::PathBuf;

use robin_fsi_fem::Method;
pub use robin_fsi_input::{Finite, Formula, Names, Positive};
pub use robin_fsi_mesh::MeshSettings;
use serde::Deserialize;

use crate::Integrator;

/// Declares a participant's settings: its own keys, and those of [`Shared`].
///
/// Serde's `flatten` would lose both the places of errors and the refusal of unknown keys.
#[macro_export]
macro_rules! participant_settings {
    (pub struct $name:ident { $($own:tt)* }) => {
        $crate::participant_settings!($name { $($own)* } {
            define: std::collections::BTreeMap<String, $crate::settings::Formula>,
            coupling: Option<$crate::settings::Coupling>,
            time: $crate::settings::Time,
            solver: $crate::settings::Solver,
            output: $crate::settings::Output,
            probes: std::collections::BTreeMap<String, $crate::settings::Probe>,
            lines: std::collections::BTreeMap<String, $crate::settings::Line>,
        });
    };
    ($name:ident { $($own:tt)* } { $($key:ident: $type:ty,)* }) => {
        #[derive(serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct $name {
            mesh: $crate::settings::MeshSettings,
            $(#[serde(default)] $key: $type,)*
            $($own)*
        }

        impl $name {
            pub fn shared(&self) -> $crate::settings::Shared {
                $crate::settings::Shared { mesh: self.mesh.clone(), $($key: self.$key.clone(),)* }
            }
        }
    };
}

#[derive(Debug, Clone)]
pub struct Shared {
    pub mesh: MeshSettings,
    pub define: BTreeMap<String, Formula>,
    pub coupling: Option<Coupling>,
    pub time: Time,
    pub solver: Solver,
    pub output: Output,
    pub probes: BTreeMap<String, Probe>,
    pub lines: BTreeMap<String, Line>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Coupling {
    pub interface: Names,
    pub robin: Option<RobinParameter>,
    pub relaxation: Option<Positive>,
    /// Per area of the interface, for the first automatic Robin parameter.
    pub solid_mass: Option<Positive>,
    pub config: Option<PathBuf>,
    pub participant: Option<String>,
    /// The boundaries of each of preCICE's meshes, where they are not the whole interface.
    #[serde(default)]
    pub meshes: BTreeMap<String, Names>,
    #[serde(default)]
    pub data: BTreeMap<String, Datum>,
    pub thickness: Option<Positive>,
    pub dashpots: Option<Dashpots>,
    #[serde(default)]
    pub sequential: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(untagged, expecting = "expected a positive number, or \"auto\"")]
pub enum RobinParameter {
    Fixed(Positive),
    Auto(Auto),
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Auto {
    Auto,
}

/// What the name of one of preCICE's data does not say.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Datum {
    pub quantity: Option<String>,
    pub flip: bool,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dashpots {
    pub table: PathBuf,
    #[serde(default)]
    pub integrator: StockIntegrator,
    pub check: Option<bool>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StockIntegrator {
    #[default]
    Newmark,
    BackwardEuler,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Time {
    pub window: Option<Positive>,
    pub end: Option<Positive>,
    /// The longest step within a window.
    pub step: Option<Positive>,
    pub steady: bool,
    pub integrator: Integrator,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Solver {
    pub method: Method,
    pub tolerance: Positive,
    pub max_iterations: NonZeroU32,
}

impl Default for Solver {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            tolerance: Positive(1e-6),
            max_iterations: const { NonZeroU32::new(200).unwrap() },
        }
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Output {
    pub vtu: bool,
    pub every: Option<Positive>,
}

impl Default for Output {
    fn default() -> Self {
        Self { vtu: true, every: None }
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Probe {
    pub at: Vec<Finite>,
    pub fields: Option<Names>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Line {
    pub from: Vec<Finite>,
    pub to: Vec<Finite>,
    pub points: u32,
    pub fields: Option<Names>,
    pub every: Option<Positive>,
}
