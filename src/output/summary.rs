//! `summary.json`: each participant's, and the joint one.

use std::collections::BTreeMap;
use std::path::Path;

use precice_config::{Iteration, Role};
use robin_fsi_input::{Error, Result};
use robin_fsi_solvers::ranks::World;
use serde::{Deserialize, Serialize};

use super::verdict::Circumstances;
use super::{Folder, write_whole};
use crate::case::Case;
use crate::ranks::Split;

pub const FILE: &str = "summary.json";
/// The version of the output folder's layout.
const FORMAT: u32 = 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Completed,
    Failed,
    StoppedByPeer,
    /// It was asked to stop, and has a checkpoint of its last window.
    Interrupted,
}

#[derive(Serialize, Deserialize)]
pub struct SideSummary {
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    pub windows: u64,
    pub time: f64,
    pub robin: Option<f64>,
    pub cells: usize,
    pub unknowns: usize,
    pub method: String,
    pub solves: usize,
    pub iterations: usize,
    pub factorisations: usize,
    pub solver_seconds: f64,
    /// In any one window.
    pub most_solves: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub splitting: Option<Splitting>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub communication: Option<Communication>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub errors: BTreeMap<String, f64>,
}

/// Over the whole run.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Splitting {
    pub velocity_mismatch: f64,
    pub traction_mismatch: f64,
    pub best_robin: f64,
    pub power_mismatch: f64,
    pub automatic_robin: f64,
    pub leaked_volume: f64,
    pub unconverged_windows: u64,
    /// The root mean square of the interface's speed, and the largest one of its displacement.
    pub interface_speed: f64,
    pub interface_displacement: f64,
    /// The fluid's kinetic energy.
    pub mean_energy: f64,
    /// How far the end is from a coupled rest.
    pub unrest: f64,
}

/// That of the leading rank, since this process started.
#[derive(Serialize, Deserialize)]
pub struct Communication {
    ranks: usize,
    reductions: u64,
    halo_exchanges: u64,
    halo_messages: u64,
    halo_bytes: u64,
    petsc_solves: u64,
    petsc_seconds: f64,
}

impl Communication {
    pub fn of(world: &dyn World) -> Self {
        let traffic = world.traffic();
        Self {
            ranks: world.size(),
            reductions: traffic.reductions,
            halo_exchanges: traffic.exchanges,
            halo_messages: traffic.messages,
            halo_bytes: 8 * traffic.numbers,
            petsc_solves: traffic.global_solves,
            petsc_seconds: traffic.global_seconds,
        }
    }
}

impl SideSummary {
    /// A participant that was killed has left none.
    pub fn read(out: &Folder, role: Role) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(out.side(role).join(FILE)).ok()?).ok()
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        write_json(&folder.join(FILE), self)
    }
}

#[derive(Serialize)]
pub struct Summary {
    format: u32,
    version: &'static str,
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    coupler: &'static str,
    corrections: u32,
    tolerance: Option<f64>,
    robin: Option<f64>,
    best_robin: Option<f64>,
    /// What the run says of its own accuracy.
    pub verdict: Vec<String>,
    pub windows: u64,
    pub time: f64,
    solves: BTreeMap<&'static str, usize>,
    wall_seconds: f64,
    #[serde(flatten)]
    sides: BTreeMap<&'static str, SideSummary>,
    #[serde(skip)]
    pub roles: Vec<Role>,
    #[serde(skip)]
    pub split: Option<Split>,
    /// What each side had solved for before a restart, perhaps on other ranks.
    #[serde(skip)]
    earlier_seconds: Vec<f64>,
    #[serde(skip)]
    circumstances: Circumstances,
    /// The likely cause of a failure, if one was foreseen.
    #[serde(skip)]
    warning: Option<String>,
}

