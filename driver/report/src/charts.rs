//! Turns the CSV files of a run into charts, with few enough points to fit the report.

use std::path::Path;

use robin_fsi_input::{Numbers, Result};
use robin_fsi_results::OutputFolder;
use robin_fsi_results::layout::{HISTORY_FILE, ITERATIONS_FILE, TABLE_KINDS, WATCH_POINTS};
use serde::Serialize;

use crate::axis::{Axis, Scale};
use crate::oscillation::Oscillation;
use crate::typed_array;

/// The limit on the points of all curves together. A point takes under 6 bytes of the page.
const MAX_POINTS: usize = 200_000;
const MAX_POINTS_PER_CURVE: usize = 4000;
const MAX_CHARTS: usize = 400;
/// The room above and below the curves, as a fraction of their range.
const VERTICAL_MARGIN: f64 = 0.05;
/// The sections in which a curve is tested for a periodic oscillation.
const SECTIONS_WITH_SIGNALS: [&str; 4] = ["probes", "forces", "flows", WATCH_POINTS];
const COORDINATE_COLUMNS: [&str; 3] = ["x", "y", "z"];

/// A chart of some columns of `history.csv`.
struct HistoryChart {
    section: &'static str,
    title: &'static str,
    columns: &'static [&'static str],
    scale: Scale,
}

const HISTORY_CHARTS: [HistoryChart; 7] = [
    HistoryChart {
        section: "errors",
        title: "mismatch at the interface",
        columns: &["velocity_mismatch", "traction_mismatch"],
        scale: Scale::Logarithmic,
    },
    HistoryChart { section: "errors", title: "leaked volume", columns: &["leaked_volume"], scale: Scale::Linear },
    HistoryChart {
        section: "errors",
        title: "energy balance",
        columns: &["fluid_energy", "solid_energy", "viscous_loss", "coupling_loss"],
        scale: Scale::Linear,
    },
    HistoryChart {
        section: "errors",
        title: "Robin parameter",
        columns: &["robin", "best_robin"],
        scale: Scale::Logarithmic,
    },
    HistoryChart {
        section: "errors",
        title: "smallest Jacobian of a cell",
        columns: &["fluid_least_jacobian", "solid_least_jacobian"],
        scale: Scale::Linear,
    },
    HistoryChart {
        section: "timing",
        title: "seconds per window",
        columns: &["fluid_seconds", "solid_seconds"],
        scale: Scale::Logarithmic,
    },
    HistoryChart {
        section: "timing",
        title: "solves and iterations per window",
        columns: &["fluid_solves", "fluid_iterations", "solid_iterations"],
        scale: Scale::Linear,
    },
];

/// The charts of a run's report.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Charts {
    all: Vec<Chart>,
    /// The number of further charts, for which the report has no room.
    omitted_count: usize,
}

/// One chart, as `page/charts.js` draws it.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Chart {
    /// The section of the page that shows the chart.
    section: &'static str,
    title: String,
    x_title: &'static str,
    x_axis: Axis,
    y_axis: Axis,
    curves: Vec<Curve>,
}

/// One curve of a [`Chart`].
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Curve {
    name: String,
    /// The positions of each point along the two axes, from 0 to 65535, as a `Uint16Array`.
    points: String,
    /// The value at the last time, if the curve is a signal over time.
    last_value: Option<f64>,
    oscillation: Option<Oscillation>,
}

/// The columns from which one [`Chart`] is made, with all their rows.
struct ChartSource {
    section: &'static str,
    title: String,
    x_title: &'static str,
    x: Vec<f64>,
    /// The name and the values of each curve.
    columns: Vec<(String, Vec<f64>)>,
    scale: Scale,
}

impl Charts {
    /// Reads the history, and the files of the probes, lines, forces, flows and watch points.
    pub fn read(results: &OutputFolder) -> Result<Self> {
        let mut sources = Vec::new();
        if let Some(history) = read_table(&results.path().join(HISTORY_FILE))? {
            sources.extend(history_sources(&history)?);
        }
        if let Some(table) = read_table(&results.path().join(ITERATIONS_FILE))? {
            let counts = signal_sources("timing", "preCICE's iterations per window", &table)?;
            sources.extend(counts.into_iter().take(1));
        }
        for section in TABLE_KINDS {
            for (name, path) in results.tables(section) {
                match read_table(&path)? {
                    Some(table) if section == "lines" => sources.extend(line_sources(section, &name, &table)?),
                    Some(table) => sources.extend(signal_sources(section, &name, &table)?),
                    None => {}
                }
            }
        }
        let omitted_count = sources.len().saturating_sub(MAX_CHARTS);
        sources.truncate(MAX_CHARTS);
        let curve_count: usize = sources.iter().map(|source| source.columns.len()).sum();
        let points_per_curve = (MAX_POINTS / curve_count.max(1)).min(MAX_POINTS_PER_CURVE);
        let all = sources.into_iter().map(|source| source.into_chart(points_per_curve)).collect();
        Ok(Self { all, omitted_count })
    }
}

/// The table in a CSV file, unless it has no rows. A run that was killed early has left some files empty or missing.
fn read_table(path: &Path) -> Result<Option<Numbers>> {
    let has_content = path.metadata().is_ok_and(|metadata| metadata.len() > 0);
    if !has_content {
        return Ok(None);
    }
    let table = Numbers::read(path)?;
    let has_rows = !table.column("time")?.is_empty();
    Ok(has_rows.then_some(table))
}

