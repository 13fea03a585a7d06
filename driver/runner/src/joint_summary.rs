//! Joins the participants' summaries into the `summary.json` of the run.

use std::collections::BTreeMap;

use precice_config::{Iteration, Role};
use robin_fsi_case::{Case, added_mass_warning};
use robin_fsi_input::{Error, Numbers};
use robin_fsi_results::layout::ITERATIONS_FILE;
use robin_fsi_results::{BeatSummary, OutputFolder, ParticipantSummary, SUMMARY_FORMAT, Status, Summary, last_window};

use crate::options::CouplerKind;
use crate::rank_counts::RankCounts;
use crate::restart::RunStart;
use crate::timeline::WindowEnd;
use crate::totals::Totals;
use crate::verdict::CouplingAssessor;

/// A flow that its preconditioner suits takes under half this many iterations in a step of Newton's method.
const LONG_LINEAR_SOLVE: usize = 150;

/// What the summary needs to know of a case. It is noted before the run, which consumes the case.
pub struct SummaryDraft {
    /// The roles of robin-fsi's own participants.
    pub roles: Vec<Role>,
    /// This is `None` for a participant that runs alone.
    coupler: Option<CouplerKind>,
    ranks: Option<RankCounts>,
    /// The last window that preCICE's logs tell of. It counts if only other solvers take part.
    pub logged_end: Option<WindowEnd>,
    iteration: Iteration,
    /// This is `None` if robin-fsi's fluid takes no part.
    assessor: Option<CouplingAssessor>,
    /// What each participant had added up before a restart, in the order of `roles`.
    earlier_totals: Vec<Totals>,
    added_mass_warning: Option<String>,
}

impl SummaryDraft {
    pub fn new(case: &Case, start: &RunStart, coupler: Option<CouplerKind>, ranks: Option<RankCounts>) -> Self {
        let roles = case.roles();
        Self {
            earlier_totals: roles.iter().map(|&role| start.totals(role)).collect(),
            roles,
            coupler,
            ranks,
            logged_end: None,
            iteration: case.iteration(),
            assessor: CouplingAssessor::new(case, start.timeline(case).is_restart()),
            added_mass_warning: added_mass_warning(case),
        }
    }

    /// Reads what the participants have left in `out`. `run_error` is the error that this process has seen.
    pub fn complete(&self, out: &OutputFolder, wall_seconds: f64, run_error: Option<Error>) -> Summary {
        let read = |role| if self.roles.contains(&role) { ParticipantSummary::read(out, role) } else { None };
        let (corrections, tolerance) = match self.iteration {
            Iteration::Corrections(corrections) => (corrections, None),
            Iteration::Converged { tolerance, .. } => (0, Some(tolerance)),
        };
        let mut summary = Summary {
            format: SUMMARY_FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            status: Status::Completed,
            error: None,
            coupler: self.coupler.map_or("none", CouplerKind::name).to_owned(),
            corrections,
            tolerance,
            robin: None,
            best_robin: None,
            verdict: Vec::new(),
            windows: 0,
            time: 0.0,
            solves: BTreeMap::new(),
            wall_seconds: self.earlier_totals.first().map_or(0.0, |totals| totals.wall_seconds) + wall_seconds,
            fluid: read(Role::Fluid),
            solid: read(Role::Solid),
        };
        self.add_counts(&mut summary, out);
        if let (Some(fluid), Some(assessor)) = (&summary.fluid, &self.assessor) {
            summary.best_robin = fluid.splitting.map(|splitting| splitting.best_robin);
            summary.verdict = assessor.verdict(fluid);
        }
        // A fluid with a Robin condition gives its own verdict.
        if corrections == 0 && summary.fluid.as_ref().is_none_or(|fluid| fluid.splitting.is_none()) {
            summary.verdict.extend(warning_of_unconverged_windows(out).into_iter().flatten());
        }
        summary.verdict.extend(summary.fluid.as_ref().and_then(|fluid| fluid.beats).and_then(verdict_on_beats));
        summary
            .verdict
            .extend(summary.solid.as_ref().and_then(|solid| solid.prestress_support).and_then(verdict_on_prestress));
        summary.verdict.extend(summary.fluid.as_ref().and_then(advice_on_linear_solves));
        summary.verdict.extend(self.advice_on_ranks(&summary));

        let interrupted = summary.participants().filter(|(_, participant)| participant.status == Status::Interrupted);
        if interrupted.count() == self.roles.len() && !self.roles.is_empty() {
            summary.status = Status::Interrupted;
        } else if let Some(error) = self.explain_failure(&summary, run_error) {
            summary.status = Status::Failed;
            summary.error = Some(error);
        }
        summary
    }