impl Summary {
    pub fn new(case: &Case, coupler: &'static str) -> Self {
        let iteration = case
            .link
            .iter()
            .flat_map(|link| &link.robin)
            .map(|robin| robin.iteration)
            .next()
            .unwrap_or(Iteration::Corrections(0));
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION"),
            status: Status::Failed,
            error: None,
            coupler,
            corrections: if let Iteration::Corrections(corrections) = iteration { corrections } else { 0 },
            tolerance: if let Iteration::Converged { tolerance, .. } = iteration { Some(tolerance) } else { None },
            best_robin: None,
            split: None,
            earlier_seconds: case
                .sides
                .iter()
                .map(|side| side.resumed.as_ref().map_or(0.0, |resumed| resumed.totals.solver_seconds))
                .collect(),
            warning: case.added_mass_warning(),
            verdict: Vec::new(),
            circumstances: Circumstances::new(case, iteration),
            robin: None,
            windows: 0,
            time: 0.0,
            solves: BTreeMap::new(),
            wall_seconds: case.sides[0].resumed.as_ref().map_or(0.0, |resumed| resumed.totals.wall_seconds),
            sides: BTreeMap::new(),
            roles: case.sides.iter().map(|side| side.setup.role).collect(),
        }
    }

    pub fn says_completed(out: &Folder) -> bool {
        let summary = std::fs::read(out.path().join(FILE)).unwrap_or_default();
        serde_json::from_slice::<serde_json::Value>(&summary).is_ok_and(|summary| summary["status"] == "completed")
    }

    /// Joins the participants' summaries, writes the file, and returns the first cause of a failure.
    pub fn complete(&mut self, out: &Folder, wall_seconds: f64, outcome: Result<()>) -> Result<()> {
        self.sides = self.roles.iter().filter_map(|&role| Some((role.name(), SideSummary::read(out, role)?))).collect();
        self.solves = self.sides.iter().map(|(&name, side)| (name, side.solves)).collect();
        if let Some(slowest) = self.sides.values().min_by_key(|side| side.windows) {
            (self.windows, self.time, self.robin) = (slowest.windows, slowest.time, slowest.robin);
        }
        if self.sides.len() < self.roles.len() {
            (self.windows, self.time) = super::history::last_window(out).unwrap_or_default();
        }
        if let Some(fluid) = self.sides.get(Role::Fluid.name()) {
            self.best_robin = fluid.splitting.map(|splitting| splitting.best_robin);
            self.verdict = self.circumstances.verdict(fluid);
        }
        if let (Some(split), [fluid, solid]) = (self.split, &self.sides.values().collect::<Vec<_>>()[..]) {
            let earlier = &self.earlier_seconds;
            let seconds = [fluid.solver_seconds - earlier[0], solid.solver_seconds - earlier[1]];
            if !self.circumstances.is_serial {
                self.verdict.push(split.advice(seconds));
            } else if !self.circumstances.is_steady {
                self.verdict.push(Split::advice_in_turns(seconds));
            }
        }
        let failed = self.sides.values().filter(|side| side.status == Status::Failed).min_by_key(|side| side.windows);
        self.error = failed.and_then(|side| side.error.clone()).or(outcome.err().map(|error| error.to_string()));
        if let (Some(error), Some(warning)) = (&mut self.error, &self.warning) {
            *error += &format!("\nnote: {warning}");
        }
        let is_own_failure = failed.is_some();
        if let (Some(error), Some(fluid), true) = (&mut self.error, self.sides.get(Role::Fluid.name()), is_own_failure)
        {
            self.circumstances.likely_cause(fluid).into_iter().for_each(|cause| *error += &format!("\nnote: {cause}"));
        }
        self.status = if self.error.is_none() { Status::Completed } else { Status::Failed };
        if self
            .roles
            .iter()
            .all(|role| self.sides.get(role.name()).is_some_and(|side| side.status == Status::Interrupted))
        {
            (self.status, self.error) = (Status::Interrupted, None);
        }
        self.wall_seconds += wall_seconds;
        let written = write_json(&out.path().join(FILE), &self);
        self.error.as_ref().map_or(written, |error| Err(Error::new(error)))
    }
}

pub fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    let text = serde_json::to_string_pretty(value).map_err(|cause| Error::in_file(path, cause))?;
    write_whole(path, (text + "\n").as_bytes())
}
