//! A study's table, for the terminal and as `study.csv`.

use std::path::Path;

use robin_fsi_input::{Error, Result};
use robin_fsi_results::write_whole;

use crate::convergence::Convergence;
use crate::run::Run;

fn varied_keys(convergence: &Convergence) -> Vec<String> {
    convergence.plan.parameters.iter().map(|parameter| parameter.key.clone()).collect()
}

/// A row for each run, series by series, with the errors of these `names`.
pub fn text_table(convergence: &Convergence, names: &[String]) -> String {
    let mut titles = varied_keys(convergence);
    titles.extend(["solves", "per window", "seconds"].map(String::from));
    titles.extend_from_slice(names);
    let mut rows = vec![titles];
    for run in convergence.plan.series().concat() {
        let row = rows.push_mut(convergence.plan.values(run).map(String::from).collect());
        let Ok(results) = &convergence.results[run] else {
            row.push("failed".to_owned());
            continue;
        };
        let mut per_window = format!("{:.2}", results.iterations_per_window());
        if results.unconverged_windows > 0 {
            per_window += &format!(" ({} unconverged)", results.unconverged_windows);
        }
        row.extend([results.solves.to_string(), per_window, format!("{:.2}", results.wall_seconds)]);
        row.extend(names.iter().map(|name| match (convergence.error(run, name), convergence.order(run, name)) {
            (Some(error), Some(order)) => format!("{error:.3e} ({order:.2})"),
            (Some(error), None) => format!("{error:.3e}"),
            (None, _) => "-".to_owned(),
        }));
    }
    align_columns(&rows)
}

fn align_columns(rows: &[Vec<String>]) -> String {
    let mut widths = vec![0; rows[0].len()];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().max(*width);
        }
    }
    let line = |row: &Vec<String>| {
        let padded: String = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        padded.trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// Writes a row for each run of the plan, with all its errors and orders.
pub fn write_csv(path: &Path, convergence: &Convergence, runs: &[Run]) -> Result<()> {
    let mut titles = varied_keys(convergence);
    titles.extend(
        ["status", "windows", "solves", "iterations_per_window", "unconverged_windows", "wall_seconds"]
            .map(String::from),
    );
    for name in &convergence.error_names {
        titles.extend([name.clone(), format!("{name}.order")]);
    }
    titles.push("folder".to_owned());

    let mut writer = csv::Writer::from_writer(Vec::new());
    let rows = (0..convergence.plan.run_count()).map(|run| csv_row(convergence, run, &runs[run].relative_folder));
    for row in std::iter::once(titles).chain(rows) {
        writer.write_record(row.into_iter().map(guard_formula)).map_err(|cause| Error::in_file(path, cause))?;
    }
    write_whole(path, &writer.into_inner().map_err(|cause| Error::in_file(path, cause))?)
}

fn csv_row(convergence: &Convergence, run: usize, folder: &Path) -> Vec<String> {
    let mut row: Vec<String> = convergence.plan.values(run).map(String::from).collect();
    row.extend(match &convergence.results[run] {
        Ok(results) => [
            "completed".to_owned(),
            results.windows.to_string(),
            results.solves.to_string(),
            format!("{:.3}", results.iterations_per_window()),
            results.unconverged_windows.to_string(),
            format!("{:.3}", results.wall_seconds),
        ],
        Err(_) => ["failed", "", "", "", "", ""].map(String::from),
    });
    for name in &convergence.error_names {
        for value in [convergence.error(run, name), convergence.order(run, name)] {
            row.push(value.map_or(String::new(), |value| format!("{value:.6e}")));
        }
    }
    row.push(folder.display().to_string());
    row
}

/// Puts an apostrophe before text that a spreadsheet would take for a formula.
fn guard_formula(cell: String) -> String {
    let is_formula = cell.starts_with(['=', '+', '-', '@', '\t', '\r']) && cell.parse::<f64>().is_err();
    if is_formula { format!("'{cell}") } else { cell }
}
