//! `history.csv`: each participant's, and the joint one.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;

use precice_config::Role;
use robin_fsi_adapters::Window;
use robin_fsi_common::Work;
use robin_fsi_input::{Error, Result};

use super::Folder;
use super::table::Table;

const FILE: &str = "history.csv";
const COMMON: [&str; 3] = ["window", "time", "robin"];
const OWN: [&str; 4] = ["solves", "iterations", "factorisations", "seconds"];

pub struct SideHistory {
    table: Table,
    before: Work,
}

impl SideHistory {
    pub fn create(out: &Folder, role: Role) -> Result<Self> {
        let own = OWN.map(|title| format!("{}_{title}", role.name()));
        let table = Table::create(out.side(role).join(FILE), COMMON.into_iter().chain(own.iter().map(String::as_str)))?;
        Ok(Self { table, before: Work::default() })
    }

    pub fn add(&mut self, window: Window, work: Work) -> Result<()> {
        let (table, before) = (&mut self.table, std::mem::replace(&mut self.before, work));
        table.number(window.index);
        table.rounded(window.time);
        table.number(window.robin.unwrap_or(0.0));
        table.number(window.solves);
        table.number(work.iterations - before.iterations);
        table.number(work.factorisations - before.factorisations);
        table.number((work.busy - before.busy).as_micros() as f64 / 1e6);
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
                None => self.table = Some(Table::create(self.path.clone(), cells)?),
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
