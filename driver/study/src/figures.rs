//! Writes the figures of a study, and chooses what those of its errors show: the errors against the varied setting, and
//! against the work.

use std::path::Path;

use robin_fsi_input::Result;
use robin_fsi_report::Scale;
use robin_fsi_results::layout::{STUDY_CONVERGENCE_PLOT, STUDY_HISTORY_PLOT, STUDY_WORK_PLOT};
use robin_fsi_results::write_whole;

use crate::convergence::Convergence;
use crate::histories::draw_histories;
use crate::plot::{Panel, draw_figure};
use crate::run_results::RunResults;

/// Writes all figures into `folder`, with the errors of these `names`.
pub fn write_figures(folder: &Path, convergence: &Convergence, names: &[String]) -> Result<()> {
    let plan = convergence.plan;
    let main = plan.main_parameter();
    // Values that are not numbers, such as file names, are plotted by their place in the list.
    let key = &plan.parameters[main].key;
    let has_numbers = (0..plan.run_count()).any(|run| plan.value(run, main).parse::<f64>().is_ok());
    let setting_title = if has_numbers { key.clone() } else { format!("{key}, by its place in the list") };
    let setting_of = |run: usize| match has_numbers {
        true => plan.value(run, main).parse().ok(),
        false => Some(plan.value_index(run, main) as f64 + 1.0),
    };
    let mut by_setting = Vec::new();
    let mut by_work = Vec::new();
    for name in names {
        by_setting.push(panel(convergence, name, &setting_title, |run, _| setting_of(run)));
        by_work.push(panel(convergence, name, "solves", |_, results| Some(results.solves as f64)));
        by_work.push(panel(convergence, name, "wall seconds", |_, results| Some(results.wall_seconds)));
    }
    // A series is labelled with the settings that its runs share.
    let label = |runs: &Vec<usize>| {
        let mut changes = plan.changes(runs[0]);
        changes.remove(main);
        changes.join(", ")
    };
    let labels: Vec<String> = plan.series().iter().map(label).collect();
    write_whole(&folder.join(STUDY_HISTORY_PLOT), draw_histories(convergence).as_bytes())?;
    write_whole(&folder.join(STUDY_CONVERGENCE_PLOT), draw_figure(&by_setting, &labels).as_bytes())?;
    write_whole(&folder.join(STUDY_WORK_PLOT), draw_figure(&by_work, &labels).as_bytes())
}

/// The error `name` of each completed run, against the value that `x_of` gives for that run.
fn panel(
    convergence: &Convergence,
    name: &str,
    x_title: &str,
    x_of: impl Fn(usize, &RunResults) -> Option<f64>,
) -> Panel {
    let point = |&run: &usize| {
        let results = convergence.results[run].as_ref().ok()?;
        let point = [x_of(run, results)?, convergence.error(run, name)?];
        point.iter().all(|value| value.is_normal() && *value > 0.0).then_some(point)
    };
    Panel {
        title: format!("error of {name}"),
        x_title: x_title.to_owned(),
        scale: Scale::Logarithmic,
        series: convergence.plan.series().iter().map(|runs| runs.iter().filter_map(point).collect()).collect(),
    }
}
