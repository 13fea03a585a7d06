//! What a run says of its own coupling error, and what would reduce it.

use precice_config::Iteration;
use robin_fsi_common::settings::RobinParameter;
use robin_fsi_common::{BulkProperties, Integrator};

use super::summary::{SideSummary, Splitting};
use crate::case::{Case, Link};

/// A mismatch above this is reported as large.
const LARGE: f64 = 0.03;
/// A slip, a leak or a remaining motion below this share of what it is compared with does not matter.
const SMALL: f64 = 0.01;
/// A fixed L farther than this factor from the automatic one is worth changing.
const FAR: f64 = 3.0;

pub struct Circumstances {
    iteration: Iteration,
    pub is_serial: bool,
    pub is_steady: bool,
    has_fixed_robin: bool,
    is_second_order: bool,
    is_restarted: bool,
    /// Whether both sides are known to have the same interface nodes.
    meshes_match: bool,
    /// That of our first participant, which is the fluid wherever there is a verdict.
    fluid: BulkProperties,
}

impl Circumstances {
    pub fn new(case: &Case, iteration: Iteration) -> Self {
        let setup = &case.sides[0].setup;
        Self {
            iteration,
            is_serial: case.link.as_ref().is_some_and(Link::is_serial),
            is_steady: case.link.as_ref().is_some_and(Link::is_steady),
            has_fixed_robin: setup.settings.coupling.iter().any(|c| matches!(c.robin, Some(RobinParameter::Fixed(_)))),
            is_second_order: case.sides.iter().all(|side| side.setup.settings.time.integrator == Integrator::Bdf2),
            is_restarted: case.sides[0].resumed.is_some(),
            meshes_match: case.meshes_match(),
            fluid: setup.bulk,
        }
    }

    /// The closing lines of a run.
    pub fn verdict(&self, fluid: &SideSummary) -> Vec<String> {
        let (Some(splitting), Some(robin)) = (fluid.splitting, fluid.robin) else { return Vec::new() };
        let mut lines = vec![self.figures(fluid, &splitting)];
        let warning = match self.iteration {
            Iteration::Converged { most_solves, .. } if splitting.unconverged_windows > 0 => {
                Some(self.unconverged(splitting.unconverged_windows, fluid.windows, most_solves))
            }
            _ if self.is_steady => None,
            _ if self.has_leaked(&splitting) => Some((
                format!(
                    "the fluid is enclosed, and a volume of {:.3e} has leaked through its wall",
                    splitting.leaked_volume.abs()
                ),
                self.remedy(&splitting, robin),
            )),
            _ if !self.is_large(&splitting, fluid.time) => None,
            Iteration::Corrections(_) if splitting.unrest < SMALL => {
                lines.push(format!(
                    "the wall has come to rest, and there the sides agree; for the way there, {}",
                    self.remedy(&splitting, robin)
                ));
                None
            }
            Iteration::Corrections(_) => Some((
                "the splitting error is large, and the results may be off by more than that".to_owned(),
                self.remedy(&splitting, robin),
            )),
            Iteration::Converged { .. } => {
                Some(("the coupling error is large".to_owned(), self.remedy(&splitting, robin)))
            }
        };
        lines.extend(
            warning.into_iter().flat_map(|(fault, help)| [format!("warning: {fault}"), format!("help: {help}")]),
        );
        lines
    }

    /// What to add to the error of a solve that has failed, if the coupling had gone wrong before it.
    pub fn likely_cause(&self, fluid: &SideSummary) -> Option<String> {
        let (splitting, robin) = (fluid.splitting?, fluid.robin?);
        // Only a mismatch far above the usual warning makes a solve fail.
        let mismatch = splitting.velocity_mismatch.max(splitting.traction_mismatch);
        (matches!(self.iteration, Iteration::Corrections(_)) && mismatch > 10.0 * LARGE).then(|| {
            let remedy = self.remedy(&splitting, robin);
            format!(
                "with L = {robin:.2e}, the two sides had differed by {:.0} %, which may be the cause; {remedy}",
                100.0 * mismatch
            )
        })
    }

