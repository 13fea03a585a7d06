//! `history.csv`: each participant's, and the joint one.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;

use precice_config::Role;
use robin_fsi_adapters::Window;
use robin_fsi_common::{EnergyBalance, SolverWork};
use robin_fsi_input::{Error, Result};

use super::Folder;
use super::table::Table;

pub const FILE: &str = "history.csv";
const COMMON: [&str; 3] = ["window", "time", "robin"];
const OWN: [&str; 6] = ["solves", "iterations", "factorisations", "seconds", "energy", "least_jacobian"];
const SIGNAL: [&str; 5] = ["velocity_mismatch", "traction_mismatch", "leaked_volume", "coupling_loss", "best_robin"];

pub struct SideHistory {
    path: PathBuf,
    role: Role,
    table: Option<Table>,
    before: SolverWork,
    time: f64,
    pub viscous_loss: f64,
}

impl SideHistory {
    pub fn new(out: &Folder, role: Role, time: f64, viscous_loss: f64) -> Self {
        Self { path: out.side(role).join(FILE), role, table: None, before: SolverWork::default(), time, viscous_loss }
    }

    /// Creates the file, which shows that the participant has met its peers.
    pub fn start(&mut self, has_signal: bool) -> Result<()> {
        let own = OWN.map(|title| format!("{}_{title}", self.role.name()));
        let extra = (self.role == Role::Fluid)
            .then_some("viscous_loss")
            .into_iter()
            .chain(SIGNAL.into_iter().filter(|_| has_signal));
        self.table = Some(Table::open(
            self.path.clone(),
            COMMON.into_iter().chain(own.iter().map(String::as_str)).chain(extra),
        )?);
        Ok(())
    }

    pub fn sync(&self) -> Result<()> {
        self.table.as_ref().map_or(Ok(()), Table::sync)
    }

    pub fn add(&mut self, window: Window, work: SolverWork, energy_balance: EnergyBalance) -> Result<()> {
        let (Some(table), before) = (&mut self.table, std::mem::replace(&mut self.before, work)) else { return Ok(()) };
        table.number(window.index);
        table.rounded(window.time);
        table.number(window.robin.unwrap_or(0.0));
        table.number(window.solves);
        table.number(work.iterations - before.iterations);
        table.number(work.factorisations - before.factorisations);
        table.number((work.busy - before.busy).as_micros() as f64 / 1e6);
        table.number(energy_balance.energy);
        table.number(energy_balance.least_jacobian);
        self.viscous_loss +=
            (window.time - std::mem::replace(&mut self.time, window.time)) * energy_balance.dissipation;
        if self.role == Role::Fluid {
            table.number(self.viscous_loss);
        }
        if let Some(s) = window.signal {
            [s.velocity_mismatch, s.traction_mismatch, s.leaked_volume, s.coupling_loss, s.best_robin]
                .iter()
                .for_each(|value| table.number(value));
        }
        table.end_row();
        table.flush()
    }
}

/// Follows the participants' files, which other processes may be writing, and joins the rows that all have.
pub struct JointHistory {
    path: PathBuf,
    table: Option<Table>,
    sources: Vec<Source>,
    pub windows: u64,
    pub time: String,
}

struct Source {
    path: PathBuf,
    reader: Option<BufReader<File>>,
    line: String,
}

impl Source {
    /// Whether `line` now holds a whole line.
    fn fill(&mut self) -> Result<bool> {
        if self.reader.is_none() {
            self.reader = File::open(&self.path).ok().map(BufReader::new);
        }
        if let Some(reader) = self.reader.as_mut().filter(|_| !self.line.ends_with('\n')) {
            reader.read_line(&mut self.line).map_err(|cause| Error::in_file(&self.path, cause))?;
        }
        Ok(self.line.ends_with('\n'))
    }
}

impl JointHistory {
    pub fn new(out: &Folder, roles: &[Role]) -> Self {
        let source = |&role: &Role| Source { path: out.side(role).join(FILE), reader: None, line: String::new() };
        Self {
            path: out.path().join(FILE),
            table: None,
            sources: roles.iter().map(source).collect(),
            windows: 0,
            time: "0".into(),
        }
    }

    pub fn catch_up(&mut self) -> Result<()> {
        while self.sources.iter_mut().try_fold(true, |all, source| Ok(source.fill()? && all))? {
            let skipped = |index| if index == 0 { 0 } else { COMMON.len() };
            let cells =
                self.sources.iter().enumerate().flat_map(|(i, s)| s.line.trim_end().split(',').skip(skipped(i)));
            match &mut self.table {
                None => self.table = Some(Table::open(self.path.clone(), cells)?),
                Some(table) => {
                    cells.clone().nth(1).unwrap_or_default().clone_into(&mut self.time);
                    cells.for_each(|cell| table.text(cell));
                    table.end_row();
                    self.windows += 1;
                }
            }
            self.sources.iter_mut().for_each(|source| source.line.clear());
        }
        self.table.as_mut().map_or(Ok(()), Table::flush)
    }
}

/// The number and the time of the joint history's last row.
pub fn last_window(out: &Folder) -> Option<(u64, f64)> {
    let last = BufReader::new(File::open(out.path().join(FILE)).ok()?).lines().map_while(std::io::Result::ok).last()?;
    let mut cells = last.split(',');
    Some((cells.next()?.parse().ok()?, cells.next()?.parse().ok()?))
}
