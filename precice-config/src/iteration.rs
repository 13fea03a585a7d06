//! How often the Robin exchange solves a window.

use crate::schedule::count;
use crate::serial::{self, SERIAL};
use crate::xml::Element;
use crate::{Config, Data, Error, Role};

const EXPLICIT: &str = "coupling-scheme:parallel-explicit";
const IMPLICIT: &str = "coupling-scheme:parallel-implicit";
pub(crate) const MEASURE: &str = "relative-convergence-measure";
const QUASI_NEWTON: &str = "acceleration:IQN-ILS";

/// How often a window is solved.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Iteration {
    /// Once, and then this many times again.
    Corrections(u32),
    /// Until the data settle, with acceleration.
    Converged {
        /// The relative change that counts as settled.
        tolerance: f64,
        /// The window ends after this many solves all the same.
        most_solves: u32,
    },
}

pub(crate) fn is_measure(element: &Element) -> bool {
    element.name.ends_with("-measure")
}

pub(crate) fn is_acceleration(element: &Element) -> bool {
    element.name.starts_with("acceleration:")
}

/// The first child of `scheme` that iterates in a way that only preCICE has.
pub(crate) fn special(scheme: &Element) -> Option<&Element> {
    let converges = scheme.children.iter().any(is_measure);
    scheme.children.iter().find(|child| match child.name.as_str() {
        MEASURE if scheme.name == SERIAL => child.is_on("strict"),
        MEASURE | QUASI_NEWTON => false,
        "min-iterations" => converges,
        _ => is_measure(child) || is_acceleration(child),
    })
}

/// `solid` is the name of that participant.
pub(crate) fn read(scheme: &Element, solid: &str) -> Result<Iteration, Error> {
    if let Some(size) = scheme.all("time-window-size").find(|size| size.get("method").is_some_and(|m| m != "fixed")) {
        return Err(size.error("in the Robin exchange, neither side chooses the window", "remove `method`"));
    }
    if scheme.name == SERIAL {
        return serial::read(scheme, solid);
    }
    let (measure, acceleration) = (scheme.children.iter().find(|c| is_measure(c)), scheme.all("acceleration:").next());
    match (scheme.name.as_str(), count(scheme, "max-iterations")?, measure, acceleration) {
        (EXPLICIT, None, None, None) => Ok(Iteration::Corrections(0)),
        (IMPLICIT, Some(solves), None, None) => Ok(Iteration::Corrections(solves - 1)),
        (IMPLICIT, Some(most_solves), Some(_), Some(_)) => {
            Ok(Iteration::Converged { tolerance: tolerance(scheme)?, most_solves })
        }
        (EXPLICIT | IMPLICIT, _, Some(extra), None) | (EXPLICIT | IMPLICIT, _, None, Some(extra)) => Err(extra.error(
            format!("<{}> by itself would change the Robin scheme", extra.name),
            "remove it for a fixed count of corrections; iterating to a tolerance takes both convergence measures \
             and an acceleration, as `--set coupling.tolerance=1e-3` writes them",
        )),
        (EXPLICIT, ..) => Err(scheme.error("an explicit scheme does not iterate", format!("use <{IMPLICIT}>"))),
        (IMPLICIT, ..) => Err(scheme
            .error("the scheme could iterate for ever", "add <max-iterations value=\"k + 1\" /> for k corrections")),
        (other, ..) => Err(scheme.error(
            format!("<{other}> would change the Robin scheme, in which both sides advance at once"),
            format!("use <{EXPLICIT}>, or <{IMPLICIT}> for corrections"),
        )),
    }
}

/// The least relative limit. Absolute ones say nothing of it.
pub(crate) fn tolerance(scheme: &Element) -> Result<f64, Error> {
    scheme.all(MEASURE).try_fold(1.0, |least: f64, measure| {
        let limit = measure.require("limit")?.trim().parse::<f64>().ok().filter(|limit| *limit > 0.0 && *limit <= 1.0);
        Ok(least.min(limit.ok_or_else(|| measure.error("this is no relative limit", "give a number between 0 and 1"))?))
    })
}

impl Config {
    /// Makes the scheme of a Robin exchange solve each window as `iteration` says, both sides in parallel.
    pub fn set_iteration(&mut self, iteration: Iteration) -> Result<(), Error> {
        let fluid = self.robin_parties()?[0].name.to_owned();
        serial::remove_indicator(&mut self.root);
        let scheme = self.scheme_mut()?;
        if scheme.name == SERIAL {
            serial::swap_order(scheme, &fluid);
        }
        scheme.children.retain(|c| !is_measure(c) && !is_acceleration(c) && !c.name.ends_with("-iterations"));
        scheme.name = if iteration == Iteration::Corrections(0) { EXPLICIT } else { IMPLICIT }.to_owned();
        match iteration {
            Iteration::Corrections(0) => {}
            Iteration::Corrections(corrections) => scheme.set_child("max-iterations", u64::from(corrections) + 1),
            Iteration::Converged { tolerance, most_solves } => {
                scheme.set_child("max-iterations", most_solves);
                accelerate(scheme, tolerance);
            }
        }
        Ok(())
    }
}

fn accelerate(scheme: &mut Element, tolerance: f64) {
    let names = [Role::Fluid, Role::Solid].into_iter().flat_map(|role| [Data::velocity(role), Data::traction(role)]);
    let on_mesh = |data| Some((data, scheme.find("exchange", &[("data", data)])?.get("mesh")?.to_owned()));
    let exchanged: Vec<(&str, String)> = names.filter_map(on_mesh).collect();
    for (data, mesh) in &exchanged {
        scheme.add(MEASURE, &[("limit", &format!("{tolerance:e}")), ("data", data), ("mesh", mesh)]);
    }
    let acceleration = scheme.add(QUASI_NEWTON, &[]);
    for (data, mesh) in &exchanged {
        acceleration.add("data", &[("name", data), ("mesh", mesh)]);
    }
    acceleration.add("preconditioner", &[("type", "residual-sum")]);
    acceleration.add("filter", &[("type", "QR2"), ("limit", "1e-2")]);
    acceleration.set_child("initial-relaxation", 0.5);
    acceleration.set_child("max-used-iterations", 100);
    acceleration.set_child("time-windows-reused", 30);
}
