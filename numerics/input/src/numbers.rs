//! Reads a CSV file of numbers, as programs and spreadsheets save it. Waveforms, dashpots and results are read so.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::number_format::{DecimalMarks, detect_separator, parse_number};
use crate::suggestion::suggest;
use crate::text::{decode, read_bytes};

const MAX_FILE_BYTES: u64 = 1 << 30;
const MAX_COLUMNS: usize = 1000;
/// The largest number of rows of text that may stand above the numbers.
const MAX_HEADINGS: usize = 100;

/// The columns of a CSV file, with their titles.
pub struct Numbers {
    path: PathBuf,
    /// The last row of text that has a cell for each column. Without such a row, the columns are numbered from 1.
    pub titles: Vec<String>,
    /// The rows of text above the titles, which hold the columns' names if the titles are units.
    headings: Vec<Vec<String>>,
    columns: Vec<Vec<f64>>,
    /// The line of the file on which each row of numbers stands.
    lines: Vec<usize>,
}

impl Numbers {
    /// Reads the file at `path`. Cells may be quoted, and separated by commas, semicolons, tabs or spaces. Blank rows
    /// and those that start with `#` are passed over, as is text above the numbers.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = decode(path, read_bytes(path, MAX_FILE_BYTES)?)?;
        let text = String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace('\r', "\n");
        let separator = detect_separator(&text);
        let mut builder = csv::ReaderBuilder::new();
        let mut reader = builder.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());

        let mut table = Self {
            path: path.to_owned(),
            titles: Vec::new(),
            headings: Vec::new(),
            columns: Vec::new(),
            lines: Vec::new(),
        };
        let mut marks = DecimalMarks::default();
        let mut record = csv::StringRecord::new();
        while reader.read_record(&mut record).map_err(|fault| Error::in_file(path, fault))? {
            let line = line_of_record(&text, reader.position());
            let cells = trimmed_cells(&record, separator);
            if cells.len() > MAX_COLUMNS {
                let error = table.error_at_line(line, format!("has over {MAX_COLUMNS} columns"));
                return Err(error.help("keep those in use"));
            }
            if cells.is_empty() {
                continue;
            }
            if table.lines.is_empty() {
                if table.pass_over_preamble(&cells) {
                    continue;
                }
                table.name_columns(table.column_count(cells.len()));
            }
            if !is_comment(&cells) {
                table.add_row(&cells, line)?;
                for cell in cells {
                    marks.record(cell, line);
                }
            }
        }

        if let Some(line) = marks.ambiguous_line(separator) {
            let message = "a comma or a point here might be a decimal mark, or might group digits";
            let help = "save the numbers without grouping, and with one kind of decimal mark";
            return Err(table.error_at_line(line, message).help(help));
        }
        if table.lines.is_empty() {
            let Some(heading) = table.headings.last() else {
                return Err(Error::in_file(path, "is empty").help("write it again"));
            };
            table.name_columns(heading.len());
        }
        Ok(table)
    }

    pub fn columns(&self) -> &[Vec<f64>] {
        &self.columns
    }

    /// The column with this title, in upper or lower case, in any of the rows of text.
    pub fn column(&self, title: &str) -> Result<&[f64]> {
        for row in std::iter::once(&self.titles).chain(&self.headings) {
            if let Some(index) = row.iter().position(|known| known.to_lowercase() == title.to_lowercase()) {
                return Ok(&self.columns[index]);
            }
        }
        Err(Error::in_file(&self.path, format!("has no column `{title}`")).help(suggest(title, &self.titles)))
    }

    /// An error at the line that holds the row of numbers with the index `row`.
    pub fn error(&self, row: usize, message: impl Display) -> Error {
        self.error_at_line(self.lines[row], message)
    }

    fn error_at_line(&self, line: usize, message: impl Display) -> Error {
        Error::new(format!("{}:{line}: {message}", self.path.display()))
    }

    /// Returns whether the row is still part of the text above the numbers, and keeps it if it may hold titles.
    fn pass_over_preamble(&mut self, cells: &[&str]) -> bool {
        let number_count = cells.iter().filter_map(|cell| parse_number(cell)).count();
        if number_count == 0 && self.headings.len() < MAX_HEADINGS {
            let titles = if cells[0] == "#" && cells.len() > 1 { &cells[1..] } else { cells };
            self.headings.push(titles.iter().map(|cell| cell.trim_start_matches(['#', ' ']).to_owned()).collect());
            return true;
        }
        // A row with only one cell of text is a row of numbers with a typing error, which must be reported.
        let word_count = cells.len() - number_count;
        is_comment(cells) || (parse_number(cells[0]).is_none() && word_count > 1)
    }

    /// The number of columns, given the number of cells in the first row of numbers.
    fn column_count(&self, cell_count: usize) -> usize {
        let fits_a_heading = self.headings.iter().any(|heading| heading.len() == cell_count);
        match self.headings.last() {
            // The titles count, so that a row that does not fit them is reported.
            Some(titles) if titles.len() > 1 && !fits_a_heading => titles.len(),
            _ => cell_count,
        }
    }

    fn name_columns(&mut self, count: usize) {
        self.headings.retain(|heading| heading.len() == count);
        self.titles = self.headings.pop().unwrap_or_else(|| (1..=count).map(|number| number.to_string()).collect());
        self.columns = vec![Vec::new(); count];
    }

    fn add_row(&mut self, cells: &[&str], line: usize) -> Result<()> {
        let mut values = Vec::with_capacity(cells.len());
        for cell in cells {
            let Some(value) = parse_number(cell) else {
                let error = self.error_at_line(line, format!("`{cell:.40}` is no finite number"));
                return Err(error.help("write numbers as in -1.5 or 2e-3"));
            };
            values.push(value);
        }
        if values.len() != self.columns.len() {
            let titles = self.titles.join(", ");
            let help = format!("give a number for each of {titles}; with decimal commas, part them by `;`");
            return Err(self.error_at_line(line, "this row does not fit the titles").help(help));
        }
        self.lines.push(line);
        for (column, value) in self.columns.iter_mut().zip(values) {
            column.push(value);
        }
        Ok(())
    }
}

/// The line of the record that ends at `end`, which lies behind the record's line break if it has one.
fn line_of_record(text: &str, end: &csv::Position) -> usize {
    let has_line_break = text.as_bytes()[..end.byte() as usize].ends_with(b"\n");
    end.line() as usize - usize::from(has_line_break)
}

/// The cells of a record without quotes and spaces, and without the empty cells at its end.
fn trimmed_cells(record: &csv::StringRecord, separator: u8) -> Vec<&str> {
    let mut cells: Vec<&str> = record.iter().map(|cell| cell.trim().trim_matches('"')).collect();
    if separator == b' ' {
        cells.retain(|cell| !cell.is_empty());
    }
    while cells.last() == Some(&"") {
        cells.pop();
    }
    cells
}

fn is_comment(cells: &[&str]) -> bool {
    cells[0].starts_with('#')
}
