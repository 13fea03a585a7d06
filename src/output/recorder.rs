//! All that one participant writes as it runs.

use std::path::PathBuf;

use precice_config::{Role, Schedule};
use robin_fsi_adapters::{self as adapters, Window};
use robin_fsi_common::{Grid, Model, Series, Setup};
use robin_fsi_input::{Document, Error, Result};

use super::history::SideHistory;
use super::summary::{SideSummary, Splitting, Status};
use super::table::Table;
use super::vtu::VtuSeries;
use super::{Folder, file_name};
use crate::case::explain_gap;
use crate::job::peer_stopped;

/// How many frames a run writes unless its settings say otherwise.
const DEFAULT_FRAMES: f64 = 50.0;

pub struct Recorder {
    role: Role,
    folder: PathBuf,
    schedule: Schedule,
    grid: Grid,
    history: SideHistory,
    probes: Vec<(Series, Table)>,
    lines: Vec<(Series, Table)>,
    forces: Vec<Table>,
    frames: Option<VtuSeries>,
    frame_interval: f64,
    has_signal: bool,
    last: Window,
    most_solves: u32,
}

impl Recorder {
    /// Creates the files, and hands back the participant.
    pub fn new(setup: Setup, out: &Folder, schedule: Schedule, has_signal: bool) -> Result<(Box<dyn Model>, Self)> {
        let Setup { role, model, settings, grid, probes, lines, forces, .. } = setup;
        let path = |kind: &str, name: &str| out.path().join(kind).join(format!("{}.csv", file_name(name)));
        let open = |kind: &str, all: Vec<Series>, leading: &[&str]| {
            let with_table = |series: Series| {
                let titles = leading.iter().copied().chain(series.columns.iter().map(|column| column.0.as_str()));
                Table::create(path(kind, &series.name), titles).map(|table| (series, table))
            };
            all.into_iter().map(with_table).collect::<Result<Vec<_>>>()
        };
        let force_table = |name: &String| {
            Table::create(path("forces", name), ["time", "drag", "lift", "side"].into_iter().take(1 + grid.dimension))
        };
        let recorder = Self {
            role,
            folder: out.side(role),
            schedule,
            history: SideHistory::new(out, role),
            probes: open("probes", probes, &["time"])?,
            lines: open("lines", lines, &["time", "x", "y", "z"][..=grid.dimension])?,
            forces: forces.iter().map(force_table).collect::<Result<_>>()?,
            frames: settings.output.vtu.then(|| VtuSeries::new(out.side(role), role.name())),
            frame_interval: settings.output.every.map_or(schedule.end / DEFAULT_FRAMES, |every| every.0),
            grid,
            has_signal,
            last: Window::default(),
            most_solves: 0,
        };
        Ok((model, recorder))
    }

    pub fn record(&mut self, model: &mut dyn Model, window: Window) -> Result<()> {
        let (before, is_last) = (std::mem::replace(&mut self.last, window), window.time >= self.schedule.end);
        self.most_solves = self.most_solves.max(window.solves);
        let is_due = |interval: f64| {
            let passed = |time: f64| (time / interval * (1.0 + 1e-12)).floor();
            is_last || window.time - before.time >= interval || passed(window.time) > passed(before.time)
        };
        if window.index == 0 || is_due(self.frame_interval) {
            self.write_frame(model)?;
        }
        if window.index == 0 {
            return self.history.start(self.has_signal);
        }
        for (series, table) in &mut self.probes {
            sample(series, table, window.time, false, model)?;
        }
        for (series, table) in self.lines.iter_mut().filter(|line| is_due(line.0.every.unwrap_or(self.frame_interval)))
        {
            sample(series, table, window.time, true, model)?;
        }
        for (index, table) in self.forces.iter_mut().enumerate() {
            table.rounded(window.time);
            model.total_force(index)[..self.grid.dimension].iter().for_each(|component| table.number(component));
            table.end_row();
            table.flush()?;
        }
        self.history.add(window, model.work(), model.ledger())
    }

    fn write_frame(&mut self, model: &dyn Model) -> Result<()> {
        self.frames.as_mut().map_or(Ok(()), |frames| frames.add(self.last.index, self.last.time, &self.grid, model))
    }

    /// Writes the participant's summary, and returns how its run ended.
    pub fn finish(
        mut self,
        model: &dyn Model,
        document: &Document,
        peers: &[String],
        outcome: std::result::Result<(), adapters::Error>,
    ) -> Result<()> {
        let (name, stopped_by_peer) = (self.role.name(), matches!(outcome, Err(adapters::Error::PeerStopped)));
        let errors = match outcome {
            Ok(()) => model.errors(self.last.time),
            Err(adapters::Error::Solver { window, time, source }) => {
                // The last good state shows what went wrong. If it cannot be written, the first error still stands.
                drop(self.write_frame(model));
                Err(Error::new(format!("the {name} failed in window {window} (t = {}): {source}", time as f32)))
            }
            Err(adapters::Error::Gap(gap)) => Err(explain_gap(document, &gap)),
Err(adapters::Error::PeerStopped) => Err(peer_stopped(peers)),
Err(error @ adapters::Error::NoDashpots) => Err(document.root().at("coupling").at("dashpots").error(format!("in window {}, {error}", self.last.index + 1)).help(
 "include dashpots.inp in the solid's input file. If it is there, and the solid has loads or motion of its own, \
  set `coupling.dashpots.check = false`")),
            Err(error) => Err(Error::new(format!("the {name} cannot go on: {error}"))),
        };
        let work = model.work();
        let summary = SideSummary {
            status: match errors {
                Ok(_) => Status::Completed,
                Err(_) if stopped_by_peer => Status::StoppedByPeer,
                Err(_) => Status::Failed,
            },
            error: errors.as_ref().err().map(Error::to_string),
            windows: self.last.index,
            time: self.last.time,
            robin: self.last.robin,
            cells: self.grid.cell_count,
            unknowns: model.state().unknowns.latest().len(),
            method: if work.is_iterative { "iterative" } else { "direct" }.to_owned(),
            solves: work.solves,
            iterations: work.iterations,
            factorisations: work.factorisations,
            solver_seconds: work.busy.as_secs_f64(),
            most_solves: self.most_solves,
            splitting: self.last.signal.map(|signal| Splitting {
                velocity_mismatch: signal.mean_velocity_mismatch,
                traction_mismatch: signal.mean_traction_mismatch,
                best_robin: signal.best_robin,
            }),
            errors: errors.clone().unwrap_or_default(),
        };
        errors.and(summary.write(&self.folder))
    }
}

fn sample(series: &Series, table: &mut Table, time: f64, with_position: bool, model: &dyn Model) -> Result<()> {
    for station in &series.stations {
        table.rounded(time);
        station.position.iter().filter(|_| with_position).for_each(|&coordinate| table.rounded(coordinate));
        for (_, field, component) in &series.columns {
            model.field(*field).iter().for_each(|field| table.number(station.value(field, *component)));
        }
        table.end_row();
    }
    table.flush()
}