    fn figures(&self, fluid: &SideSummary, splitting: &Splitting) -> String {
        let [velocity, traction] =
            [splitting.velocity_mismatch, splitting.traction_mismatch].map(|share| 100.0 * share);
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
        if matches!(self.iteration, Iteration::Corrections(_))
            && !is_far(splitting.best_robin, splitting.automatic_robin)
        {
            line += &format!("; the best fixed L for this run is about {:.2e}", splitting.best_robin);
        }
        line
    }

    /// Whether an enclosed fluid has lost a notable share of the volume that its wall can have swept.
    fn has_leaked(&self, splitting: &Splitting) -> bool {
        let swept = splitting.interface_displacement * self.fluid.volume / self.fluid.depth;
        let leaked = splitting.leaked_volume.abs();
        self.fluid.is_enclosed
            && leaked > SMALL * swept
            && (self.has_fixed_solves() || leaked > 1e-5 * self.fluid.volume)
    }

    fn has_fixed_solves(&self) -> bool {
        matches!(self.iteration, Iteration::Corrections(_))
    }

    /// A wall that is nearly at rest has a mismatch as large as its speed, which harms nothing.
    fn is_large(&self, splitting: &Splitting, duration: f64) -> bool {
        let BulkProperties { density, volume, depth, extent, .. } = self.fluid;
        let slip = splitting.velocity_mismatch * splitting.interface_speed;
        let flow_speed = (2.0 * splitting.mean_energy / (density * volume)).sqrt();
        // Along a narrow channel, the slip adds up to a flow that is as many times faster.
        let is_lost_in_flow = slip * (extent / depth).max(1.0) < SMALL * flow_speed;
        let is_noise = !self.has_fixed_solves() && slip * duration < SMALL * SMALL * extent;
        // Mapped tractions differ at every corner, which matters only as far as the difference does work.
        let is_harmless = !self.has_fixed_solves() && !self.meshes_match && splitting.power_mismatch < SMALL;
        splitting.traction_mismatch > LARGE && !is_harmless
            || splitting.velocity_mismatch > LARGE && !is_lost_in_flow && !is_noise
    }

    fn unconverged(&self, count: u64, windows: u64, most_solves: u32) -> (String, String) {
        let limit = format!("after {most_solves} solves, short of the tolerance");
        if self.is_steady {
            let help = "there may be no stable steady state: remove time.steady, and run in time";
            return (format!("the steady solve ended {limit}"), help.to_owned());
        }
        let help = match self.is_serial {
            true => "use a smaller time.window, or allow more <max-iterations> in the XML",
            false => "--set coupling.scheme=serial-implicit needs fewer solves",
        };
        (format!("{count} of {windows} windows ended {limit}"), help.to_owned())
    }

    /// The change that reduces this run's coupling error.
    fn remedy(&self, splitting: &Splitting, robin: f64) -> String {
        let change = self.change(splitting, robin);
        match self.is_restarted && !self.has_fixed_solves() {
            true => {
                format!("the windows before the restart count too, so run from the start; if the error stays, {change}")
            }
            false => change,
        }
    }

    fn change(&self, splitting: &Splitting, robin: f64) -> String {
        match self.iteration {
            Iteration::Converged { .. } if !self.is_serial => {
                "--set coupling.scheme=serial-implicit makes the tolerance bound both jumps".to_owned()
            }
            Iteration::Converged { tolerance, .. } if self.meshes_match || tolerance > SMALL / 10.0 => {
                format!("use a smaller coupling.tolerance, such as {:.0e}", tolerance / 10.0)
            }
            Iteration::Converged { .. } => {
                "the interface meshes differ: refine the coarser one, above all at corners and rims".to_owned()
            }
            Iteration::Corrections(_) => {
                let order = if self.is_second_order { "" } else { " --set time.integrator=bdf2" };
                let converge = format!("--set coupling.tolerance=1e-3{order} removes the splitting error");
                if self.has_fixed_robin && is_far(robin, splitting.automatic_robin) {
                    return format!(
                        "L = {robin:.2e} does not suit this case, so try --set coupling.robin=auto; {converge}"
                    );
                }
                converge
            }
        }
    }
}

fn is_far(robin: f64, other: f64) -> bool {
    !(other / FAR..=other * FAR).contains(&robin)
}
