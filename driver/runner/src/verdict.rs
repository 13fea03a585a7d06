//! What a run says of its own coupling error, and what would reduce that error. `L` is the Robin parameter.

use precice_config::{Iteration, Role};
use robin_fsi_case::{Case, CouplingConfig};
use robin_fsi_common::BulkProperties;
use robin_fsi_common::settings::RobinParameter;
use robin_fsi_results::{ParticipantSummary, SplittingError};

/// A relative mismatch above this is reported as large.
const LARGE: f64 = 0.03;
/// A slip, a leak or a remaining motion below this fraction of what it is compared with does not matter.
const SMALL: f64 = 0.01;
/// A fixed L that differs from the automatic one by more than this factor is worth changing.
const FAR_FACTOR: f64 = 3.0;
/// In windows that are iterated to a tolerance, a leak below this fraction of the fluid's volume is solver noise.
const NEGLIGIBLE_LEAK: f64 = 1e-5;

/// Judges the fluid's measures of the splitting error in the light of how the case was coupled.
pub struct CouplingAssessor {
    iteration: Iteration,
    pub is_serial: bool,
    pub is_steady: bool,
    has_fixed_robin: bool,
    is_second_order: bool,
    is_restart: bool,
    /// Whether both participants are known to have the same interface nodes.
    meshes_match: bool,
    fluid: BulkProperties,
}

struct Warning {
    message: String,
    help: String,
}

impl CouplingAssessor {
    /// The result is `None` if robin-fsi's fluid takes no part in `case`.
    pub fn new(case: &Case, is_restart: bool) -> Option<Self> {
        let fluid = case.participant(Role::Fluid)?;
        let robin = fluid.coupling_settings().and_then(|coupling| coupling.robin);
        Some(Self {
            iteration: case.iteration(),
            is_serial: case.is_serial(),
            is_steady: case.config.as_ref().is_some_and(CouplingConfig::is_steady),
            has_fixed_robin: matches!(robin, Some(RobinParameter::Fixed(_))),
            is_second_order: case.participants.iter().all(|own| own.setup.settings.time.integrator.is_second_order()),
            is_restart,
            meshes_match: case.meshes_match(),
            fluid: fluid.setup.bulk,
        })
    }

    /// The closing lines of a run. There are none unless the fluid had a Robin condition and measured its error.
    pub fn verdict(&self, fluid: &ParticipantSummary) -> Vec<String> {
        let (Some(splitting), Some(robin)) = (&fluid.splitting, fluid.robin) else { return Vec::new() };
        let mut lines = vec![self.figures(fluid, splitting)];
        if let Some(Warning { message, help }) = self.warning(fluid, splitting, robin) {
            lines.push(format!("warning: {message}"));
            lines.push(format!("help: {help}"));
        } else if !self.is_steady && self.is_mismatch_large(splitting, fluid.time) {
            let remedy = self.remedy(splitting, robin);
            lines.push(format!("the wall has come to rest, and there the sides agree; for the way there, {remedy}"));
        }
        lines
    }

    /// A note for the error of a failed solve, if the coupling had gone wrong before it.
    pub fn likely_cause(&self, fluid: &ParticipantSummary) -> Option<String> {
        let splitting = fluid.splitting?;
        let robin = fluid.robin?;
        // Only a mismatch far above that of the usual warning makes a solve fail.
        let mismatch = splitting.velocity_mismatch.max(splitting.traction_mismatch);
        (self.has_fixed_solves() && mismatch > 10.0 * LARGE).then(|| {
            let percent = 100.0 * mismatch;
            let remedy = self.remedy(&splitting, robin);
            format!(
                "with L = {robin:.2e}, the two sides had differed by {percent:.0} %, which may be the cause; {remedy}"
            )
        })
    }

    /// Whether each window is solved a fixed number of times, and not iterated to a tolerance.
    fn has_fixed_solves(&self) -> bool {
        matches!(self.iteration, Iteration::Corrections(_))
    }

    fn figures(&self, fluid: &ParticipantSummary, splitting: &SplittingError) -> String {
        let velocity = 100.0 * splitting.velocity_mismatch;
        let traction = 100.0 * splitting.traction_mismatch;
        if self.is_steady {
            return format!("after {} solves, the two sides differ by {traction:.2} % in traction", fluid.most_solves);
        }
        let leaked = splitting.leaked_volume.abs();
        let mut line = format!(
            "the two sides differ by {velocity:.2} % in velocity and {traction:.2} % in traction, \
             and a volume of {leaked:.1e} has leaked ({:.2} % of the fluid's)",
            100.0 * leaked / self.fluid.volume
        );
        // The error bound knows nothing of a stiff wall, so its L counts only if the automatic choice agrees.
        if self.has_fixed_solves() && !is_far(splitting.best_robin, splitting.automatic_robin) {
            line += &format!("; the best fixed L for this run is about {:.2e}", splitting.best_robin);
        }
        line
    }

