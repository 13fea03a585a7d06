//! The `history.csv` of a whole run, which puts the rows of the participants' histories side by side.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;

use precice_config::Role;
use robin_fsi_common::Communicator;
use robin_fsi_input::{Error, Result};

use crate::csv_table::CsvTable;
use crate::folder::OutputFolder;
use crate::history::SHARED_COLUMNS;
use crate::layout::HISTORY_FILE;

/// Follows the participants' histories, which other processes may be writing, and joins the rows that all of them have.
pub struct JointHistory {
    path: PathBuf,
    /// The file is created when the titles of all participants are known.
    table: Option<CsvTable>,
    sources: Vec<GrowingFile>,
    /// The number of rows so far.
    pub windows: u64,
    /// The time of the last row, as the file has it.
    pub time: String,
}

impl JointHistory {
    pub fn new(out: &OutputFolder, roles: &[Role]) -> Self {
        let sources = roles.iter().map(|&role| GrowingFile::new(out.participant_folder(role).join(HISTORY_FILE)));
        Self {
            path: out.path().join(HISTORY_FILE),
            table: None,
            sources: sources.collect(),
            windows: 0,
            time: "0".to_owned(),
        }
    }

    /// Adds the rows that all participants have written since the last call.
    pub fn catch_up(&mut self) -> Result<()> {
        while self.all_have_a_line()? {
            self.join_lines()?;
            for source in &mut self.sources {
                source.line.clear();
            }
        }
        match &mut self.table {
            Some(table) => table.flush(),
            None => Ok(()),
        }
    }

    fn all_have_a_line(&mut self) -> Result<bool> {
        for source in &mut self.sources {
            if !source.read_line()? {
                return Ok(false);
            }
        }
        Ok(!self.sources.is_empty())
    }

    /// Joins the current line of each participant. The first lines hold the titles.
    fn join_lines(&mut self) -> Result<()> {
        let mut cells = Vec::new();
        for (index, source) in self.sources.iter().enumerate() {
            let repeated_columns = if index == 0 { 0 } else { SHARED_COLUMNS.len() };
            cells.extend(source.line.trim_end().split(',').skip(repeated_columns));
        }
        let Some(table) = &mut self.table else {
            self.table = Some(CsvTable::open(self.path.clone(), &cells, Communicator::default())?);
            return Ok(());
        };
        for cell in &cells {
            table.add_text(cell);
        }
        table.end_row();
        self.windows += 1;
        self.time = cells.get(1).copied().unwrap_or_default().to_owned();
        Ok(())
    }
}

/// A file that may not exist yet, and whose last line may be half written.
struct GrowingFile {
    path: PathBuf,
    reader: Option<BufReader<File>>,
    line: String,
}

impl GrowingFile {
    fn new(path: PathBuf) -> Self {
        Self { path, reader: None, line: String::new() }
    }

    /// Reads on towards the end of the current line, and returns whether that line is complete.
    fn read_line(&mut self) -> Result<bool> {
        if self.reader.is_none() {
            self.reader = File::open(&self.path).ok().map(BufReader::new);
        }
        if let Some(reader) = &mut self.reader
            && !self.line.ends_with('\n')
        {
            reader.read_line(&mut self.line).map_err(|cause| Error::in_file(&self.path, cause))?;
        }
        Ok(self.line.ends_with('\n'))
    }
}

/// The number and the time of the last window in the joint history.
pub fn last_window(out: &OutputFolder) -> Option<(u64, f64)> {
    let file = File::open(out.path().join(HISTORY_FILE)).ok()?;
    let last_line = BufReader::new(file).lines().map_while(std::io::Result::ok).last()?;
    let mut cells = last_line.split(',');
    let window = cells.next()?.parse().ok()?;
    let time = cells.next()?.parse().ok()?;
    Some((window, time))
}
