//! How a CSV file writes its numbers: with which separator and which decimal mark. `Numbers::read` asks here.

/// The value of a cell, with a point or a comma as its decimal mark. Only a finite number counts.
pub fn parse_number(cell: &str) -> Option<f64> {
    let value: f64 = match cell.parse() {
        Ok(value) => value,
        Err(_) => cell.replace(',', ".").replace('−', "-").parse().ok()?,
    };
    value.is_finite().then_some(value)
}

/// The separator of the last row that starts like a number: a semicolon, a tab, a comma or a space. Of those
/// that the row has, it is the first that leaves the most numbers and the least text.
pub fn detect_separator(text: &str) -> u8 {
    let starts_like_a_number =
        |line: &&str| line.trim_start_matches(['"', ' ', '\t', '-', '+', '.', ',', ';']).starts_with(char::is_numeric);
    // A row may start with a label.
    let has_digit = |line: &&str| line.contains(char::is_numeric) && !line.starts_with('#');
    let row = text.lines().rfind(starts_like_a_number).or(text.lines().rfind(has_digit)).unwrap_or_default().trim();
    let text_over_numbers = |&separator: &u8| -> isize {
        let cells =
            row.split(separator as char).map(|cell| cell.trim().trim_matches('"')).filter(|cell| !cell.is_empty());
        cells.map(|cell| if parse_number(cell).is_some() { -1 } else { 1 }).sum()
    };
    let present = b";\t, ".iter().copied().filter(|separator| row.as_bytes().contains(separator));
    present.min_by_key(text_over_numbers).unwrap_or(b',')
}

/// The first line of a file on which each kind of decimal mark occurs.
#[derive(Default)]
pub struct DecimalMarks {
    /// A point, as in 0.5.
    point: Option<usize>,
    /// A comma that must be a decimal mark, as in 0,5.
    comma: Option<usize>,
    /// A comma that might group digits, as in 1,500.
    ambiguous_comma: Option<usize>,
}

impl DecimalMarks {
    /// Records the mark of a `cell` on this `line`.
    pub fn record(&mut self, cell: &str, line: usize) {
        let unsigned = cell.trim_start_matches(['-', '+', '−']);
        if let Some((before, after)) = unsigned.split_once(',') {
            let might_group = (1..=3).contains(&before.len()) && !before.starts_with('0') && after.len() == 3;
            let first_line = if might_group { &mut self.ambiguous_comma } else { &mut self.comma };
            first_line.get_or_insert(line);
        } else if cell.contains('.') {
            self.point.get_or_insert(line);
        }
    }

    /// The line from which the file's numbers could be read in two ways, if there is one.
    pub fn ambiguous_line(&self, separator: u8) -> Option<usize> {
        match (self.point, self.comma, self.ambiguous_comma) {
            (Some(point), Some(comma), _) | (Some(point), None, Some(comma)) => Some(point.max(comma)),
            // Files with semicolons come from countries where the comma is the decimal mark.
            (None, None, Some(comma)) if separator != b';' => Some(comma),
            _ => None,
        }
    }
}
