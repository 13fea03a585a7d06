//! A participant's own `history.csv`, which has a row for each window.

use std::time::Duration;

use precice_config::Role;
use robin_fsi_adapters::Window;
use robin_fsi_common::{Communicator, EnergyBalance};
use robin_fsi_input::Result;

use crate::csv_table::CsvTable;
use crate::folder::OutputFolder;
use crate::layout::HISTORY_FILE;

/// These columns come first, and are the same in both participants' files.
pub const SHARED_COLUMNS: [&str; 3] = ["window", "time", "robin"];
/// The titles of these columns start with `fluid_` or `solid_`.
const OWN_COLUMNS: [&str; 6] = ["solves", "iterations", "factorisations", "seconds", "energy", "least_jacobian"];
/// Only the fluid of a Robin exchange has these columns.
const DIAGNOSTIC_COLUMNS: [&str; 5] =
    ["velocity_mismatch", "traction_mismatch", "leaked_volume", "coupling_loss", "best_robin"];

/// What a participant records of one window.
pub struct HistoryRow {
    pub window: Window,
    /// The iterations of the solves in this window.
    pub iterations: usize,
    /// The matrix factorisations in this window.
    pub factorisations: usize,
    /// The time that the solves of this window took.
    pub solver_time: Duration,
    pub energy_balance: EnergyBalance,
    /// The energy that viscosity has taken since the start. Only a fluid's file has this column.
    pub viscous_loss: f64,
}

/// Writes the history of one participant.
pub struct HistoryWriter {
    role: Role,
    table: CsvTable,
}

impl HistoryWriter {
    /// Creates the file, which tells other processes that the participant has connected to its peers.
    pub fn open(out: &OutputFolder, role: Role, has_diagnostics: bool, communicator: Communicator) -> Result<Self> {
        let own_titles = OWN_COLUMNS.map(|title| format!("{}_{title}", role.name()));
        let mut titles = SHARED_COLUMNS.to_vec();
        titles.extend(own_titles.iter().map(String::as_str));
        if role == Role::Fluid {
            titles.push("viscous_loss");
        }
        if has_diagnostics {
            titles.extend(DIAGNOSTIC_COLUMNS);
        }
        let table = CsvTable::open(out.participant_folder(role).join(HISTORY_FILE), &titles, communicator)?;
        Ok(Self { role, table })
    }

    pub fn add(&mut self, row: &HistoryRow) -> Result<()> {
        let table = &mut self.table;
        table.add_number(row.window.index);
        table.add_rounded(row.window.time);
        table.add_number(row.window.robin.unwrap_or(0.0));
        table.add_number(row.window.solves);
        table.add_number(row.iterations);
        table.add_number(row.factorisations);
        table.add_number(row.solver_time.as_micros() as f64 / 1e6);
        table.add_number(row.energy_balance.energy);
        table.add_number(row.energy_balance.least_jacobian);
        if self.role == Role::Fluid {
            table.add_number(row.viscous_loss);
        }
        if let Some(diagnostics) = row.window.signal {
            table.add_number(diagnostics.velocity_mismatch);
            table.add_number(diagnostics.traction_mismatch);
            table.add_number(diagnostics.leaked_volume);
            table.add_number(diagnostics.coupling_loss);
            table.add_number(diagnostics.best_robin);
        }
        table.end_row();
        table.flush()
    }

    /// Waits until the rows are on the disk.
    pub fn sync(&self) -> Result<()> {
        self.table.sync()
    }
}
