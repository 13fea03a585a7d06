//! Reads a CSV file of numbers, as programs and spreadsheets save it. Waveforms, dashpots and results are read so.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::number_format::{DecimalMarks, detect_separator, parse_number};
use crate::suggestion::suggest;
use crate::table_titles::{Preamble, bare_title, is_comment};
use crate::text::{decode, read_bytes};

const MAX_FILE_BYTES: u64 = 1 << 30;
const MAX_COLUMNS: usize = 1000;

/// The columns of a CSV file, with their titles.
pub struct Numbers {
    path: PathBuf,
    /// The last row of text that has a cell for each column. Without such a row, the columns are numbered from 1.
    pub titles: Vec<String>,
    /// All such rows. An earlier one holds the columns' names if the titles are units.
    headings: Vec<Vec<String>>,
    /// A cell that holds no number is NaN here.
    columns: Vec<Vec<f64>>,
    /// For each column, the row and the text of its first such cell.
    first_texts: Vec<Option<(usize, String)>>,
    /// The line of the file on which each row of numbers stands.
    lines: Vec<usize>,
}

impl Numbers {
    /// Reads the file at `path`. Cells may be quoted, and separated by commas, semicolons, tabs or spaces. Blank rows
    /// and those that start with `#` are passed over, as is text above the numbers.
    pub fn read(path: &Path) -> Result<Self> {
        let table = Self::read_with_notes(path)?;
        let first_row = |index: &usize| table.first_texts[*index].as_ref().map_or(usize::MAX, |(row, _)| *row);
        (0..table.columns.len()).min_by_key(first_row).map(|index| table.numbers_in(index)).transpose()?;
        Ok(table)
    }

    /// Reads as [`Self::read`] does, but leaves it to [`Self::numbers_in`] to refuse a column with text or gaps.
    pub fn read_with_notes(path: &Path) -> Result<Self> {
        let bytes = decode(path, read_bytes(path, MAX_FILE_BYTES)?)?;
        let text = String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace('\r', "\n");
        let separator = detect_separator(&text);
        let mut builder = csv::ReaderBuilder::new();
        let mut reader = builder.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
        // This gives the next row that is not blank, and its line.
        let mut next_row = || loop {
            let mut record = csv::StringRecord::new();
            if !reader.read_record(&mut record).map_err(|fault| Error::in_file(path, fault))? {
                return Ok::<_, Error>(None);
            }
            if record.iter().any(|cell| !trimmed(cell).is_empty()) {
                return Ok(Some((record, line_of_record(&text, reader.position()))));
            }
        };

        let mut table = Self::empty(path);
        let mut preamble = Some(Preamble::default());
        let mut marks = DecimalMarks::default();
        let mut upcoming = next_row()?;
        while let Some((record, line)) = upcoming {
            upcoming = next_row()?;
            let cells = trimmed_cells(&record, separator);
            if cells.len() > MAX_COLUMNS {
                return Err(table
                    .error_at_line(line, format!("has over {MAX_COLUMNS} columns"))
                    .help("keep those in use"));
            }
            let next = || upcoming.as_ref().map(|(record, _)| trimmed_cells(record, separator)).unwrap_or_default();
            if let Some(preamble) = preamble.take_if(|preamble| !preamble.takes(&cells, &next())) {
                table.name_columns(preamble.into_titles(&cells, separator), cells.len());
            }
            if preamble.is_none() && !is_comment(&cells) {
                table.add_row(&cells, line, separator)?;
                cells.iter().filter(|cell| parse_number(cell).is_some()).for_each(|cell| marks.record(cell, line));
            }
        }

        if let Some(line) = marks.ambiguous_line(separator) {
            let message = "a comma or a point here might be a decimal mark, or might group digits";
            let help = "save the numbers without grouping, and with one kind of decimal mark";
            return Err(table.error_at_line(line, message).help(help));
        }
        if let Some(preamble) = preamble {
            table.name_columns(preamble.into_titles(&[], separator), 0);
        }
        if table.columns.is_empty() {
            return Err(Error::in_file(path, "is empty").help("write it again"));
        }
        Ok(table)
    }

    fn empty(path: &Path) -> Self {
        Self {
            path: path.to_owned(),
            titles: Vec::new(),
            headings: Vec::new(),
            columns: Vec::new(),
            first_texts: Vec::new(),
            lines: Vec::new(),
        }
    }

    pub fn columns(&self) -> &[Vec<f64>] {
        &self.columns
    }

