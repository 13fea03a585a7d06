//! The contents of `summary.json`. The names of the fields are the keys of the file, so they must not change.

use std::collections::BTreeMap;

use precice_config::Role;
use robin_fsi_input::{Error, Result, read_text};
use serde::{Deserialize, Serialize};

use crate::files::write_json;
use crate::folder::OutputFolder;
use crate::layout::SUMMARY_FILE;

/// The version of `summary.json` and of the output folder's layout.
pub const SUMMARY_FORMAT: u32 = 1;

/// How a run, or one participant of it, has ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Completed,
    Failed,
    /// The participant was sound, but its peer failed.
    StoppedByPeer,
    /// A signal stopped the run, which has a checkpoint of its last window.
    Interrupted,
}

/// The summary of a whole run.
#[derive(Serialize, Deserialize)]
pub struct Summary {
    pub format: u32,
    /// The version of robin-fsi that wrote the results.
    pub version: String,
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The coupler is `embedded`, `precice` or `none`.
    pub coupler: String,
    /// How many extra solves each window had, if that number was fixed.
    pub corrections: u32,
    /// The tolerance to which each window was iterated, if there was one.
    pub tolerance: Option<f64>,
    /// The Robin parameter of the last window.
    pub robin: Option<f64>,
    /// The fixed Robin parameter that minimises the bound on this run's splitting error.
    pub best_robin: Option<f64>,
    /// The closing lines, in which the run assesses its own coupling error.
    pub verdict: Vec<String>,
    /// The number of windows that all participants have finished.
    pub windows: u64,
    /// The time at the end of those windows.
    pub time: f64,
    /// The number of solves of `fluid` and of `solid`.
    pub solves: BTreeMap<String, usize>,
    pub wall_seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fluid: Option<ParticipantSummary>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solid: Option<ParticipantSummary>,
}

impl Summary {
    pub fn read(out: &OutputFolder) -> Result<Self> {
        let path = out.path().join(SUMMARY_FILE);
        serde_json::from_str(&read_text(&path)?).map_err(|cause| Error::in_file(&path, cause))
    }

    pub fn write(&self, out: &OutputFolder) -> Result<()> {
        write_json(&out.path().join(SUMMARY_FILE), self)
    }

    /// The participants that have left a summary, the fluid first.
    pub fn participants(&self) -> impl Iterator<Item = (Role, &ParticipantSummary)> {
        let both = [(Role::Fluid, &self.fluid), (Role::Solid, &self.solid)];
        both.into_iter().filter_map(|(role, summary)| Some((role, summary.as_ref()?)))
    }
}

/// The summary of one participant. Its counts include the windows before a restart.
#[derive(Serialize, Deserialize)]
pub struct ParticipantSummary {
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    pub windows: u64,
    pub time: f64,
    /// The Robin parameter of the last window.
    pub robin: Option<f64>,
    pub cells: usize,
    pub unknowns: usize,
    /// The linear solver of the last window is `direct` or `iterative`.
    pub method: String,
    pub solves: usize,
    pub iterations: usize,
    pub factorisations: usize,
    /// The most iterations that one linear solve of the iterative method has taken.
    #[serde(default)]
    pub longest_linear_solve: usize,
    pub solver_seconds: f64,
    /// The largest number of solves in one window.
    pub most_solves: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub splitting: Option<SplittingError>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub communication: Option<Communication>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub beats: Option<BeatSummary>,
    /// For a prestressed solid, the constant load that helps it to keep its shape, relative to the pressure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prestress_support: Option<f64>,
    /// The norms of the errors against the `[exact]` table, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub errors: BTreeMap<String, f64>,
}

impl ParticipantSummary {
    /// Returns `None` if the participant has left no readable summary, as when it was killed.
    pub fn read(out: &OutputFolder, role: Role) -> Option<Self> {
        let bytes = std::fs::read(out.participant_folder(role).join(SUMMARY_FILE)).ok()?;
        serde_json::from_slice(&bytes).ok()
    }

    pub fn write(&self, out: &OutputFolder, role: Role) -> Result<()> {
        write_json(&out.participant_folder(role).join(SUMMARY_FILE), self)
    }
}

/// How near a fluid with a `[beats]` table has come to a periodic state.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct BeatSummary {
    /// The number of whole beats.
    pub count: u64,
    /// The relative difference between the last two, if there were two.
    pub difference: Option<f64>,
    /// The difference at which the run was to stop.
    pub tolerance: Option<f64>,
}

/// The fluid's measures of how far the two participants of a Robin exchange have disagreed over the whole run.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct SplittingError {
    /// The relative difference between the two participants' interface velocities.
    pub velocity_mismatch: f64,
    /// The relative difference between the two participants' tractions.
    pub traction_mismatch: f64,
    /// The fixed Robin parameter that minimises the bound on the splitting error.
    pub best_robin: f64,
    /// The relative work that the difference of the tractions has done.
    pub power_mismatch: f64,
    /// The Robin parameter that `robin = "auto"` would choose.
    pub automatic_robin: f64,
    /// The volume of fluid that has passed through the interface.
    pub leaked_volume: f64,
    /// The number of windows that ended short of the tolerance.
    pub unconverged_windows: u64,
    /// The root mean square of the interface's speed.
    pub interface_speed: f64,
    /// The largest root mean square of the interface's displacement.
    pub interface_displacement: f64,
    /// The fluid's kinetic energy, averaged over the windows.
    pub mean_energy: f64,
    /// How far the last window is from a state of rest in which both participants agree.
    pub unrest: f64,
}

/// The MPI traffic of the primary rank, since its process started.
#[derive(Serialize, Deserialize)]
pub struct Communication {
    pub ranks: usize,
    pub reductions: u64,
    pub halo_exchanges: u64,
    pub halo_messages: u64,
    pub halo_bytes: u64,
    pub petsc_solves: u64,
    pub petsc_seconds: f64,
}
