//! Reads a CSV file of numbers under a row of titles.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use robin_fsi_input::{Error, Result, decode, read_bytes, suggest};

const MAX_FILE_BYTES: u64 = 1 << 30;

pub struct Numbers {
    path: PathBuf,
    pub titles: Vec<String>,
    columns: Vec<Vec<f64>>,
    /// Each row's line in the file.
    lines: Vec<usize>,
}

impl Numbers {
    /// Cells may be quoted, and parted by commas, or by semicolons or tabs and then have decimal commas.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = decode(path, read_bytes(path, MAX_FILE_BYTES)?)?;
        let text = String::from_utf8_lossy(&bytes);
        let is_blank = |line: &str| line.chars().all(|c| c.is_whitespace() || ",;".contains(c));
        let mut rows = (1..).zip(text.lines()).filter(|row| !is_blank(row.1));
        let (_, header) = rows.next().ok_or_else(|| Error::in_file(path, "is empty").help("write it again"))?;
        let separator = [';', '\t'].into_iter().find(|&c| header.contains(c)).unwrap_or(',');
        let cells =
            |line: &str| line.split(separator).map(|cell| cell.trim().trim_matches('"').to_owned()).collect::<Vec<_>>();
        let titles = cells(header);
        let mut table =
            Self { path: path.to_owned(), columns: vec![Vec::new(); titles.len()], titles, lines: Vec::new() };
        for (row, (line, text)) in rows.enumerate() {
            table.lines.push(line);
            let values: Vec<f64> = cells(text)
                .iter()
                .map_while(|cell| cell.replace(',', ".").parse().ok())
                .filter(|v: &f64| v.is_finite())
                .collect();
            if values.len() != table.titles.len() {
                let help = format!("give a finite number for each of {}", table.titles.join(", "));
                return Err(table.error(row, "this row does not fit the titles").help(help));
            }
            table.columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
        }
        Ok(table)
    }

    pub fn column(&self, title: &str) -> Result<&[f64]> {
        let missing =
            || Error::in_file(&self.path, format!("has no column `{title}`")).help(suggest(title, &self.titles));
        Ok(&self.columns[self.titles.iter().position(|known| known.eq_ignore_ascii_case(title)).ok_or_else(missing)?])
    }

    pub fn error(&self, row: usize, message: impl Display) -> Error {
        Error::new(format!("{}:{}: {message}", self.path.display(), self.lines[row]))
    }
}
