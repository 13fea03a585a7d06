//! The tables that both participants' files have.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::path::PathBuf;

pub use robin_fsi_fem::Method;
pub use robin_fsi_input::{Finite, Formula, Names, Positive};
pub use robin_fsi_mesh::MeshSettings;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Integrator;
pub use crate::waveforms::WaveformFile;

/// Declares a participant's settings: its own keys, and those of [`CommonSettings`].
///
/// Serde's `flatten` would lose both the places of errors and the refusal of unknown keys.
#[macro_export]
macro_rules! participant_settings {
    (pub struct $name:ident { $($own:tt)* }) => {
        $crate::participant_settings!($name { $($own)* } {
            /// An expression that others may use by this name.
            define: std::collections::BTreeMap<String, $crate::settings::Formula>,
            waveforms: std::collections::BTreeMap<String, $crate::settings::WaveformFile>,
            coupling: Option<$crate::settings::Coupling>,
            time: $crate::settings::Time,
            solver: $crate::settings::Solver,
            output: $crate::settings::Output,
            probes: std::collections::BTreeMap<String, $crate::settings::Probe>,
            lines: std::collections::BTreeMap<String, $crate::settings::Line>,
        });
    };
    ($name:ident { $($own:tt)* } { $($(#[$doc:meta])* $key:ident: $type:ty,)* }) => {
        #[derive(serde::Deserialize, schemars::JsonSchema)]
        #[serde(deny_unknown_fields)]
        pub struct $name {
            $($own)*
            pub mesh: $crate::settings::MeshSettings,
            $($(#[$doc])* #[serde(default)] pub $key: $type,)*
        }

        impl $name {
            pub fn common(&self) -> $crate::settings::CommonSettings {
                $crate::settings::CommonSettings { mesh: self.mesh.clone(), $($key: self.$key.clone(),)* }
            }
        }
    };
}

#[derive(Debug, Clone)]
pub struct CommonSettings {
    pub mesh: MeshSettings,
    pub define: BTreeMap<String, Formula>,
    pub waveforms: BTreeMap<String, WaveformFile>,
    pub coupling: Option<Coupling>,
    pub time: Time,
    pub solver: Solver,
    pub output: Output,
    pub probes: BTreeMap<String, Probe>,
    pub lines: BTreeMap<String, Line>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Coupling {
    /// The boundaries that the other side touches.
    pub interface: Names,
    /// The Robin parameter L, in the fluid's file only. By default `auto`. When the sides take turns, it is only the first value.
    pub robin: Option<RobinParameter>,
    /// ω, at most 1, and alike in both files. By default 0.5, or 2/3 with dashpots. A tolerance overrides it.
    pub relaxation: Option<Positive>,
    /// The solid's mass per interface area, for the automatic L, in the fluid's file only. By default our solid's under
    /// `run`, and else 0.
    pub solid_mass: Option<Positive>,
    /// The XML, for a participant that is started by itself. By default `../precice-config.xml`.
    pub config: Option<PathBuf>,
    /// Which of the XML's participants to play. By default the one whose data fit.
    pub participant: Option<String>,
    /// The boundaries of preCICE's mesh of this name, if it is not the whole interface.
    #[serde(default)]
    pub meshes: BTreeMap<String, Names>,
    #[serde(default)]
    pub data: BTreeMap<String, Datum>,
    /// The depth of the slab that a 2D mesh stands for, with a 3D or quasi-2D peer.
    pub thickness: Option<Positive>,
    pub dashpots: Option<Dashpots>,
    /// Whether the embedded coupler lets the sides take turns, to show what solving at once gains.
    #[serde(default)]
    pub sequential: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a positive number, or \"auto\"")]
pub enum RobinParameter {
    Fixed(Positive),
    Auto(Auto),
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Auto {
    Auto,
}

#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Datum {
    /// What preCICE's datum of this name is, such as `Force`, if its name does not say.
    pub quantity: Option<String>,
    /// Whether the other side gives it the opposite sign.
    pub flip: bool,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Dashpots {
    /// The `dashpots.csv` of an unmodified solid, in the fluid's file only.
    pub table: PathBuf,
    /// How that solid steps in time.
    #[serde(default)]
    pub integrator: StockIntegrator,
    /// Whether to stop if it moves as if it had no dashpots. By default `true`.
    pub check: Option<bool>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum StockIntegrator {
    #[default]
    Newmark,
    BackwardEuler,
}

#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Time {
    /// `bdf2` is of second order.
    pub integrator: Integrator,
    /// The longest step within a window; not for the Robin exchange.
    pub step: Option<Positive>,
    /// The step of a participant that runs alone. By default the XML's window.
    pub window: Option<Positive>,
    /// The end time of a participant that runs alone. By default the XML's.
    pub end: Option<Positive>,
    /// Whether to solve for the steady state; in a coupled case, set it in both files. Expressions see the end time, or 0.
    pub steady: bool,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Solver {
    /// How linear systems are solved. `auto` starts by their size, and changes to the faster method that fits in memory.
    pub method: Method,
    /// A step's estimated error, relative to its solution. The default falls to a thousandth of `coupling.tolerance`.
    pub tolerance: Positive,
    /// Of Newton's method, in one step.
    pub max_iterations: NonZeroU32,
    /// Options for PETSc, as on its command line. They count only on MPI ranks.
    pub petsc: Option<String>,
}

impl Default for Solver {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            tolerance: Positive(1e-6),
            max_iterations: const { NonZeroU32::new(200).unwrap() },
            petsc: None,
        }
    }
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Output {
    /// Whether to write frames.
    pub vtu: bool,
    /// The time between frames. By default a 50th of the run.
    pub every: Option<Positive>,
    /// The seconds on the clock between checkpoints.
    pub checkpoint_seconds: Positive,
    /// The simulated time between further checkpoints, such as those that another code writes too.
    pub checkpoint_every: Option<Positive>,
}

impl Default for Output {
    fn default() -> Self {
        Self { vtu: true, every: None, checkpoint_seconds: Positive(120.0), checkpoint_every: None }
    }
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Probe {
    /// A point that is recorded in every window. It is given undeformed, and moves with the mesh.
    pub at: Vec<Finite>,
    /// Fields or components, such as `pressure` or `velocity_x`. By default all but the stresses.
    pub fields: Option<Names>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Line {
    /// The undeformed start of a line that is recorded.
    pub from: Vec<Finite>,
    /// Its end.
    pub to: Vec<Finite>,
    /// From 2 to 100,000.
    pub points: u32,
    /// As for a probe.
    pub fields: Option<Names>,
    /// The time between records. By default that between frames.
    pub every: Option<Positive>,
}