    fn add_counts(&self, summary: &mut Summary, out: &OutputFolder) {
        summary.solves = summary.participants().map(|(role, own)| (role.name().to_owned(), own.solves)).collect();
        let slowest = summary.participants().map(|(_, own)| own).min_by_key(|own| own.windows);
        if let Some(&ParticipantSummary { windows, time, robin, .. }) = slowest {
            summary.windows = windows;
            summary.time = time;
            summary.robin = robin;
        }
        if let (true, Some(end)) = (self.roles.is_empty(), self.logged_end) {
            (summary.windows, summary.time) = (end.window, end.time);
        }
        // A participant that was killed has left no summary, but the history tells how far it came.
        if summary.participants().count() < self.roles.len() {
            (summary.windows, summary.time) = last_window(out).unwrap_or_default();
        }
    }

    fn advice_on_ranks(&self, summary: &Summary) -> Option<String> {
        let ranks = self.ranks?;
        let assessor = self.assessor.as_ref()?;
        let fluid = summary.fluid.as_ref()?;
        let solid = summary.solid.as_ref()?;
        // The windows before a restart may have been solved on other ranks.
        let fluid_seconds = fluid.solver_seconds - self.earlier_totals[0].solver_seconds;
        let solid_seconds = solid.solver_seconds - self.earlier_totals[1].solver_seconds;
        if !assessor.is_serial {
            Some(ranks.advice(fluid_seconds, solid_seconds))
        } else if assessor.is_steady {
            None
        } else {
            Some(RankCounts::advice_for_turns(fluid_seconds, solid_seconds))
        }
    }

    /// The error of the participant that failed first, or else the `run_error`, with notes on its likely causes.
    fn explain_failure(&self, summary: &Summary, run_error: Option<Error>) -> Option<String> {
        let failed = summary.participants().map(|(_, own)| own).filter(|own| own.status == Status::Failed);
        let first_failed = failed.min_by_key(|own| own.windows);
        let mut error = match first_failed.and_then(|own| own.error.clone()) {
            Some(error) => error,
            None => run_error?.to_string(),
        };
        if let Some(warning) = &self.added_mass_warning {
            error += &format!("\nnote: {warning}");
        }
        if first_failed.is_some()
            && let Some(fluid) = &summary.fluid
            && let Some(cause) = self.assessor.as_ref().and_then(|assessor| assessor.likely_cause(fluid))
        {
            error += &format!("\nnote: {cause}");
        }
        Some(error)
    }
}

/// The lines of a warning, if preCICE has ended windows at their limit on the iterations.
fn warning_of_unconverged_windows(out: &OutputFolder) -> Option<[String; 2]> {
    let table = Numbers::read(&out.path().join(ITERATIONS_FILE)).ok()?;
    let flags = table.column("converged").ok()?;
    let count = flags.iter().filter(|&&flag| flag == 0.0).count();
    let help = "help: try another coupling.acceleration, a larger coupling.max_iterations or a smaller time.window";
    let warning =
        format!("warning: {count} of {} windows ended without converging, so the results may be wrong", flags.len());
    (count > 0).then(|| [warning, help.to_owned()])
}

/// How far apart the last two beats were.
fn verdict_on_beats(beats: BeatSummary) -> Option<String> {
    let BeatSummary { count, difference, tolerance } = beats;
    let Some(difference) = difference else {
        return (count == 1)
            .then(|| "tawss, osi and rrt are those of the first beat, which includes the start".to_owned());
    };
    let sentence = format!("the last two of {count} beats differ by {:.2} %", 100.0 * difference);
    Some(match tolerance {
        Some(tolerance) if difference > tolerance => {
            format!(
                "warning: {sentence}, which is above beats.tolerance; run more beats by --restart, with a window that divides the period"
            )
        }
        Some(_) => format!("{sentence}, which is within beats.tolerance"),
        None => sentence,
    })
}

/// What would shorten the fluid's linear solves, if one of them has been very long.
fn advice_on_linear_solves(fluid: &ParticipantSummary) -> Option<String> {
    (fluid.longest_linear_solve >= LONG_LINEAR_SOLVE).then(|| {
        format!(
            "note: one of the fluid's linear solves took {} iterations, which has cost only time; if the flow is fast for \
             its mesh, --set fluid.stabilisation=supg shortens them",
            fluid.longest_linear_solve
        )
    })
}

fn verdict_on_prestress(support: f64) -> Option<String> {
    (support > 0.0).then(|| {
        format!(
            "warning: the wall alone cannot keep the shape of its mesh under the prestress, so a constant load of {:.1} % of \
             that pressure holds it, as tissue would; a larger `stiffness` on its outside replaces that load",
            100.0 * support
        )
    })
}
