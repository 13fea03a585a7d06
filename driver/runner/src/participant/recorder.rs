//! Writes one participant's results as it runs: its frames, tables, history and summary.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use precice_config::Role;
use robin_fsi_adapters::{CouplingDiagnostics, Window};
use robin_fsi_common::{Field, Grid, Model, Setup, SolverWork, Unloading, agree};
use robin_fsi_input::{Error, Result};
use robin_fsi_results::{
    BeatSummary, Communication, FrameData, FrameSeries, HistoryRow, HistoryWriter, OutputFolder, ParticipantSummary,
    SplittingError, Status, write_frame,
};

use super::tables::OutputTables;
use crate::ranks::communicator;
use crate::timeline::{Timeline, passes_multiple};
use crate::totals::Totals;

/// A run writes this many frames, unless its settings give `output.every`.
const DEFAULT_FRAME_COUNT: f64 = 50.0;

pub struct Recorder {
    pub role: Role,
    pub grid: Arc<Grid>,
    /// The names of the boundaries with a Windkessel.
    pub outlets: Vec<String>,
    /// The window that was recorded last.
    pub last_window: Window,
    out: OutputFolder,
    timeline: Timeline,
    tables: OutputTables,
    /// This is `None` until the participant has connected.
    history: Option<HistoryWriter>,
    has_diagnostics: bool,
    /// This is `None` if the settings ask for no frames.
    frames: Option<FrameSeries>,
    frame_interval: f64,
    /// The model's work up to the end of `last_window`.
    recorded_work: SolverWork,
    /// The solver's work and the wall time are those before this process started. The other totals are up to date.
    totals: Totals,
    started: Instant,
    prestress_support: Option<f64>,
}

impl Recorder {
    /// Opens the files of the participant in `setup`, and hands back its model.
    pub fn open(
        setup: Setup,
        out: &OutputFolder,
        timeline: Timeline,
        has_diagnostics: bool,
        earlier_totals: Totals,
    ) -> Result<(Box<dyn Model>, Self)> {
        let tables = OutputTables::open(&setup, out)?;
        let settings = &setup.settings.output;
        let frames = if settings.vtu { Some(FrameSeries::open(out, setup.role)?) } else { None };
        let frame_interval = settings.every.map_or(timeline.schedule.end / DEFAULT_FRAME_COUNT, |every| every.0);
        let mut last_window = Window::default();
        last_window.index = timeline.start.window;
        last_window.time = timeline.start.time;
        let recorder = Self {
            role: setup.role,
            grid: setup.grid.into(),
            outlets: setup.outlets,
            last_window,
            out: out.clone(),
            timeline,
            tables,
            history: None,
            has_diagnostics,
            frames,
            frame_interval,
            recorded_work: SolverWork::default(),
            totals: earlier_totals,
            started: Instant::now(),
            prestress_support: None,
        };
        Ok((setup.model, recorder))
    }

    /// Records the model's state at the end of `window`. The first call is for the state that the run starts from.
    /// Returns whether the window has ended a beat that agrees with the one before it.
    pub fn record(&mut self, model: &mut dyn Model, window: Window) -> Result<bool> {
        let previous_time = self.last_window.time;
        let window_size = window.time - previous_time;
        self.last_window = window;
        let is_last = self.timeline.ends_at(window.time);
        let is_due =
            |interval: f64| is_last || window_size >= interval || passes_multiple(interval, previous_time, window.time);

        let ends_beat = window.index > self.timeline.start.window && model.add_to_beat([previous_time, window.time]);
        if window.index == 0 || ends_beat || is_due(self.frame_interval) {
            self.write_frame(model)?;
        }
        if window.index == self.timeline.start.window {
            let opened = HistoryWriter::open(&self.out, self.role, self.has_diagnostics, communicator());
            self.history = Some(agree(communicator(), opened)?);
            return Ok(false);
        }
        self.tables.add_rows(model, window.time, |interval| is_due(interval.unwrap_or(self.frame_interval)));
        let row = self.account_for(model, window, window_size);
        agree(communicator(), self.write_rows(&row))?;
        Ok(ends_beat && model.beats().is_some_and(|beats| beats.has_converged()))
    }

    pub fn record_unloading(&mut self, unloading: &Unloading) -> Result<()> {
        self.prestress_support = Some(unloading.support);
        let displacement = &unloading.displacement;
        let data =
            FrameData { grid: &self.grid, displacement, fields: vec![Field::vector("displacement", displacement)] };
        write_frame(&self.out.participant_folder(self.role), "unloaded", &data)
    }

