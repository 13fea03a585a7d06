//! Tells the titles of a CSV file from its other text and from its numbers, for `Numbers`.

use crate::number_format::parse_number;

/// The largest number of rows of text that are kept as titles.
const MAX_HEADINGS: usize = 100;

pub fn is_comment(cells: &[&str]) -> bool {
    cells[0].starts_with('#')
}

fn number_count(cells: &[&str]) -> usize {
    cells.iter().filter_map(|cell| parse_number(cell)).count()
}

/// The rows of text above the numbers.
#[derive(Default)]
pub struct Preamble {
    headings: Vec<Vec<String>>,
}

impl Preamble {
    /// Returns whether the row still stands above the numbers, and keeps it if it may hold titles. `next` is the row
    /// below it.
    pub fn takes(&mut self, cells: &[&str], next: &[&str]) -> bool {
        let numbers = number_count(cells);
        // pandas numbers the columns that have no name, and leaves the index's title blank.
        let is_numbered =
            self.headings.is_empty() && cells[0].is_empty() && cells.get(1) == Some(&"0") && next.first() != Some(&"");
        if (numbers == 0 || is_numbered) && self.headings.len() < MAX_HEADINGS {
            let titles = if cells[0] == "#" && cells.len() > 1 { &cells[1..] } else { cells };
            self.headings.push(titles.iter().map(|cell| cell.trim_start_matches(['#', ' ']).to_owned()).collect());
            return true;
        }
        // A row such as `heart rate,72` is a remark if more text follows it. Otherwise it has a typing error, which must
        // be reported.
        let is_text =
            |cells: &[&str]| cells.first().is_some_and(|first| !first.is_empty() && parse_number(first).is_none());
        let is_followed_by_text =
            !next.is_empty() && (number_count(next) == 0 || is_text(next) && number_count(next) == 1);
        let is_remark = is_followed_by_text || cells.len() - numbers > 1 && (numbers == 1 || self.headings.is_empty());
        is_comment(cells) || is_text(cells) && is_remark
    }

    /// The rows that have a title for each column, given the first row of numbers. The last stands nearest to those.
    pub fn into_titles(self, first_row: &[&str], separator: u8) -> Vec<Vec<String>> {
        let mut headings = self.headings;
        if separator == b' ' {
            headings.iter_mut().filter(|heading| heading.len() != first_row.len()).for_each(join_units);
        }
        // R's `write.table` numbers the rows, and gives that column no title.
        if let Some(titles) = headings.last_mut()
            && (separator != b',' && titles.len() > 1 && titles.len() + 1 == first_row.len() && first_row[0] == "1")
        {
            titles.insert(0, String::new());
        }
        let fits = |heading: &Vec<String>| heading.len() == first_row.len();
        let count = match headings.last() {
            // The titles count, so that a row that does not fit them is reported.
            Some(titles) if (titles.len() > 1 || first_row.is_empty()) && !headings.iter().any(fits) => titles.len(),
            _ => first_row.len(),
        };
        headings.retain(|heading| heading.len() == count);
        headings
    }
}

/// Where spaces part the cells, a unit in brackets belongs to the word before it.
fn join_units(words: &mut Vec<String>) {
    let mut is_in_brackets = false;
    for word in std::mem::take(words) {
        is_in_brackets |= word.starts_with(['(', '[']);
        match words.last_mut() {
            Some(title) if is_in_brackets => *title += &format!(" {word}"),
            _ => words.push(word.clone()),
        }
        is_in_brackets &= !word.ends_with([')', ']']);
    }
}

/// A title in lower case and without its unit, so that `Time (s)` is `time`.
pub fn bare_title(title: &str) -> String {
    title.split(['(', '[']).next().unwrap_or_default().trim().to_lowercase()
}
