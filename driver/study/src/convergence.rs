//! The errors of a study's runs, and the orders at which they fall.

use robin_fsi_input::{Error, Result, suggest};

use crate::comparison::relative_differences;
use crate::plan::Plan;
use crate::run_results::{NamedValues, RunResults};

const ERRORS_SHOWN_BY_DEFAULT: usize = 4;
/// Two refinement ratios count as equal if they differ by less than this fraction.
const SAME_RATIO: f64 = 0.02;

pub struct Convergence<'a> {
    pub plan: &'a Plan,
    /// The results of each run of the plan, or the reason why it has none.
    pub results: &'a [Result<RunResults>],
    /// What the errors are, in words.
    pub description: &'static str,
    /// The names of all errors that any run has.
    pub error_names: Vec<String>,
    errors: Vec<NamedValues>,
    /// The order of each run's errors, against those of the next coarser run.
    orders: Vec<NamedValues>,
}

/// What the errors are measured against.
#[derive(Clone, Copy)]
enum Reference<'a> {
    Run(&'a RunResults),
    ExactSolution,
    LastOfSeries,
}

/// A completed run of a series.
#[derive(Clone, Copy)]
struct Completed<'a> {
    run: usize,
    results: &'a RunResults,
}

fn value_of(values: &NamedValues, name: &str) -> Option<f64> {
    values.iter().find(|(other, _)| other == name).map(|&(_, value)| value)
}

impl<'a> Convergence<'a> {
    pub fn measure(plan: &'a Plan, results: &'a [Result<RunResults>], reference_run: Option<&RunResults>) -> Self {
        let reference = match reference_run {
            Some(run) => Reference::Run(run),
            None if results.iter().flatten().any(|run| !run.exact_errors.is_empty()) => Reference::ExactSolution,
            None => Reference::LastOfSeries,
        };
        let description = match reference {
            Reference::Run(_) => "relative errors against the reference run",
            Reference::ExactSolution => "errors against the exact solution",
            Reference::LastOfSeries if plan.refines() => "relative errors against the finest run of each series",
            Reference::LastOfSeries => "relative differences from the last run of each series",
        };
        let none = vec![NamedValues::new(); results.len()];
        let mut convergence =
            Self { plan, results, description, error_names: Vec::new(), errors: none.clone(), orders: none };
        for series in plan.series() {
            let completed = |&run: &usize| Some(Completed { run, results: results[run].as_ref().ok()? });
            let series: Vec<Completed> = series.iter().filter_map(completed).collect();
            convergence.measure_errors(&series, reference);
            match reference {
                Reference::LastOfSeries => convergence.orders_from_differences(&series),
                _ => convergence.orders_from_errors(&series),
            }
        }
        for (name, _) in convergence.errors.iter().flatten() {
            if !convergence.error_names.contains(name) {
                convergence.error_names.push(name.clone());
            }
        }
        convergence
    }

    fn measure_errors(&mut self, series: &[Completed], reference: Reference) {
        let Some(last) = series.last() else { return };
        for &Completed { run, results } in series {
            self.errors[run] = match reference {
                Reference::Run(reference) => relative_differences(results, reference),
                Reference::ExactSolution => results.exact_errors.clone(),
                Reference::LastOfSeries if run == last.run => NamedValues::new(),
                Reference::LastOfSeries => relative_differences(results, last.results),
            };
        }
    }

    fn orders_from_errors(&mut self, series: &[Completed]) {
        for [coarse, fine] in series.array_windows() {
            if let Some(ratio) = self.refinement_ratio(coarse, fine) {
                self.orders[fine.run] = orders(&self.errors[coarse.run], &self.errors[fine.run], ratio);
            }
        }
    }

    /// Errors against the finest run would overstate the order. The differences between neighbouring runs do not, as
    /// long as three runs are refined by one ratio.
    fn orders_from_differences(&mut self, series: &[Completed]) {
        for [coarse, middle, fine] in series.array_windows() {
            if let Some(ratio) = self.refinement_ratio(coarse, middle)
                && let Some(next_ratio) = self.refinement_ratio(middle, fine)
                && (next_ratio / ratio - 1.0).abs() <= SAME_RATIO
            {
                let coarse_differences = relative_differences(coarse.results, middle.results);
                let fine_differences = relative_differences(middle.results, fine.results);
                self.orders[middle.run] = orders(&coarse_differences, &fine_differences, ratio);
            }
        }
    }

    fn refinement_ratio(&self, coarse: &Completed, fine: &Completed) -> Option<f64> {
        Some(self.plan.resolution(coarse.run)? / self.plan.resolution(fine.run)?)
    }

    pub fn error(&self, run: usize, name: &str) -> Option<f64> {
        value_of(&self.errors[run], name)
    }

    pub fn order(&self, run: usize, name: &str) -> Option<f64> {
        value_of(&self.orders[run], name)
    }

    /// The names of the `wanted` errors, or of the first few if none are named.
    pub fn choose_errors(&self, wanted: &[String]) -> Result<Vec<String>> {
        if let Some(unknown) = wanted.iter().find(|name| !self.error_names.contains(name)) {
            let error = Error::new(format!("--errors: there is no error `{unknown}`"));
            return Err(error.help(suggest(unknown, &self.error_names)));
        }
        if wanted.is_empty() {
            return Ok(self.error_names.iter().take(ERRORS_SHOWN_BY_DEFAULT).cloned().collect());
        }
        Ok(wanted.to_vec())
    }
}

/// The order p of each error, from coarse error / fine error = `ratio`^p.
fn orders(coarse: &NamedValues, fine: &NamedValues, ratio: f64) -> NamedValues {
    let order = |(name, fine_error): &(String, f64)| {
        let order = (value_of(coarse, name)? / fine_error).log(ratio);
        order.is_finite().then(|| (name.clone(), order))
    };
    fine.iter().filter_map(order).collect()
}
