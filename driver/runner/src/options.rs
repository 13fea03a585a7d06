//! What the command line tells the runner.

use std::num::{NonZeroU16, NonZeroU32};
use std::path::PathBuf;

use precice_config::Role;
use robin_fsi_case::Overrides;

use crate::rank_counts::RankCounts;

/// The options that `run`, `fluid` and `solid` share.
pub struct RunOptions {
    /// The output folder. The default is the first free name beside the input.
    pub out: Option<PathBuf>,
    /// Whether earlier results in the output folder may be replaced.
    pub overwrite: bool,
    pub restart: Option<RestartFrom>,
    pub threads: Option<NonZeroU16>,
    /// For how many seconds a peer may keep preCICE waiting.
    pub wait_seconds: Option<NonZeroU32>,
    pub overrides: Overrides,
    /// Whether another robin-fsi has started this process, which must then end when its standard input closes.
    pub is_supervised: bool,
}

/// The checkpoint that `--restart` asks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RestartFrom {
    Latest,
    Window(u64),
}

/// What carries the data between the participants.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CouplerKind {
    Embedded,
    Precice,
}

impl CouplerKind {
    /// The name on the command line and in `summary.json`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Embedded => "embedded",
            Self::Precice => "precice",
        }
    }
}

/// The options of `robin-fsi run`.
pub struct CaseOptions {
    pub folder: PathBuf,
    /// The default is the embedded coupler wherever it can run the case.
    pub coupler: Option<CouplerKind>,
    pub ranks: Option<RankCounts>,
    /// The command that starts MPI ranks, with its arguments.
    pub launcher: String,
    pub run: RunOptions,
}

/// The options of `robin-fsi fluid` and `robin-fsi solid`.
pub struct ParticipantOptions {
    pub role: Role,
    pub settings_file: PathBuf,
    /// Whether the participant runs without a peer, even if its settings have a `[coupling]` table.
    pub runs_alone: bool,
    /// Whether a restart uses the XML as it is, so that its end time counts from the checkpoint.
    pub keeps_xml: bool,
    /// Whether the supervisor has found that both participants have the same interface nodes.
    pub meshes_match: bool,
    /// How many ranks the supervisor has asked the launcher for.
    pub expected_ranks: Option<usize>,
    pub run: RunOptions,
}
