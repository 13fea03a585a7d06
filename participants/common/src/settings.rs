//! The tables that both participants' files have. The comments on their keys are the rows of the manual's reference.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::path::PathBuf;

pub use robin_fsi_fem::Method;
pub use robin_fsi_input::{Finite, Formula, Names, Positive};
use robin_fsi_input::{Place, Result};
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
            /// An expression that the file's other expressions may use as NAME.
            define: std::collections::BTreeMap<String, $crate::settings::Formula>,
            waveforms: std::collections::BTreeMap<String, $crate::settings::WaveformFile>,
            coupling: Option<$crate::settings::Coupling>,
            prestress: Option<$crate::settings::Prestress>,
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
    pub prestress: Option<Prestress>,
    pub time: Time,
    pub solver: Solver,
    pub output: Output,
    pub probes: BTreeMap<String, Probe>,
    pub lines: BTreeMap<String, Line>,
}

impl CommonSettings {
    pub fn prestress_pressure(&self) -> Option<f64> {
        self.prestress.map(|prestress| prestress.pressure.0)
    }
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Prestress {
    /// The pressure on the interface under which the solid has the shape of its mesh. The fluid and its Windkessels start
    /// at this pressure, and expressions see it as `prestress`. A fluid without this table takes that of robin-fsi's solid.
    pub pressure: Finite,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Coupling {
    /// The boundaries that form the interface with the other participant.
    pub interface: Names,
    /// The Robin parameter L, as a traction per velocity. It belongs in the fluid's file only. When the participants
    /// take turns, it is only the first value. Default: `auto`.
    pub robin: Option<RobinParameter>,
    /// The weight ω of the new Robin data in their average. It is at most 1, and must be the same in both files. A
    /// coupling that iterates to a tolerance chooses its own. Default: 0.5, or 2/3 with dashpots.
    pub relaxation: Option<Positive>,
    /// The solid's mass per interface area, from which the automatic Robin parameter starts. It belongs in the fluid's
    /// file only. Default: that of robin-fsi's solid under `run`, and otherwise 0.
    pub solid_mass: Option<Positive>,
    /// The path of preCICE's configuration, for a participant that is started by itself. Default: `../precice-config.xml`.
    pub config: Option<PathBuf>,
    /// The name of the XML's participant that this one plays. Default: the one whose data fit.
    pub participant: Option<String>,
    /// The boundaries that make up the XML's mesh NAME. Default: the whole interface.
    #[serde(default)]
    pub meshes: BTreeMap<String, Names>,
    #[serde(default)]
    pub data: BTreeMap<String, Datum>,
    /// The depth of the slab that a 2D mesh stands for, with a 3D or quasi-2D peer.
    pub thickness: Option<Positive>,
    pub dashpots: Option<Dashpots>,
    /// Whether the embedded coupler runs one participant after the other. The results stay the same, so the time shows
    /// what solving at once gains.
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
    /// The quantity, such as `Force`, that the XML's data NAME stands for. Default: the one that its name suggests.
    pub quantity: Option<String>,
    /// Whether the other participant gives the XML's data NAME the opposite sign.
    pub flip: bool,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Dashpots {
    /// The `dashpots.csv` that `robin-fsi dashpots` has written for another code's solid. It belongs in the fluid's
    /// file only.
    pub table: PathBuf,
    /// The time integrator of the solid with the dashpots.
    #[serde(default)]
    pub integrator: StockIntegrator,
    /// Whether the run stops if the solid moves as if it had no dashpots. Default: `true`.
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
    /// The time integrator. `backward-euler` is of first order. `bdf2` and `generalised-alpha` are of second order, and
    /// the latter errs less.
    pub integrator: Integrator,
    /// The damping of `generalised-alpha`, as the fraction of an unresolved oscillation that is left after a step. 0
    /// damps as `bdf2` does, and 1 does not damp. Default: 0.5.
    pub spectral_radius: Option<Finite>,
    /// The longest step within a coupling window. The Robin exchange does not allow it. Default: the whole window.
    pub step: Option<Positive>,
    /// The time step of a participant that runs alone. Default: the XML's window.
    pub window: Option<Positive>,
    /// The end time of a participant that runs alone. Default: the XML's end time.
    pub end: Option<Positive>,
    /// Whether to solve for the steady state. In a coupled case, set it in both files. Expressions then see the end
    /// time as `t`, or 0 if there is none.
    pub steady: bool,
}

impl Time {
    pub fn spectral_radius(&self) -> f64 {
        self.spectral_radius.map_or(0.5, |radius| radius.0)
    }

    /// `place` is that of this table.
    pub fn check(&self, place: &Place) -> Result<()> {
        let place = place.at("spectral_radius");
        if self.spectral_radius.is_some() && self.integrator != Integrator::GeneralisedAlpha {
            let error = place.error("only the generalised-alpha integrator has a spectral radius");
            let help =
                "set time.integrator = \"generalised-alpha\", or remove this key, as --set time.spectral_radius= does";
            return Err(error.help(help));
        }
        if !(0.0..=1.0).contains(&self.spectral_radius()) {
            return Err(place
                .error("a spectral radius lies between 0 and 1")
                .help("0.5 is usual, and less damps more"));
        }
        Ok(())
    }
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Solver {
    /// How linear systems are solved. `auto` starts by their size, and changes to the faster method that fits in memory.
    pub method: Method,
    /// The error at which a step's solve ends, relative to the solution. It is at most 0.1. If a thousandth of
    /// `coupling.tolerance` is smaller than the default, that is used instead. Unless this key is given, participants that
    /// take turns solve only as far as their coupling warrants.
    pub tolerance: Positive,
    /// The largest error that such an inexact solve may leave. The coupling sets it.
    #[serde(skip)]
    pub loosest_tolerance: Option<f64>,
    /// The largest number of iterations of Newton's method in one step.
    pub max_iterations: NonZeroU32,
    /// Options for PETSc, as on its command line. They count only on MPI ranks.
    pub petsc: Option<String>,
}

impl Default for Solver {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            tolerance: Positive(1e-6),
            loosest_tolerance: None,
            max_iterations: const { NonZeroU32::new(200).unwrap() },
            petsc: None,
        }
    }
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Output {
    /// Whether to write the fields as VTU frames, for ParaView and the report.
    pub vtu: bool,
    /// The simulated time between frames. Default: a 50th of the run.
    pub every: Option<Positive>,
    /// The wall-clock time between checkpoints, in seconds.
    pub checkpoint_seconds: Positive,
    /// The simulated time between further checkpoints, as needed to match those of another code. Default: none.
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
    /// The undeformed position of a point that is recorded after every window, in `probes/NAME.csv`. The point moves
    /// with the mesh.
    pub at: Vec<Finite>,
    /// The fields or components that the probe records, such as `pressure` or `velocity_x`. Default: all that are
    /// solved for, but no derived field such as a stress.
    pub fields: Option<Names>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Line {
    /// The undeformed start of a line that is recorded, in `lines/NAME.csv`.
    pub from: Vec<Finite>,
    /// The undeformed end of the line.
    pub to: Vec<Finite>,
    /// The number of evenly spaced points on the line, from 2 to 100,000.
    pub points: u32,
    /// The fields or components that the line records. Default: all that are solved for, but no derived field such as
    /// a stress.
    pub fields: Option<Names>,
    /// The simulated time between the line's records. Default: that between frames.
    pub every: Option<Positive>,
}
