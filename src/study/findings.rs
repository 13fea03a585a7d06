//! The errors and orders of a study's runs, as a table, a CSV file and plots.

use std::path::Path;

use robin_fsi_input::{Error, Result, suggest};

use super::outcome::{Errors, Outcome};
use super::plan::Plan;
use super::plot::{Panel, figure};
use crate::output::write_whole;

const SHOWN_BY_DEFAULT: usize = 4;

pub struct Findings<'a> {
    plan: &'a Plan,
    outcomes: &'a [Result<Outcome>],
    /// What the errors are measured against, in words.
    pub yardstick: &'static str,
    names: Vec<String>,
    /// For each run.
    errors: Vec<Errors>,
    orders: Vec<Errors>,
}

fn find(errors: &Errors, name: &str) -> Option<f64> {
    errors.iter().find(|error| error.0 == name).map(|error| error.1)
}

/// A cell that a spreadsheet takes for text or a number, never for a formula.
fn csv_cell(text: &str) -> String {
    let is_formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    let text = if is_formula { format!("'{text}") } else { text.to_owned() };
    if text.contains([',', '"', '\n', '\r']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

impl<'a> Findings<'a> {
    pub fn new(plan: &'a Plan, outcomes: &'a [Result<Outcome>], reference: Option<&Outcome>) -> Self {
        let has_exact = outcomes.iter().flatten().any(|outcome| !outcome.exact_errors.is_empty());
        let (mut errors, mut orders) = (vec![Errors::new(); outcomes.len()], vec![Errors::new(); outcomes.len()]);
        for series in plan.series() {
            let done: Vec<(usize, &Outcome)> =
                series.iter().filter_map(|&run| Some((run, outcomes[run].as_ref().ok()?))).collect();
            for (place, &(run, outcome)) in done.iter().enumerate() {
                errors[run] = match reference {
                    Some(reference) => outcome.errors(reference),
                    None if has_exact => outcome.exact_errors.clone(),
                    None if place + 1 < done.len() => outcome.errors(done[done.len() - 1].1),
                    None => Errors::new(),
                };
            }
            // Errors against the finest run would flatter the order, and the differences of neighbours do not, as
            // long as the steps fall by one ratio.
            let measures: Vec<(usize, Errors)> = match reference {
                None if !has_exact => done.windows(2).map(|pair| (pair[0].0, pair[0].1.errors(pair[1].1))).collect(),
                _ => done.iter().map(|&(run, _)| (run, errors[run].clone())).collect(),
            };
            for [(coarse, before), (fine, after)] in measures.array_windows() {
                let Some(ratio) = plan.size(*coarse).zip(plan.size(*fine)).map(|(coarse, fine)| coarse / fine) else {
                    continue;
                };
                let next = done
                    .iter()
                    .skip_while(|run| run.0 != *fine)
                    .nth(1)
                    .and_then(|run| Some(plan.size(*fine)? / plan.size(run.0)?));
                if reference.is_none() && !has_exact && next.is_none_or(|next| (next / ratio - 1.0).abs() > 0.02) {
                    continue;
                }
                let order =
                    |(name, error): &(String, f64)| Some((name.clone(), (find(before, name)? / error).log(ratio)));
                orders[*fine] = after.iter().filter_map(order).filter(|order| order.1.is_finite()).collect();
            }
        }
        let mut names = Vec::new();
        for (name, _) in errors.iter().flatten() {
            if !names.contains(name) {
                names.push(name.clone());
            }
        }
        let yardstick = match (reference, &plan.resolution) {
            (Some(_), _) => "relative errors against the reference run",
            _ if has_exact => "errors against the exact solution",
            (_, Some(_)) => "relative errors against the finest run of each series",
            (_, None) => "relative differences from the last run of each series",
        };
        Self { plan, outcomes, yardstick, names, errors, orders }
    }

    /// The errors that were asked for, or the first few.
    pub fn shown(&self, wanted: &[String]) -> Result<Vec<String>> {
        match wanted.iter().find(|name| !self.names.contains(name)) {
            Some(name) => {
                Err(Error::new(format!("--errors: there is no error `{name}`")).help(suggest(name, &self.names)))
            }
            None if wanted.is_empty() => Ok(self.names.iter().take(SHOWN_BY_DEFAULT).cloned().collect()),
            None => Ok(wanted.to_vec()),
        }
    }

    fn keys(&self) -> impl Iterator<Item = String> {
        self.plan.axes.iter().map(|axis| axis.key.clone())
    }

    pub fn table(&self, shown: &[String]) -> String {
        let mut rows = vec![
            self.keys().chain(["solves", "seconds"].map(String::from)).chain(shown.iter().cloned()).collect::<Vec<_>>(),
        ];
        for run in self.plan.series().concat() {
            let row = rows.push_mut(self.plan.values(run).map(String::from).collect());
            match &self.outcomes[run] {
                Ok(outcome) => row.extend([outcome.solves.to_string(), format!("{:.2}", outcome.seconds)]),
                Err(_) => row.push("failed".to_owned()),
            }
            for name in shown.iter().filter(|_| self.outcomes[run].is_ok()) {
                let order = find(&self.orders[run], name).map_or(String::new(), |order| format!(" ({order:.2})"));
                row.push(find(&self.errors[run], name).map_or("-".to_owned(), |error| format!("{error:.3e}{order}")));
            }
        }
        let width = |column: usize| {
            rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
        let line = |row: &Vec<String>| {
            row.iter()
                .zip(&widths)
                .map(|(cell, width)| format!("{cell:width$}  "))
                .collect::<String>()
                .trim_end()
                .to_owned()
        };
        rows.iter().map(line).collect::<Vec<_>>().join("\n")
    }

    /// `folders` are those of the runs, within the study's.
    pub fn write_csv(&self, path: &Path, folders: &[String]) -> Result<()> {
        let measures = self.names.iter().flat_map(|name| [name.clone(), format!("{name}.order")]);
        let totals = ["status", "windows", "solves", "wall_seconds"].map(String::from);
        let mut rows = vec![self.keys().chain(totals).chain(measures).chain(["folder".to_owned()]).collect::<Vec<_>>()];
        for (run, outcome) in self.outcomes.iter().enumerate() {
            let row = rows.push_mut(self.plan.values(run).map(String::from).collect());
            row.extend(match outcome {
                Ok(done) => [
                    "completed".to_owned(),
                    done.windows.to_string(),
                    done.solves.to_string(),
                    format!("{:.3}", done.seconds),
                ],
                Err(_) => ["failed", "", "", ""].map(String::from),
            });
            let measures =
                self.names.iter().flat_map(|name| [&self.errors[run], &self.orders[run]].map(|all| find(all, name)));
            row.extend(measures.map(|value| value.map_or(String::new(), |value| format!("{value:.6e}"))));
            row.push(folders[run].clone());
        }
        let line = |row: &Vec<String>| row.iter().map(|cell| csv_cell(cell)).collect::<Vec<_>>().join(",") + "\n";
        write_whole(path, rows.iter().map(line).collect::<String>().as_bytes())
    }

    pub fn write_plots(&self, folder: &Path, shown: &[String]) -> Result<()> {
        let (series, axis) = (self.plan.series(), self.plan.main_axis());
        let label = |runs: &Vec<usize>| {
            let mut changes = self.plan.changes(runs[0]);
            changes.remove(axis);
            changes.join(", ")
        };
        let labels: Vec<String> = series.iter().map(label).collect();
        let panel = |name: &String, x_title: &str, x: &dyn Fn(usize, &Outcome) -> Option<f64>| {
            let point =
                |&run: &usize| Some([x(run, self.outcomes[run].as_ref().ok()?)?, find(&self.errors[run], name)?]);
            let points = |runs: &Vec<usize>| {
                runs.iter().filter_map(point).filter(|point| point.iter().all(|v| v.is_normal() && *v > 0.0)).collect()
            };
            Panel {
                title: format!("error of {name}"),
                x_title: x_title.to_owned(),
                series: series.iter().map(points).collect(),
            }
        };
        let value = |run: usize, _: &Outcome| self.plan.values(run).nth(axis)?.parse().ok();
        let convergence: Vec<Panel> = shown.iter().map(|name| panel(name, &self.plan.axes[axis].key, &value)).collect();
        let by_work = |name| {
            [
                panel(name, "solves", &|_, run| Some(run.solves as f64)),
                panel(name, "wall seconds", &|_, run| Some(run.seconds)),
            ]
        };
        let work: Vec<Panel> = shown.iter().flat_map(by_work).collect();
        write_whole(&folder.join("convergence.svg"), figure(&convergence, &labels).as_bytes())?;
        write_whole(&folder.join("work-precision.svg"), figure(&work, &labels).as_bytes())
    }
}
