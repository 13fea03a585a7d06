//! A CSV file of numbers that grows by whole rows: a history, a probe, a line, a force or a flow.

use std::fmt::{Debug, Write as _};
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;

use robin_fsi_common::Communicator;
use robin_fsi_input::{Error, Result};

use crate::files::{create_file, write_error};

/// A CSV file that is being written. Rows gather in memory until [`CsvTable::flush`].
pub struct CsvTable {
    path: PathBuf,
    /// Only the primary rank has the file. The other ranks discard their rows.
    file: Option<File>,
    /// The length of the complete rows in the file.
    written_bytes: u64,
    /// The text that is not yet in the file.
    pending: String,
}

impl CsvTable {
    /// Starts the file with a row of `titles`, or appends to the one that a restarted run has left.
    pub fn open(path: PathBuf, titles: &[&str], communicator: Communicator) -> Result<Self> {
        if !communicator.is_primary() {
            return Ok(Self { path, file: None, written_bytes: 0, pending: String::new() });
        }
        let header = titles.join(",") + "\n";
        let existing = File::options().read(true).append(true).open(&path);
        let file = existing.or_else(|_| create_file(&path)).map_err(write_error(&path))?;
        let written_bytes = file.metadata().map_err(write_error(&path))?.len();
        if written_bytes > 0 && !starts_with_line(&file, &header) {
            return Err(Error::in_file(&path, format!("has other columns than {}", header.trim_end()))
                .help("restart with the fields and the scheme that the run had, or move this file away"));
        }
        let pending = if written_bytes == 0 { header } else { String::new() };
        let mut table = Self { path, file: Some(file), written_bytes, pending };
        table.flush()?;
        Ok(table)
    }

    /// Adds a cell with all the digits of `value`.
    pub fn add_number(&mut self, value: impl Debug) {
        write!(self.pending, "{value:?},").expect("writing to a string cannot fail");
    }

    /// Adds a time or a coordinate to 13 digits, which drops the rounding error of the product that gave it.
    pub fn add_rounded(&mut self, value: f64) {
        let exponent = value.abs().log10().floor().clamp(-290.0, 290.0) as i32;
        let scale = 10_f64.powi(12 - exponent);
        self.add_number((value * scale).round() / scale);
    }

    /// Adds a cell that is copied from another table. It is not quoted, so it must not come from a user.
    pub(crate) fn add_text(&mut self, cell: &str) {
        self.pending.push_str(cell);
        self.pending.push(',');
    }

    pub fn end_row(&mut self) {
        // The line break takes the place of the comma after the last cell.
        self.pending.pop();
        self.pending.push('\n');
    }

    /// Writes the pending rows to the file.
    pub fn flush(&mut self) -> Result<()> {
        if let Some(file) = &mut self.file
            && let Err(cause) = file.write_all(self.pending.as_bytes())
        {
            // A full disk may have taken half a row.
            drop(file.set_len(self.written_bytes));
            return Err(write_error(&self.path)(cause));
        }
        self.written_bytes += self.pending.len() as u64;
        self.pending.clear();
        Ok(())
    }

    /// Waits until the flushed rows are on the disk, so that they outlast a power cut.
    pub fn sync(&self) -> Result<()> {
        match &self.file {
            Some(file) => file.sync_data().map_err(write_error(&self.path)),
            None => Ok(()),
        }
    }
}

fn starts_with_line(file: &File, expected: &str) -> bool {
    let mut line = String::new();
    BufReader::new(file).read_line(&mut line).is_ok() && line == expected
}
