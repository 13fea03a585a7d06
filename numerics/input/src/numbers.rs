//! Reads a CSV file of numbers, as programs and spreadsheets save it.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::{Error, Result, decode, read_bytes, suggest};

const MAX_FILE_BYTES: u64 = 1 << 30;
const MAX_COLUMNS: usize = 1000;
/// The rows of text that may stand above the numbers.
const MAX_HEADINGS: usize = 100;

pub struct Numbers {
    path: PathBuf,
    /// The last row of text that has a cell for each column. Without one, the columns' numbers.
    pub titles: Vec<String>,
    /// Earlier such rows, which hold the names if the last holds units.
    headings: Vec<Vec<String>>,
    columns: Vec<Vec<f64>>,
    /// Each row's line in the file.
    lines: Vec<usize>,
}

/// What a file's numbers have shown of its decimal mark, each with the first line that did.
#[derive(Default)]
struct Marks {
    point: Option<usize>,
    /// As in 0,5.
    comma: Option<usize>,
    /// As in 1,500, where it might group digits.
    doubtful_comma: Option<usize>,
}

impl Marks {
    fn note(&mut self, cell: &str, line: usize) {
        let kind = match cell.trim_start_matches(['-', '+', '−']).split_once(',') {
            Some((whole, rest)) if (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3 => {
                &mut self.doubtful_comma
            }
            Some(_) => &mut self.comma,
            None if cell.contains('.') => &mut self.point,
            None => return,
        };
        kind.get_or_insert(line);
    }

    /// Files with semicolons come from where the comma is the decimal mark.
    fn doubt(&self, separator: u8) -> Option<usize> {
        match (self.point, self.comma, self.doubtful_comma) {
            (Some(point), comma, doubtful) => comma.or(doubtful).map(|comma| comma.max(point)),
            (None, None, doubtful) if separator != b';' => doubtful,
            _ => None,
        }
    }
}

fn number(cell: &str) -> Option<f64> {
    let parsed = cell.parse().or_else(|_| cell.replace(',', ".").replace('−', "-").parse());
    parsed.ok().filter(|value: &f64| value.is_finite())
}

/// The separator of the last row that starts like a number.
fn separator(text: &str) -> u8 {
    let starts_with_digit =
        |line: &&str| line.trim_start_matches(['"', ' ', '\t', '-', '+', '.', ',', ';']).starts_with(char::is_numeric);
    let row = text.lines().rfind(starts_with_digit).unwrap_or_default().trim();
    b";\t, ".iter().copied().find(|&mark| row.as_bytes().contains(&mark)).unwrap_or(b',')
}

impl Numbers {
    /// Cells may be quoted, and parted by commas, semicolons, tabs or spaces. Blank rows and those that start with `#`
    /// are passed over, as is text above the numbers.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = decode(path, read_bytes(path, MAX_FILE_BYTES)?)?;
        let text = String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace('\r', "\n");
        let (titles, headings, columns, lines) = Default::default();
        let mut table = Self { path: path.to_owned(), titles, headings, columns, lines };
        let (separator, mut marks, mut record) = (separator(&text), Marks::default(), csv::StringRecord::new());
        let mut builder = csv::ReaderBuilder::new();
        let mut reader = builder.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
        while reader.read_record(&mut record).map_err(|fault| Error::in_file(path, fault))? {
            let end = reader.position();
            let line = end.line() as usize - usize::from(text.as_bytes()[..end.byte() as usize].ends_with(b"\n"));
            let cells = record.iter().map(|cell| cell.trim().trim_matches('"'));
            let mut cells: Vec<&str> = cells.filter(|cell| separator != b' ' || !cell.is_empty()).collect();
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            if cells.len() > MAX_COLUMNS {
                return Err(table.at(line, format!("has over {MAX_COLUMNS} columns")).help("keep those in use"));
            } else if !cells.is_empty() && table.take_row(&cells, line)? {
                cells.iter().for_each(|cell| marks.note(cell, line));
            }
        }
        if let Some(line) = marks.doubt(separator) {
            let error = table.at(line, "a comma or a point here might be a decimal mark, or might group digits");
            return Err(error.help("save the numbers without grouping, and with one kind of decimal mark"));
        }
        if table.lines.is_empty() {
            let empty = || Error::in_file(path, "is empty").help("write it again");
            table.name_columns(table.headings.last().ok_or_else(empty)?.len());
        }
        Ok(table)
    }

    /// Returns whether the row holds numbers.
    fn take_row(&mut self, cells: &[&str], line: usize) -> Result<bool> {
        let is_comment = cells[0].starts_with('#');
        let values: Vec<f64> = cells.iter().filter_map(|cell| number(cell)).collect();
        if self.lines.is_empty() {
            // A row with a number and a slip is no heading.
            if values.is_empty() && self.headings.len() < MAX_HEADINGS {
                let titles = cells.iter().skip(usize::from(cells[0] == "#" && cells.len() > 1));
                self.headings.push(titles.map(|cell| cell.trim_start_matches(['#', ' ']).to_owned()).collect());
                return Ok(false);
            } else if is_comment || number(cells[0]).is_none() && cells.len() > values.len() + 1 {
                return Ok(false);
            }
            let named = self.headings.last().map_or(0, Vec::len);
            let has_match = self.headings.iter().any(|heading| heading.len() == cells.len());
            self.name_columns(if has_match || named < 2 { cells.len() } else { named });
        }
        if is_comment {
            return Ok(false);
        } else if let Some(cell) = cells.iter().find(|cell| number(cell).is_none()) {
            let cell: String = cell.chars().take(40).collect();
            return Err(self
                .at(line, format!("`{cell}` is no finite number"))
                .help("write numbers as in -1.5 or 2e-3"));
        } else if values.len() != self.columns.len() {
            let help =
                format!("give a number for each of {}; with decimal commas, part them by `;`", self.titles.join(", "));
            return Err(self.at(line, "this row does not fit the titles").help(help));
        }
        self.lines.push(line);
        self.columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
        Ok(true)
    }

    fn name_columns(&mut self, count: usize) {
        self.headings.retain(|heading| heading.len() == count);
        self.titles = self.headings.pop().unwrap_or_else(|| (1..=count).map(|n| n.to_string()).collect());
        self.columns = vec![Vec::new(); count];
    }

    pub fn columns(&self) -> &[Vec<f64>] {
        &self.columns
    }

    pub fn column(&self, title: &str) -> Result<&[f64]> {
        let mut rows = [&self.titles].into_iter().chain(&self.headings);
        let index = rows.find_map(|row| row.iter().position(|known| known.to_lowercase() == title.to_lowercase()));
        let missing =
            || Error::in_file(&self.path, format!("has no column `{title}`")).help(suggest(title, &self.titles));
        Ok(&self.columns[index.ok_or_else(missing)?])
    }

    pub fn error(&self, row: usize, message: impl Display) -> Error {
        self.at(self.lines[row], message)
    }

    fn at(&self, line: usize, message: impl Display) -> Error {
        Error::new(format!("{}:{line}: {message}", self.path.display()))
    }
}