    /// The titles of the column with this index, in all rows of text, in lower case and without units.
    pub fn bare_titles(&self, index: usize) -> impl Iterator<Item = String> {
        self.headings.iter().map(move |heading| bare_title(&heading[index]))
    }

    /// The index of the column with this title, in upper or lower case, in any of the rows of text. The unit may be left out.
    pub fn index_of(&self, title: &str) -> Result<usize> {
        let title_in_lower_case = title.to_lowercase();
        for row in std::iter::once(&self.titles).chain(&self.headings) {
            if let Some(index) = row.iter().position(|known| known.to_lowercase() == title_in_lower_case) {
                return Ok(index);
            }
        }
        let is_meant = |index: &usize| self.bare_titles(*index).any(|bare| bare == title_in_lower_case);
        match (0..self.columns.len()).filter(is_meant).collect::<Vec<usize>>()[..] {
            [index] => Ok(index),
            _ => Err(Error::in_file(&self.path, format!("has no column `{title}`")).help(suggest(title, &self.titles))),
        }
    }

    /// The column with this title.
    pub fn column(&self, title: &str) -> Result<&[f64]> {
        self.numbers_in(self.index_of(title)?)
    }

    /// The column with this index, if each of its cells is a number.
    pub fn numbers_in(&self, index: usize) -> Result<&[f64]> {
        match &self.first_texts[index] {
            None => Ok(&self.columns[index]),
            Some((row, text)) if text.is_empty() => Err(self.misfit(self.lines[*row])),
            Some((row, text)) => Err(self
                .error(*row, format!("`{text:.40}` is no finite number"))
                .help("write numbers as in -1.5 or 2e-3")),
        }
    }

    /// An error at the line that holds the row of numbers with the index `row`.
    pub fn error(&self, row: usize, message: impl Display) -> Error {
        self.error_at_line(self.lines[row], message)
    }

    fn error_at_line(&self, line: usize, message: impl Display) -> Error {
        Error::new(format!("{}:{line}: {message}", self.path.display()))
    }

    fn misfit(&self, line: usize) -> Error {
        let help =
            format!("give a number for each of {}; with decimal commas, part them by `;`", self.titles.join(", "));
        self.error_at_line(line, "this row does not fit the titles").help(help)
    }

    /// Without `headings`, there are so many columns as the first row has cells.
    fn name_columns(&mut self, headings: Vec<Vec<String>>, cell_count: usize) {
        self.titles =
            headings.last().cloned().unwrap_or_else(|| (1..=cell_count).map(|number| number.to_string()).collect());
        self.headings = headings;
        self.columns = vec![Vec::new(); self.titles.len()];
        self.first_texts = vec![None; self.titles.len()];
    }

    fn add_row(&mut self, cells: &[&str], line: usize, separator: u8) -> Result<()> {
        // Text behind the last column is a note. A number there is not, unless spaces have cut it out of a note.
        let mut surplus = cells.iter().skip(self.columns.len());
        let is_note =
            separator == b' ' && cells.iter().take(self.columns.len() + 1).any(|cell| parse_number(cell).is_none());
        if !is_note && surplus.any(|cell| parse_number(cell).is_some()) {
            return Err(self.misfit(line));
        }
        for (index, column) in self.columns.iter_mut().enumerate() {
            let cell = cells.get(index).copied().unwrap_or_default();
            let value = parse_number(cell);
            column.push(value.unwrap_or(f64::NAN));
            if value.is_none() {
                self.first_texts[index].get_or_insert_with(|| (self.lines.len(), cell.to_owned()));
            }
        }
        self.lines.push(line);
        Ok(())
    }
}

/// The line of the record that ends at `end`, which lies behind the record's line break if it has one.
fn line_of_record(text: &str, end: &csv::Position) -> usize {
    let has_line_break = text.as_bytes()[..end.byte() as usize].ends_with(b"\n");
    end.line() as usize - usize::from(has_line_break)
}

fn trimmed(cell: &str) -> &str {
    cell.trim().trim_matches('"')
}

/// The cells of a record without quotes and spaces, and without the empty cells at its end.
fn trimmed_cells(record: &csv::StringRecord, separator: u8) -> Vec<&str> {
    let mut cells: Vec<&str> = record.iter().map(trimmed).collect();
    if separator == b' ' {
        cells.retain(|cell| !cell.is_empty());
    }
    while cells.last() == Some(&"") {
        cells.pop();
    }
    cells
}
