//! All that one participant writes as it runs.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Instant;

use precice_config::Role;
use robin_fsi_adapters::Window;
use robin_fsi_common::{Grid, Model, Series, Setup, agree};
use robin_fsi_input::{Error, Result};

use super::history::SideHistory;
use super::summary::{Communication, SideSummary, Splitting, Status};
use super::table::Table;
use super::vtu::VtuSeries;
use super::{Folder, file_name};
use crate::ranks::communicator;
use crate::timeline::Timeline;

/// How many frames a run writes unless its settings say otherwise.
const DEFAULT_FRAMES: f64 = 50.0;

/// What a run adds up, across restarts.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    solves: f64,
    iterations: f64,
    factorisations: f64,
    most_solves: f64,
    pub solver_seconds: f64,
    pub wall_seconds: f64,
    viscous_loss: f64,
    /// The sum of the energies at the ends of all windows.
    energies: f64,
}

impl Totals {
    /// By their names in a checkpoint.
    pub fn slots(&mut self) -> [(&'static str, &mut f64); 8] {
        [
            ("solves", &mut self.solves),
            ("iterations", &mut self.iterations),
            ("factorisations", &mut self.factorisations),
            ("most_solves", &mut self.most_solves),
            ("solver_seconds", &mut self.solver_seconds),
            ("wall_seconds", &mut self.wall_seconds),
            ("viscous_loss", &mut self.viscous_loss),
            ("energies", &mut self.energies),
        ]
    }
}

pub struct Recorder {
    pub role: Role,
    folder: PathBuf,
    timeline: Timeline,
    pub grid: Grid,
    history: SideHistory,
    probes: Vec<(Series, Table)>,
    lines: Vec<(Series, Table)>,
    forces: Vec<Table>,
    flows: Vec<Table>,
    frames: Option<VtuSeries>,
    frame_interval: f64,
    has_signal: bool,
    pub last: Window,
    /// Those before this process started, but for `most_solves` and `energies`.
    earlier: Totals,
    started: Instant,
}

impl Recorder {
    /// Opens the files, and hands back the participant.
    pub fn new(
        setup: Setup,
        out: &Folder,
        timeline: Timeline,
        has_signal: bool,
        earlier: Totals,
    ) -> Result<(Box<dyn Model>, Self)> {
        let Setup { role, model, settings, grid, probes, lines, forces, flows, .. } = setup;
        let path = |kind: &str, name: &str| out.path().join(kind).join(format!("{}.csv", file_name(name)));
        let open = |kind: &str, all: Vec<Series>, leading: &[&str]| {
            let with_table = |series: Series| {
                let titles = leading.iter().copied().chain(series.columns.iter().map(|column| column.0.as_str()));
                Table::open(path(kind, &series.name), titles).map(|table| (series, table))
            };
            all.into_iter().map(with_table).collect::<Result<Vec<_>>>()
        };
        let tables = |kind: &str, names: Vec<String>, titles: &[&str]| {
            names.iter().map(|name| Table::open(path(kind, name), titles.iter().copied())).collect::<Result<_>>()
        };
        let mut last = Window::default();
        (last.index, last.time) = (timeline.start.window, timeline.start.time);
        let recorder = Self {
            role,
            folder: out.side(role),
            timeline,
            history: SideHistory::new(out, role, timeline.start.time, earlier.viscous_loss),
            probes: open("probes", probes, &["time"])?,
            lines: open("lines", lines, &["time", "x", "y", "z"][..=grid.dimension])?,
            forces: tables("forces", forces, &["time", "drag", "lift", "side"][..=grid.dimension])?,
            flows: tables("flows", flows, &["time", "outflow", "pressure"])?,
            frames: settings.output.vtu.then(|| VtuSeries::open(out.side(role), role.name())).transpose()?,
            frame_interval: settings.output.every.map_or(timeline.schedule.end / DEFAULT_FRAMES, |every| every.0),
            grid,
            has_signal,
            last,
            earlier,
            started: Instant::now(),
        };
        Ok((model, recorder))
    }

