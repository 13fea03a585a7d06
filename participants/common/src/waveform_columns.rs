//! Finds the times and the values in a waveform's file, which may also have an index, notes and other signals.

use std::path::Path;

use robin_fsi_input::{Error, Numbers, Place, Result};

/// The words of titles that mean the time, and of those that mean an index. pandas and R leave the latter blank.
const TIME_TITLES: [&str; 9] = ["time", "t", "times", "timestamp", "seconds", "zeit", "temps", "tiempo", "tempo"];
const INDEX_TITLES: [&str; 13] =
    ["", "index", "idx", "i", "n", "no", "nr", "id", "row", "frame", "step", "sample", "unnamed"];

/// What the settings say about the columns.
pub struct ColumnChoice<'a> {
    pub time: Option<&'a str>,
    pub value: Option<&'a str>,
    /// With a factor on the times, a count of frames can be meant if it is the only column besides the values.
    pub has_time_scale: bool,
}

pub struct Columns<'a> {
    pub times: &'a [f64],
    pub values: &'a [f64],
    /// The row of the table at which both start.
    pub first_row: usize,
}

/// `place` is that of the waveform's table in the settings.
pub fn find_columns<'a>(table: &'a Numbers, path: &Path, choice: &ColumnChoice, place: &Place) -> Result<Columns<'a>> {
    let is_numeric = |index: &usize| {
        let column = &table.columns()[*index];
        2 * column.iter().filter(|value| !value.is_nan()).count() >= column.len()
    };
    let numeric: Vec<usize> = (0..table.titles.len()).filter(is_numeric).collect();
    if table.titles.len() < 2 || table.columns()[0].len() < 2 {
        return Err(Error::in_file(path, "is no waveform").help("give two rows or more, each with a time and a value"));
    }
    let ask_for = |key: &str, message: &str, candidates: &[usize]| {
        let titles: Vec<&str> =
            candidates.iter().map(|&index| table.titles[index].as_str()).filter(|title| !title.is_empty()).collect();
        place
            .error(format!("{} {message}", path.display()))
            .help(format!("set `{key}` to one of `{}`", titles.join("`, `")))
    };
    let chosen_value = choice.value.map(|title| table.index_of(title)).transpose()?;
    let mut others = if numeric.len() < 2 { (0..table.titles.len()).collect() } else { numeric };
    others.retain(|&index| Some(index) != chosen_value);
    let is_titled_time = |index: &usize| has_title(table, *index, &TIME_TITLES) && !is_index(table, *index);
    let has_two_columns = others.len() + usize::from(chosen_value.is_some()) == 2;
    let starts_with_count = if has_two_columns {
        is_index(table, others[0]) && !choice.has_time_scale
    } else {
        is_index(table, others[0]) || counts_rows(&table.columns()[others[0]])
    };
    let time = match (choice.time, &others.iter().copied().filter(is_titled_time).collect::<Vec<_>>()[..]) {
        (Some(title), _) => table.index_of(title)?,
        (None, [time]) => *time,
        (None, [_, _, ..]) if is_titled_time(&others[0]) && !counts_rows(&table.columns()[others[0]]) => others[0],
        (None, several @ [_, _, ..]) => return Err(ask_for("time_column", "has several columns of times", several)),
        (None, []) if starts_with_count => {
            return Err(ask_for(
                "time_column",
                "starts with a count of its rows, and has no column called `time`",
                &others,
            ));
        }
        (None, []) => others[0],
    };
    others.retain(|&index| index != time);
    if others.len() > 1 {
        others.retain(|&index| !is_index(table, index));
    }
    let value = match (chosen_value, &others[..]) {
        (Some(value), _) | (None, &[value]) => value,
        _ => return Err(ask_for("column", "has several columns of values", &others)),
    };
    let [times, values] = [table.numbers_in(time)?, table.numbers_in(value)?];
    // SimVascular's first line holds the number of rows and the number of Fourier modes.
    let is_count = times[0] == (times.len() - 1) as f64 && values[0].fract() == 0.0 && times.len() > 2;
    let first_row =
        usize::from(is_count && (times[1] <= times[0] || path.extension().is_some_and(|ending| ending == "flow")));
    if first_row == 0 && times[1] <= times[0] && path.extension().is_some_and(|ending| ending == "flow") {
        let message = format!("this line counts {} rows, and {} follow", times[0], times.len() - 1);
        return Err(table.error(0, message).help("correct the count, or remove the line"));
    }
    Ok(Columns { times: &times[first_row..], values: &values[first_row..], first_row })
}

/// Whether a word in one of the column's titles is among `words`. A title without letters counts as an empty word.
fn has_title(table: &Numbers, index: usize, words: &[&str]) -> bool {
    table.bare_titles(index).any(|title| {
        let parts: Vec<&str> = title.split(|c: char| !c.is_alphabetic()).filter(|part| !part.is_empty()).collect();
        parts.iter().any(|part| words.contains(part)) || parts.is_empty() && words.contains(&"")
    })
}

fn counts_rows(column: &[f64]) -> bool {
    column[0].fract() == 0.0 && column.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
}

fn is_index(table: &Numbers, index: usize) -> bool {
    let column = &table.columns()[index];
    let rises = column.is_sorted_by(|a, b| a < b);
    has_title(table, index, &INDEX_TITLES) && column.iter().all(|value| value.fract() == 0.0) && rises
}
