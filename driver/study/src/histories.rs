//! Chooses what a study's figure over time shows: the iterations of each run, and its watch points or else its probes.

use robin_fsi_input::Numbers;
use robin_fsi_report::Scale;

use crate::convergence::Convergence;
use crate::plot::{DISTINCT_STYLES, Panel, draw_figure};
use crate::run_results::RunResults;

/// With these limits, the figure is small enough for the report.
const MAX_SIGNALS: usize = 6;
const MAX_POINTS_PER_CURVE: usize = 600;

/// The figure, with a curve for each of the first runs that have completed.
pub fn draw_histories(convergence: &Convergence) -> String {
    let completed =
        convergence.results.iter().enumerate().filter_map(|(run, results)| Some((run, results.as_ref().ok()?)));
    let (numbers, runs): (Vec<usize>, Vec<&RunResults>) = completed.take(DISTINCT_STYLES).unzip();
    let panel = |title: String, curve: &dyn Fn(&RunResults) -> Option<Vec<[f64; 2]>>| Panel {
        title,
        x_title: "time".to_owned(),
        scale: Scale::Linear,
        series: runs.iter().map(|run| thin_out(curve(run).unwrap_or_default())).collect(),
    };
    let mut panels = vec![
        panel("iterations per window".to_owned(), &|run| Some(run.iterations.clone())),
        panel("iterations so far".to_owned(), &|run| Some(running_sum(&run.iterations))),
    ];
    for (name, title) in runs.first().map(|run| signals(run)).unwrap_or_default() {
        panels.push(panel(format!("{name}: {title}"), &|run| {
            over_time(run.watch_points.get(name).or(run.probes.get(name))?, title)
        }));
    }
    let labels: Vec<String> = numbers.iter().map(|&run| convergence.plan.changes(run).join(", ")).collect();
    draw_figure(&panels, &labels)
}

/// The table and the column of each signal to show. Displacements come first, and constant columns are left out.
fn signals(run: &RunResults) -> Vec<(&str, &str)> {
    let tables = if run.watch_points.is_empty() { &run.probes } else { &run.watch_points };
    let mut signals = Vec::new();
    for (name, table) in tables {
        for (title, values) in table.titles.iter().zip(table.columns()) {
            if title != "time" && values.iter().any(|&value| value != values[0]) {
                signals.push((name.as_str(), title.as_str()));
            }
        }
    }
    signals.sort_by_key(|(_, title)| !title.to_lowercase().starts_with("displacement"));
    signals.truncate(MAX_SIGNALS);
    signals
}

fn over_time(table: &Numbers, title: &str) -> Option<Vec<[f64; 2]>> {
    Some(
        table.column("time").ok()?.iter().zip(table.column(title).ok()?).map(|(&time, &value)| [time, value]).collect(),
    )
}

fn running_sum(points: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let add = |sum: &mut f64, &[time, value]: &[f64; 2]| {
        *sum += value;
        Some([time, *sum])
    };
    points.iter().scan(0.0, add).collect()
}

/// Keeps the lowest and the highest of each group of points, so that no peak is lost.
fn thin_out(points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    if points.len() <= MAX_POINTS_PER_CURVE {
        return points;
    }
    let extremes = |group: &[[f64; 2]]| {
        let by_value = |a: &&[f64; 2], b: &&[f64; 2]| a[1].total_cmp(&b[1]);
        let mut both =
            [group.iter().min_by(by_value), group.iter().max_by(by_value)].map(|point| *point.unwrap_or(&group[0]));
        both.sort_by(|a, b| a[0].total_cmp(&b[0]));
        both
    };
    points.chunks(points.len().div_ceil(MAX_POINTS_PER_CURVE / 2)).flat_map(extremes).collect()
}