    /// Adds a finished window to the totals, and returns its row of the history.
    fn account_for(&mut self, model: &mut dyn Model, window: Window, window_size: f64) -> HistoryRow {
        let energy_balance = model.energy_balance();
        self.totals.most_solves = self.totals.most_solves.max(window.solves.into());
        self.totals.energy_sum += energy_balance.energy;
        self.totals.viscous_loss += window_size * energy_balance.dissipation;
        let work = model.work();
        let earlier_work = std::mem::replace(&mut self.recorded_work, work);
        HistoryRow {
            window,
            iterations: work.iterations - earlier_work.iterations,
            factorisations: work.factorisations - earlier_work.factorisations,
            solver_time: work.busy - earlier_work.busy,
            energy_balance,
            viscous_loss: self.totals.viscous_loss,
        }
    }

    /// The history's row comes last, so that a window in the history has all its other rows.
    fn write_rows(&mut self, row: &HistoryRow) -> Result<()> {
        self.tables.flush()?;
        self.history.as_mut().map_or(Ok(()), |history| history.add(row))
    }

    /// Writes the model's state as the frame of `last_window`.
    pub fn write_frame(&mut self, model: &mut dyn Model) -> Result<()> {
        let Some(frames) = &mut self.frames else { return Ok(()) };
        model.derive();
        let displacement = &model.state().displacement.latest;
        let data = FrameData { grid: &self.grid, displacement, fields: model.fields().collect() };
        frames.add(self.last_window.index, self.last_window.time, &data)
    }

    /// Waits until all frames are written.
    pub fn finish_frames(&mut self) -> Result<()> {
        self.frames.as_mut().map_or(Ok(()), FrameSeries::finish)
    }

    /// Waits until all rows are on the disk, as they must be before a checkpoint is.
    pub fn sync(&self) -> Result<()> {
        self.tables.sync()?;
        self.history.as_ref().map_or(Ok(()), HistoryWriter::sync)
    }

    /// The totals of the whole run so far.
    pub fn totals(&self, model: &dyn Model) -> Totals {
        let work = model.work();
        let mut totals = self.totals;
        totals.solves += work.solves as f64;
        totals.iterations += work.iterations as f64;
        totals.factorisations += work.factorisations as f64;
        totals.longest_linear_solve = totals.longest_linear_solve.max(work.longest_linear_solve as f64);
        totals.solver_seconds += work.busy.as_secs_f64();
        totals.wall_seconds += self.started.elapsed().as_secs_f64();
        totals
    }

    /// `error_norms` are the norms of the errors against an exact solution, or the error that has ended the run.
    pub fn write_summary(
        &self,
        model: &dyn Model,
        status: Status,
        error_norms: &Result<BTreeMap<String, f64>>,
    ) -> Result<()> {
        if !communicator().is_primary() {
            return Ok(());
        }
        let totals = self.totals(model);
        let window = self.last_window;
        let mean_energy = totals.energy_sum / window.index as f64;
        let summary = ParticipantSummary {
            status,
            error: error_norms.as_ref().err().map(Error::to_string),
            windows: window.index,
            time: window.time,
            robin: window.robin,
            cells: self.grid.partition.whole_cells,
            unknowns: self.grid.whole_unknowns(model),
            method: if model.work().is_iterative { "iterative" } else { "direct" }.to_owned(),
            solves: totals.solves as usize,
            iterations: totals.iterations as usize,
            factorisations: totals.factorisations as usize,
            longest_linear_solve: totals.longest_linear_solve as usize,
            solver_seconds: totals.solver_seconds,
            most_solves: totals.most_solves as u32,
            splitting: window.signal.map(|diagnostics| splitting_error(&diagnostics, mean_energy)),
            communication: communication(),
            beats: model.beats().map(|beats| BeatSummary {
                count: beats.count,
                difference: beats.difference,
                tolerance: beats.tolerance,
            }),
            prestress_support: self.prestress_support,
            errors: error_norms.clone().unwrap_or_default(),
        };
        summary.write(&self.out, self.role)
    }
}

fn splitting_error(diagnostics: &CouplingDiagnostics, mean_energy: f64) -> SplittingError {
    SplittingError {
        velocity_mismatch: diagnostics.mean_velocity_mismatch,
        traction_mismatch: diagnostics.mean_traction_mismatch,
        power_mismatch: diagnostics.mean_power_mismatch,
        best_robin: diagnostics.best_robin,
        automatic_robin: diagnostics.automatic_robin,
        leaked_volume: diagnostics.leaked_volume,
        unconverged_windows: diagnostics.unconverged_windows,
        interface_speed: diagnostics.mean_speed,
        interface_displacement: diagnostics.largest_displacement,
        mean_energy,
        unrest: diagnostics.unrest,
    }
}

/// This rank's MPI traffic, or `None` for a plain process.
fn communication() -> Option<Communication> {
    let traffic = communicator().0?.traffic();
    Some(Communication {
        ranks: communicator().size(),
        reductions: traffic.reductions,
        halo_exchanges: traffic.exchanges,
        halo_messages: traffic.messages,
        halo_bytes: size_of::<f64>() as u64 * traffic.numbers,
        petsc_solves: traffic.global_solves,
        petsc_seconds: traffic.global_seconds,
    })
}