    fn warning(&self, fluid: &ParticipantSummary, splitting: &SplittingError, robin: f64) -> Option<Warning> {
        if let Iteration::Converged { most_solves, .. } = self.iteration
            && splitting.unconverged_windows > 0
        {
            return Some(self.unconverged(splitting.unconverged_windows, fluid.windows, most_solves));
        }
        if self.is_steady {
            return None;
        }
        let message = if self.has_leaked(splitting) {
            let leaked = splitting.leaked_volume.abs();
            format!("the fluid is enclosed, and a volume of {leaked:.3e} has leaked through its wall")
        } else if !self.is_mismatch_large(splitting, fluid.time) {
            return None;
        } else if !self.has_fixed_solves() {
            "the coupling error is large".to_owned()
        } else if splitting.unrest < SMALL {
            // The state of rest has no splitting error, even if the way there has.
            return None;
        } else {
            "the splitting error is large, and the results may be off by more than that".to_owned()
        };
        Some(Warning { message, help: self.remedy(splitting, robin) })
    }

    /// Whether an enclosed fluid has lost a notable fraction of the volume that its wall can have swept.
    fn has_leaked(&self, splitting: &SplittingError) -> bool {
        let interface_area = self.fluid.volume / self.fluid.depth;
        let swept = splitting.interface_displacement * interface_area;
        let leaked = splitting.leaked_volume.abs();
        let is_above_noise = self.has_fixed_solves() || leaked > NEGLIGIBLE_LEAK * self.fluid.volume;
        self.fluid.is_enclosed && leaked > SMALL * swept && is_above_noise
    }

    /// A wall that is nearly at rest has a mismatch as large as its speed, which harms nothing. So the slip between the
    /// participants is also compared with the flow, and with the size of the interface.
    fn is_mismatch_large(&self, splitting: &SplittingError, duration: f64) -> bool {
        let BulkProperties { density, volume, depth, extent, .. } = self.fluid;
        let slip = splitting.velocity_mismatch * splitting.interface_speed;
        let flow_speed = (2.0 * splitting.mean_energy / (density * volume)).sqrt();
        // Along a narrow channel, the slip adds up to a flow that is as many times faster as the channel is long.
        let is_small_against_flow = slip * (extent / depth).max(1.0) < SMALL * flow_speed;
        let is_noise = !self.has_fixed_solves() && slip * duration < SMALL * SMALL * extent;
        let velocity_matters = splitting.velocity_mismatch > LARGE && !is_small_against_flow && !is_noise;
        // Mapped tractions differ at every corner, which matters only as far as the difference does work.
        let is_from_mapping = !self.has_fixed_solves() && !self.meshes_match && splitting.power_mismatch < SMALL;
        let traction_matters = splitting.traction_mismatch > LARGE && !is_from_mapping;
        velocity_matters || traction_matters
    }

    fn unconverged(&self, count: u64, windows: u64, most_solves: u32) -> Warning {
        let (subject, help) = if self.is_steady {
            ("the steady solve".to_owned(), "there may be no stable steady state: remove time.steady, and run in time")
        } else if self.is_serial {
            (
                format!("{count} of {windows} windows"),
                "use a smaller time.window, or allow more <max-iterations> in the XML",
            )
        } else {
            (format!("{count} of {windows} windows"), "--set coupling.scheme=serial-implicit needs fewer solves")
        };
        let message = format!("{subject} ended after {most_solves} solves, short of the tolerance");
        Warning { message, help: help.to_owned() }
    }

    /// The change that reduces this run's coupling error.
    fn remedy(&self, splitting: &SplittingError, robin: f64) -> String {
        let Iteration::Converged { tolerance, .. } = self.iteration else {
            return self.remedy_for_fixed_solves(splitting, robin);
        };
        let change = if !self.is_serial {
            "--set coupling.scheme=serial-implicit makes the tolerance bound both jumps".to_owned()
        } else if self.meshes_match || tolerance > SMALL / 10.0 {
            format!("use a smaller coupling.tolerance, such as {:.0e}", tolerance / 10.0)
        } else {
            "the interface meshes differ: refine the coarser one, above all at corners and edges".to_owned()
        };
        if self.is_restart {
            format!("the windows before the restart count too, so run from the start; if the error stays, {change}")
        } else {
            change
        }
    }

    fn remedy_for_fixed_solves(&self, splitting: &SplittingError, robin: f64) -> String {
        let second_order = if self.is_second_order { "" } else { " --set time.integrator=bdf2" };
        let iterate = format!("--set coupling.tolerance=1e-3{second_order} removes the splitting error");
        if self.has_fixed_robin && is_far(robin, splitting.automatic_robin) {
            format!("L = {robin:.2e} does not suit this case, so try --set coupling.robin=auto; {iterate}")
        } else {
            iterate
        }
    }
}

fn is_far(robin: f64, other: f64) -> bool {
    !(other / FAR_FACTOR..=other * FAR_FACTOR).contains(&robin)
}
