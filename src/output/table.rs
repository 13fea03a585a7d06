use std::fmt::{Debug, Write as _};
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;

use robin_fsi_input::{Error, Result};

use super::folder::{create, unwritable};

/// A CSV file of numbers that grows by whole rows.
pub struct Table {
    path: PathBuf,
    /// Only the leading rank has one.
    file: Option<File>,
    /// The bytes that are safely in the file, and the rows that are not yet.
    length: u64,
    pending: String,
}

impl Table {
    /// Starts the file, or goes on with one that a restarted run has left.
    pub fn open<'a>(path: PathBuf, titles: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        if !crate::ranks::communicator().is_primary() {
            return Ok(Self { path, file: None, length: 0, pending: String::new() });
        }
        let (pending, mut found) = (titles.into_iter().collect::<Vec<_>>().join(",") + "\n", String::new());
        let file = File::options()
            .read(true)
            .append(true)
            .open(&path)
            .or_else(|_| create(&path))
            .map_err(unwritable(&path))?;
        let length = file.metadata().map_err(unwritable(&path))?.len();
        if length > 0 && !BufReader::new(&file).read_line(&mut found).is_ok_and(|_| found == pending) {
            return Err(Error::in_file(&path, format!("has other columns than {}", pending.trim_end()))
                .help("restart with the fields and the scheme that the run had, or move this file away"));
        }
        let mut table =
            Self { path, file: Some(file), length, pending: if length > 0 { String::new() } else { pending } };
        table.flush().map(|()| table)
    }

    /// Makes its rows outlast a power cut.
    pub fn sync(&self) -> Result<()> {
        self.file.iter().try_for_each(File::sync_data).map_err(unwritable(&self.path))
    }

    /// Adds a number, with all its digits.
    pub fn number(&mut self, value: impl Debug) {
        write!(self.pending, "{value:?},").expect("writing to a string cannot fail");
    }

    /// Adds a time or a coordinate, without the noise that multiplying has left in its last digits.
    pub fn rounded(&mut self, value: f64) {
        let scale = 10_f64.powi(12 - value.abs().log10().floor().clamp(-290.0, 290.0) as i32);
        self.number((value * scale).round() / scale);
    }

    /// Adds cells that are already text. They never come from a user.
    pub fn text(&mut self, cells: &str) {
        self.pending.extend([cells, ","]);
    }

    pub fn end_row(&mut self) {
        self.pending.pop();
        self.pending.push('\n');
    }

    pub fn flush(&mut self) -> Result<()> {
        if let Some(file) = &mut self.file {
            // A full disk may have taken half a row.
            let written = file.write_all(self.pending.as_bytes()).inspect_err(|_| drop(file.set_len(self.length)));
            written.map_err(unwritable(&self.path))?;
        }
        self.length += self.pending.len() as u64;
        self.pending.clear();
        Ok(())
    }
}