    pub fn record(&mut self, model: &mut dyn Model, window: Window) -> Result<()> {
        let (before, is_last) = (std::mem::replace(&mut self.last, window), self.timeline.ends_at(window.time));
        self.earlier.most_solves = self.earlier.most_solves.max(window.solves.into());
        let is_due = |interval: f64| {
            let passed = |time: f64| (time / interval * (1.0 + 1e-12)).floor();
            is_last || window.time - before.time >= interval || passed(window.time) > passed(before.time)
        };
        if window.index == 0 || is_due(self.frame_interval) {
            self.write_frame(model)?;
        }
        if window.index == self.timeline.start.window {
            return agree(communicator(), self.history.start(self.has_signal));
        }
        let lines = self.lines.iter_mut().filter(|line| is_due(line.0.every.unwrap_or(self.frame_interval)));
        let mut is_derived = false;
        for ((series, table), is_line) in
            self.probes.iter_mut().map(|probe| (probe, false)).chain(lines.map(|line| (line, true)))
        {
            let is_needed =
                series.columns.iter().any(|column| model.field(column.1).is_some_and(|field| field.is_derived));
            if is_needed && !std::mem::replace(&mut is_derived, true) {
                model.derive();
            }
            sample(series, table, window.time, is_line, model);
        }
        for (index, table) in self.forces.iter_mut().enumerate() {
            add_row(table, window.time, &model.total_force(index)[..self.grid.dimension]);
        }
        for (index, table) in self.flows.iter_mut().enumerate() {
            add_row(table, window.time, &model.flow(index));
        }
        let (energy_balance, sampled) =
            (model.energy_balance(), self.probes.iter_mut().chain(&mut self.lines).map(|series| &mut series.1));
        self.earlier.energies += energy_balance.energy;
        let written = sampled.chain(&mut self.forces).chain(&mut self.flows).try_for_each(Table::flush);
        agree(communicator(), written.and_then(|()| self.history.add(window, model.work(), energy_balance)))
    }

    pub fn write_frame(&mut self, model: &mut dyn Model) -> Result<()> {
        let Some(frames) = &mut self.frames else { return Ok(()) };
        model.derive();
        frames.add(self.last.index, self.last.time, &self.grid, model)
    }

    /// Makes the rows so far as lasting as a checkpoint.
    pub fn sync(&self) -> Result<()> {
        let sampled = self.probes.iter().chain(&self.lines).map(|series| &series.1);
        sampled.chain(&self.forces).chain(&self.flows).try_for_each(Table::sync).and_then(|()| self.history.sync())
    }

    pub fn totals(&self, model: &dyn Model) -> Totals {
        let (work, earlier) = (model.work(), self.earlier);
        Totals {
            solves: earlier.solves + work.solves as f64,
            iterations: earlier.iterations + work.iterations as f64,
            factorisations: earlier.factorisations + work.factorisations as f64,
            most_solves: earlier.most_solves,
            solver_seconds: earlier.solver_seconds + work.busy.as_secs_f64(),
            wall_seconds: earlier.wall_seconds + self.started.elapsed().as_secs_f64(),
            viscous_loss: self.history.viscous_loss,
            energies: earlier.energies,
        }
    }

    /// `ending` is the error, or the norms of the errors against an exact solution.
    pub fn write_summary(
        &self,
        model: &dyn Model,
        status: Status,
        ending: &Result<BTreeMap<String, f64>>,
    ) -> Result<()> {
        if !communicator().is_primary() {
            return Ok(());
        }
        let totals = self.totals(model);
        let summary = SideSummary {
            status,
            error: ending.as_ref().err().map(Error::to_string),
            windows: self.last.index,
            time: self.last.time,
            robin: self.last.robin,
            cells: self.grid.partition.whole_cells,
            unknowns: self.grid.whole_unknowns(model),
            communication: communicator().0.map(Communication::of),
            method: if model.work().is_iterative { "iterative" } else { "direct" }.to_owned(),
            solves: totals.solves as usize,
            iterations: totals.iterations as usize,
            factorisations: totals.factorisations as usize,
            solver_seconds: totals.solver_seconds,
            most_solves: totals.most_solves as u32,
            splitting: self.last.signal.map(|signal| Splitting {
                velocity_mismatch: signal.mean_velocity_mismatch,
                traction_mismatch: signal.mean_traction_mismatch,
                power_mismatch: signal.mean_power_mismatch,
                best_robin: signal.best_robin,
                automatic_robin: signal.automatic_robin,
                leaked_volume: signal.leaked_volume,
                unconverged_windows: signal.unconverged_windows,
                interface_speed: signal.mean_speed,
                interface_displacement: signal.largest_displacement,
                mean_energy: totals.energies / self.last.index as f64,
                unrest: signal.unrest,
            }),
            errors: ending.clone().unwrap_or_default(),
        };
        summary.write(&self.folder)
    }
}

fn add_row(table: &mut Table, time: f64, values: &[f64]) {
    table.rounded(time);
    values.iter().for_each(|value| table.number(value));
    table.end_row();
}

fn sample(series: &Series, table: &mut Table, time: f64, with_position: bool, model: &dyn Model) {
    let mut values = Vec::with_capacity(series.stations.len() * series.columns.len());
    for station in &series.stations {
        let value = |(_, field, component): &(String, usize, usize)| {
            model.field(*field).map(|field| station.value(&field, *component))
        };
        values.extend(series.columns.iter().filter_map(value));
    }
    communicator().sum_each(&mut values);
    let mut values = values.into_iter();
    for station in &series.stations {
        table.rounded(time);
        station.position.iter().filter(|_| with_position).for_each(|&coordinate| table.rounded(coordinate));
        values.by_ref().take(series.columns.len()).for_each(|value| table.number(value));
        table.end_row();
    }
}
