//! Reads and sets how often the Robin exchange solves a window.

use crate::convergence::{Iteration, MEASURE, is_acceleration, is_measure, tolerance};
use crate::schedule::count;
use crate::serial::{self, SERIAL};
use crate::vocabulary::remove_unknown;
use crate::xml::Element;
use crate::{Config, Data, Error, Role};

const EXPLICIT: &str = "coupling-scheme:parallel-explicit";
const IMPLICIT: &str = "coupling-scheme:parallel-implicit";
const QUASI_NEWTON: &str = "acceleration:IQN-ILS";

/// The first child of `scheme` that iterates in a way that only preCICE has.
pub(crate) fn special(scheme: &Element) -> Option<&Element> {
    let converges = scheme.children.iter().any(is_measure);
    scheme.children.iter().find(|child| match child.name.as_str() {
        // A serial scheme has one measure, which suffices anyway.
        MEASURE => scheme.name != SERIAL && child.is_on("suffices"),
        QUASI_NEWTON => false,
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
    let measure = scheme.children.iter().find(|c| is_measure(c));
    let acceleration = scheme.all("acceleration:").next();
    match (scheme.name.as_str(), count(scheme, "max-iterations")?, measure, acceleration) {
        (EXPLICIT, None, None, None) => Ok(Iteration::Corrections(0)),
        (IMPLICIT, Some(solves), None, None) => Ok(Iteration::Corrections(solves - 1)),
        (IMPLICIT, Some(most_solves), Some(_), Some(_)) => {
            Ok(Iteration::Converged { tolerance: tolerance(scheme)?, most_solves })
        }
        (IMPLICIT, _, Some(extra), None) | (IMPLICIT, _, None, Some(extra)) => Err(extra.error(
            format!("<{}> by itself would change the Robin scheme", extra.name),
            "remove it for a fixed count of corrections; iterating to a tolerance takes both convergence measures \
             and an acceleration, as `--set coupling.tolerance=1e-3` writes them",
        )),
        (IMPLICIT, ..) => Err(scheme
            .error("the scheme could iterate for ever", "add <max-iterations value=\"k + 1\" /> for k corrections")),
        (other, ..) => Err(scheme.error(
            format!("<{other}> would change the Robin scheme, in which both sides advance at once"),
            format!("use <{EXPLICIT}>, or <{IMPLICIT}> for corrections"),
        )),
    }
}

impl Config {
    /// Makes the scheme of a Robin exchange solve each window as `iteration` says, both sides in parallel.
    pub fn set_iteration(&mut self, iteration: Iteration) -> Result<(), Error> {
        let fluid = self.robin_participants()?[0].name.to_owned();
        serial::remove_indicator(&mut self.root);
        let scheme = self.scheme_mut()?;
        if scheme.name == SERIAL {
            serial::swap_order(scheme, &fluid);
        }
        scheme.children.retain(|c| !is_measure(c) && !is_acceleration(c) && !c.name.ends_with("-iterations"));
        scheme.name = if iteration == Iteration::Corrections(0) { EXPLICIT } else { IMPLICIT }.to_owned();
        remove_unknown("", scheme);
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

impl Config {
    /// Makes the sides of a Robin exchange take turns, the solid first, until their jumps in velocity and traction are
    /// below `tolerance`, or for `most_solves`.
    pub fn set_serial_iteration(&mut self, tolerance: f64, most_solves: u32) -> Result<(), Error> {
        self.set_iteration(Iteration::Corrections(0))?;
        let solid = self.robin_participants()?[1].name.to_owned();
        serial::add_indicator(&mut self.root, Data::ROBIN_PARAMETER);
        let scheme = self.scheme_mut()?;
        let Some(exchange) = scheme.find("exchange", &[("data", Data::CONVERGENCE_INDICATOR)]) else {
            let message = format!("{} is not exchanged", Data::ROBIN_PARAMETER);
            return Err(scheme.error(message, "copy the <exchange> elements of a tutorial"));
        };
        let mesh = exchange.require("mesh")?.to_owned();
        scheme.name = SERIAL.to_owned();
        serial::swap_order(scheme, &solid);
        scheme.set_child("max-iterations", most_solves);
        let limit = format!("{tolerance:e}");
        scheme.add(MEASURE, &[("limit", &limit), ("data", Data::CONVERGENCE_INDICATOR), ("mesh", &mesh)]);
        Ok(())
    }
}
