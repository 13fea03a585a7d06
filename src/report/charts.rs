//! The curves of a run's CSV files, thinned to fit the report.

use robin_fsi_input::{Numbers, Result};
use serde_json::{Value, json};

use super::{oscillation, packed};
use crate::output::{Folder, TABLE_KINDS};

/// Of all curves together, and of each. A point takes 11 bytes.
const MOST_POINTS: [usize; 2] = [200_000, 4000];
const MOST_CHARTS: usize = 400;

/// The section, title and columns of each chart of the history, and whether its scale is logarithmic.
const OF_HISTORY: [(&str, &str, &[&str], bool); 7] = [
    ("signal", "mismatch of the two sides", &["velocity_mismatch", "traction_mismatch"], true),
    ("signal", "leaked volume", &["leaked_volume"], false),
    ("signal", "energy ledger", &["fluid_energy", "solid_energy", "viscous_loss", "coupling_loss"], false),
    ("signal", "Robin parameter", &["robin", "best_robin"], true),
    ("signal", "least Jacobian", &["fluid_least_jacobian", "solid_least_jacobian"], false),
    ("time", "seconds a window", &["fluid_seconds", "solid_seconds"], true),
    ("time", "work a window", &["fluid_solves", "fluid_iterations", "solid_iterations"], false),
];

struct Chart {
    section: &'static str,
    title: String,
    axis: &'static str,
    x: Vec<f64>,
    curves: Vec<(String, Vec<f64>)>,
    is_logarithmic: bool,
}

impl Chart {
    /// Keeps the extremes of each stretch, so that no peak is lost.
    fn to_json(&self, points: usize) -> Value {
        let stretch = (2 * self.x.len()).div_ceil(points).max(1);
        let curve = |(name, y): &(String, Vec<f64>)| {
            let extremes = |start: usize| {
                let (span, by_value) =
                    (start..y.len().min(start + stretch), |a: &usize, b: &usize| y[*a].total_cmp(&y[*b]));
                let [a, b] = [span.clone().min_by(by_value), span.max_by(by_value)].map(|found| found.unwrap_or(start));
                [a.min(b), a.max(b)].into_iter().take(if a == b { 1 } else { 2 })
            };
            let kept = (0..y.len()).step_by(stretch).flat_map(extremes);
            let is_signal = ["probes", "forces", "flows"].contains(&self.section);
            json!({
                "name": name,
                "points": packed(kept.flat_map(|i| [self.x[i], y[i]]).map(|value| (value as f32).to_le_bytes())),
                "oscillation": is_signal.then(|| oscillation::find(&self.x, y)),
            })
        };
        let curves: Vec<Value> = self.curves.iter().map(curve).collect();
        json!({ "section": self.section, "title": self.title, "axis": self.axis, "log": self.is_logarithmic, "curves": curves })
    }
}

/// One chart for each column: over time, or for a line along it at the last time.
fn of_table(section: &'static str, name: &str, table: &Numbers) -> Result<Vec<Chart>> {
    let times = table.column("time")?;
    let Some(end) = times.last() else { return Ok(Vec::new()) };
    let (first, x, axis, title) = if section == "lines" {
        let first = times.partition_point(|time| time < end).min(times.len() - 1);
        let axes: Vec<&[f64]> = ["x", "y", "z"].iter().filter_map(|axis| table.column(axis).ok()).collect();
        let along = |row: usize| axes.iter().map(|axis| (axis[row] - axis[first]).powi(2)).sum::<f64>().sqrt();
        (first, (first..times.len()).map(along).collect(), "distance", format!("{name} at t = {}", *end as f32))
    } else {
        (0, times.to_vec(), "time", name.to_owned())
    };
    let columns =
        table.titles.iter().zip(table.columns()).filter(|column| !["time", "x", "y", "z"].contains(&column.0.as_str()));
    let chart = |(column, values): (&String, &Vec<f64>)| {
        let curves = vec![(column.clone(), values[first..].to_vec())];
        Chart { section, title: title.clone(), axis, x: x.clone(), curves, is_logarithmic: false }
    };
    Ok(columns.map(chart).collect())
}

pub fn of_run(out: &Folder) -> Result<Value> {
    let (mut charts, history) = (Vec::new(), out.path().join("history.csv"));
    // A run that was killed at once has left some files empty.
    let has_titles = |path: &std::path::Path| path.metadata().is_ok_and(|data| data.len() > 0);
    if has_titles(&history) {
        let table = Numbers::read(&history)?;
        for (section, title, columns, is_logarithmic) in OF_HISTORY {
            let curves = columns.iter().filter_map(|&name| Some((name.to_owned(), table.column(name).ok()?.to_vec())));
            let curves: Vec<_> = curves.filter(|curve| curve.1.iter().any(|&value| value != 0.0)).collect();
            let chart = Chart {
                section,
                title: title.to_owned(),
                axis: "time",
                x: table.column("time")?.to_vec(),
                curves,
                is_logarithmic,
            };
            charts.extend(Some(chart).filter(|chart| !chart.curves.is_empty()));
        }
    }
    for kind in TABLE_KINDS {
        for (name, path) in out.tables(kind).iter().filter(|table| has_titles(&table.1)) {
            charts.extend(of_table(kind, name, &Numbers::read(path)?)?);
        }
    }
    let (count, shown) = (charts.len(), &charts[..charts.len().min(MOST_CHARTS)]);
    let points =
        (MOST_POINTS[0] / shown.iter().map(|chart| chart.curves.len()).sum::<usize>().max(1)).min(MOST_POINTS[1]);
    Ok(
        json!({ "left_out": count - shown.len(), "all": shown.iter().map(|chart| chart.to_json(points)).collect::<Vec<_>>() }),
    )
}