/// The [`HISTORY_CHARTS`], without the columns that the run lacks or has left at zero.
fn history_sources(history: &Numbers) -> Result<Vec<ChartSource>> {
    let times = history.column("time")?;
    let mut sources = Vec::new();
    for HistoryChart { section, title, columns: names, scale } in HISTORY_CHARTS {
        let mut columns = Vec::new();
        for &name in names {
            if let Ok(values) = history.column(name)
                && values.iter().any(|&value| value != 0.0)
            {
                columns.push((name.to_owned(), values.to_vec()));
            }
        }
        if !columns.is_empty() {
            let title = title.to_owned();
            sources.push(ChartSource { section, title, x_title: "time", x: times.to_vec(), columns, scale });
        }
    }
    Ok(sources)
}

/// One chart over time for each quantity of a probe, a force or a flow.
fn signal_sources(section: &'static str, name: &str, table: &Numbers) -> Result<Vec<ChartSource>> {
    Ok(quantity_sources(section, name, table, "time", table.column("time")?))
}

/// One chart for each quantity of a line, along that line at the last time.
fn line_sources(section: &'static str, name: &str, table: &Numbers) -> Result<Vec<ChartSource>> {
    let times = table.column("time")?;
    let last_time = times[times.len() - 1];
    let first_row = times.iter().rposition(|&time| time != last_time).map_or(0, |row| row + 1);
    let coordinates: Vec<&[f64]> = COORDINATE_COLUMNS.iter().filter_map(|title| table.column(title).ok()).collect();
    let mut distances = Vec::new();
    for row in first_row..times.len() {
        let square: f64 = coordinates.iter().map(|column| (column[row] - column[first_row]).powi(2)).sum();
        distances.push(square.sqrt());
    }
    let title = format!("{name} at t = {}", last_time as f32);
    Ok(quantity_sources(section, &title, table, "distance", &distances))
}

/// One chart over `x` for each column but the time and the coordinates. The values of `x` belong to the last rows.
fn quantity_sources(
    section: &'static str,
    title: &str,
    table: &Numbers,
    x_title: &'static str,
    x: &[f64],
) -> Vec<ChartSource> {
    let mut sources = Vec::new();
    for (name, values) in table.titles.iter().zip(table.columns()) {
        if name == "time" || COORDINATE_COLUMNS.contains(&name.as_str()) {
            continue;
        }
        let columns = vec![(name.clone(), values[values.len() - x.len()..].to_vec())];
        let title = title.to_owned();
        sources.push(ChartSource { section, title, x_title, x: x.to_vec(), columns, scale: Scale::Linear });
    }
    sources
}

impl ChartSource {
    fn into_chart(self, points_per_curve: usize) -> Chart {
        let x_axis = Axis::new(Scale::Linear, self.x.iter().copied(), 0.0);
        let all_values = self.columns.iter().flat_map(|(_, values)| values).copied();
        let y_axis = Axis::new(self.scale, all_values, VERTICAL_MARGIN);
        let mut curves = Vec::new();
        for (name, values) in self.columns {
            let mut positions = Vec::new();
            for row in thinned_rows(&values, points_per_curve) {
                if let (Some(x), Some(y)) = (x_axis.position(self.x[row]), y_axis.position(values[row])) {
                    positions.extend([x, y].map(|position| (position * f64::from(u16::MAX)).round() as u16));
                }
            }
            let points = typed_array::encode(positions.into_iter().map(u16::to_le_bytes));
            let mut curve = Curve { name, points, last_value: None, oscillation: None };
            if SECTIONS_WITH_SIGNALS.contains(&self.section) {
                curve.last_value = values.last().copied();
                curve.oscillation = Oscillation::find(&self.x, &values);
            }
            curves.push(curve);
        }
        Chart { section: self.section, title: self.title, x_title: self.x_title, x_axis, y_axis, curves }
    }
}

/// About `count` rows of `values` at most, in order. They are the first row, the last one, and those of the smallest
/// and the largest value in each of some equal groups, so that no peak is lost.
fn thinned_rows(values: &[f64], count: usize) -> Vec<usize> {
    let Some(last_row) = values.len().checked_sub(1) else { return Vec::new() };
    let group_size = (2 * values.len()).div_ceil(count);
    let by_value = |&a: &usize, &b: &usize| values[a].total_cmp(&values[b]);
    let mut rows = vec![0, last_row];
    for start in (0..values.len()).step_by(group_size) {
        let group = start..values.len().min(start + group_size);
        rows.extend(group.clone().min_by(by_value));
        rows.extend(group.max_by(by_value));
    }
    rows.sort_unstable();
    rows.dedup();
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_peaks_and_the_ends() {
        let mut values: Vec<f64> = (0..10_000).map(|row| f64::from(row).sin()).collect();
        values[1234] = 7.0;
        values[1235] = -7.0;
        let rows = thinned_rows(&values, 100);
        assert!(rows.len() <= 102 && rows.is_sorted());
        assert!([0, 1234, 1235, 9999].iter().all(|row| rows.contains(row)));
    }

    #[test]
    fn a_short_curve_keeps_all_its_rows() {
        assert_eq!(thinned_rows(&[3.0, 1.0, 2.0, 2.0], 100), [0, 1, 2, 3]);
    }
}
