//! What a run has left in its folder, and how far that is from another's.

use std::collections::BTreeMap;
use std::path::Path;

use robin_fsi_input::{Error, Numbers, Result, read_text};
use serde_json::Value;

/// Errors by name.
pub type Errors = Vec<(String, f64)>;

pub struct Outcome {
    /// Of the busier side.
    pub solves: u64,
    pub windows: u64,
    pub seconds: f64,
    pub exact_errors: Errors,
    /// The lines, the probes and the forces, each by name.
    tables: [BTreeMap<String, Numbers>; 3],
}

impl Outcome {
    /// Fails with the run's own error if it did not complete.
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join("summary.json");
        let summary: Value = serde_json::from_str(&read_text(&path)?).map_err(|fault| Error::in_file(&path, fault))?;
        if summary["status"] != "completed" {
            return Err(Error::new(summary["error"].as_str().unwrap_or("the run did not complete")));
        }
        let entries = |value: &Value| value.as_object().cloned().unwrap_or_default();
        let errors = |side: &str| {
            entries(&summary[side]["errors"])
                .iter()
                .filter_map(|(name, error)| Some((format!("{side}.{name}"), error.as_f64()?)))
                .collect::<Errors>()
        };
        let mut exact_errors = [errors("fluid"), errors("solid")].concat();
        exact_errors.sort_by_key(|error| (error.0.ends_with("h1"), error.0.contains("pressure")));
        let tables = |kind: &str| {
            let files = std::fs::read_dir(folder.join(kind)).into_iter().flatten().flatten().map(|entry| entry.path());
            let named = |file: std::path::PathBuf| {
                Ok((file.file_stem().unwrap_or_default().to_string_lossy().into_owned(), Numbers::read(&file)?))
            };
            files
                .filter(|file| file.extension().is_some_and(|ending| ending == "csv"))
                .map(named)
                .collect::<Result<_>>()
        };
        Ok(Self {
            solves: entries(&summary["solves"]).values().filter_map(Value::as_u64).max().unwrap_or(0),
            windows: summary["windows"].as_u64().unwrap_or(0),
            seconds: summary["wall_seconds"].as_f64().unwrap_or(0.0),
            exact_errors,
            tables: [tables("lines")?, tables("probes")?, tables("forces")?],
        })
    }

    /// The relative L² differences from `reference`, field by field: of lines at the end, and of the rest over time.
    pub fn errors(&self, reference: &Self) -> Errors {
        let mut sums = Vec::<(String, [f64; 2])>::new();
        for (kind, (tables, references)) in self.tables.iter().zip(&reference.tables).enumerate() {
            for (name, table, reference) in
                tables.iter().filter_map(|(name, table)| Some((name, table, references.get(name)?)))
            {
                for title in table.titles.iter().filter(|title| !["time", "x", "y", "z"].contains(&title.as_str())) {
                    let Some(pairs) = pairs(table, reference, title, kind == 0) else { continue };
                    let field = ["_x", "_y", "_z"].iter().find_map(|axis| title.strip_suffix(axis)).unwrap_or(title);
                    let name = format!("{name}.{field}");
                    let index = sums.iter().position(|sum| sum.0 == name).unwrap_or(sums.len());
                    sums.resize(sums.len().max(index + 1), (name, [0.0; 2]));
                    for (found, expected) in pairs {
                        sums[index].1[0] += (found - expected).powi(2);
                        sums[index].1[1] += expected * expected;
                    }
                }
            }
        }
        sums.into_iter().filter(|sum| sum.1[1] > 0.0).map(|(name, [gap, size])| (name, (gap / size).sqrt())).collect()
    }
}

/// The values of a column with the reference's at the same places, or else at the same times.
fn pairs(table: &Numbers, reference: &Numbers, title: &str, is_line: bool) -> Option<Vec<(f64, f64)>> {
    let [times, values, known_times, known] =
        [(table, "time"), (table, title), (reference, "time"), (reference, title)].map(|(t, c)| t.column(c).ok());
    let (times, values, known_times, known) = (times?, values?, known_times?, known?);
    let (end, known_end) = (*times.last()?, *known_times.last()?);
    if is_line {
        let (values, known) =
            (&values[times.partition_point(|&t| t < end)..], &known[known_times.partition_point(|&t| t < known_end)..]);
        return (end == known_end && values.len() == known.len())
            .then(|| values.iter().copied().zip(known.iter().copied()).collect());
    }
    if known_end < end {
        return None;
    }
    let at = |time: f64| match known_times.partition_point(|&known| known < time) {
        after if known_times.get(after) == Some(&time) => Some(known[after]),
        after if after == 0 || after == known.len() => None,
        after => {
            let share = (time - known_times[after - 1]) / (known_times[after] - known_times[after - 1]);
            Some((1.0 - share) * known[after - 1] + share * known[after])
        }
    };
    Some(times.iter().zip(values).filter_map(|(&time, &value)| Some((value, at(time)?))).collect())
}
