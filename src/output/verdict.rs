//! What a run says of its own splitting error.

use precice_config::Iteration;

use super::summary::{SideSummary, Splitting};

/// A mismatch above this is reported as large.
const LARGE: f64 = 0.03;
/// A fixed L farther than this factor from the best one is worth changing.
const FAR: f64 = 2.0;

pub struct Circumstances {
    pub iteration: Iteration,
    /// Whether the run chooses L.
    pub is_tuned: bool,
}

impl Circumstances {
    pub fn verdict(&self, fluid: &SideSummary) -> Vec<String> {
        let (Some(Splitting { velocity_mismatch, traction_mismatch, best_robin }), Some(robin)) =
            (fluid.splitting, fluid.robin)
        else {
            return Vec::new();
        };
        // Under a tolerance, L changes no result.
        let best = if best_robin > 0.0 && matches!(self.iteration, Iteration::Corrections(_)) {
            format!("; the best fixed L for this run is about {best_robin:.2e}")
        } else {
            String::new()
        };
        let mut lines = vec![format!(
            "the two sides differ by {:.2} % in velocity and {:.2} % in traction{best}",
            100.0 * velocity_mismatch,
            100.0 * traction_mismatch
        )];
        let is_large = velocity_mismatch.max(traction_mismatch) > LARGE;
        let (fault, remedy) = match self.iteration {
            Iteration::Converged { most_solves, .. } if fluid.most_solves >= most_solves => (
                format!("a window ended after {most_solves} solves, short of the tolerance"),
                "use a larger coupling.tolerance or a smaller time.window",
            ),
            _ if !is_large => return lines,
            Iteration::Converged { .. } => (
                "the coupling error is large".to_owned(),
                "use a smaller coupling.tolerance; where the interface meshes do not match, refine the coarser one",
            ),
            Iteration::Corrections(corrections) => (
                "the splitting error is large, and the results may be off by more than that".to_owned(),
                match corrections {
                    _ if !self.is_tuned && best_robin > 0.0 && (best_robin / robin).ln().abs() > FAR.ln() => {
                        "--set coupling.robin=auto reduces it at no cost; --set coupling.tolerance=1e-3 removes it"
                    }
                    0 => {
                        "--set coupling.corrections=1 or a smaller time.window reduces it; --set coupling.tolerance=1e-3 \
                          --set time.integrator=bdf2 removes it"
                    }
                    _ => {
                        "a smaller time.window reduces it; --set coupling.tolerance=1e-3 --set time.integrator=bdf2 removes it"
                    }
                },
            ),
        };
        lines.extend([format!("warning: {fault}"), format!("help: {remedy}")]);
        lines
    }
}
