//! The Robin exchange in which the sides take turns until the fluid finds the window converged.
//!
//! preCICE can only measure how much a datum changes between two iterations. So the fluid sends one more scalar, whose
//! relative change it makes equal to its own residual. The solid need not read it.

use crate::convergence::{MEASURE, is_acceleration, is_measure, tolerance};
use crate::schedule::count;
use crate::xml::Element;
use crate::{Data, Error, Iteration};

pub(crate) const SERIAL: &str = "coupling-scheme:serial-implicit";
const HELP: &str = "run with `--set coupling.tolerance=1e-3`, and copy the XML from the output folder's case/";

fn is_about(element: &Element, data: &str) -> bool {
    element.get("name") == Some(data) || element.get("data") == Some(data)
}

/// Whether `element` declares, uses, writes, reads, exchanges or measures the indicator.
pub(crate) fn is_indicator(element: &Element) -> bool {
    is_about(element, Data::CONVERGENCE_INDICATOR)
}

/// Checks a serial implicit `scheme`, whose solid is called `solid`.
pub(crate) fn read(scheme: &Element, solid: &str) -> Result<Iteration, Error> {
    let is_own_measure = |child: &Element| child.name == MEASURE && is_indicator(child);
    if !scheme.children.iter().any(is_own_measure) {
        let message = format!("<{SERIAL}> needs a <{MEASURE}> of {} for the Robin scheme", Data::CONVERGENCE_INDICATOR);
        return Err(scheme.error(message, format!("use <coupling-scheme:parallel-explicit>; or {HELP}")));
    }
    let interferes = |child: &&Element| {
        is_acceleration(child) || child.name == "min-iterations" || is_measure(child) && !is_own_measure(child)
    };
    if let Some(extra) = scheme.children.iter().find(interferes) {
        let message = format!("<{}> would interfere: in turns, the fluid accelerates and ends each window", extra.name);
        return Err(extra.error(message, "remove it"));
    }
    if let Some(order) = scheme.all("participants").find(|order| order.get("first") != Some(solid)) {
        return Err(order.error("the solid must have the first turn", format!("make it first=\"{solid}\"")));
    }
    let Some(most_solves) = count(scheme, "max-iterations")? else {
        return Err(scheme.error("the scheme could iterate for ever", "add <max-iterations value=\"100\" />"));
    };
    Ok(Iteration::Converged { tolerance: tolerance(scheme)?, most_solves })
}

/// Declares, writes, reads and exchanges the indicator wherever the data called `companion` are.
pub(crate) fn add_indicator(element: &mut Element, companion: &str) {
    const TAGS: [&str; 6] = ["data:scalar", "data:vector", "use-data", "write-data", "read-data", "exchange"];
    for mut child in std::mem::take(&mut element.children) {
        add_indicator(&mut child, companion);
        let is_copied = TAGS.contains(&child.name.as_str()) && is_about(&child, companion);
        let copy = is_copied.then(|| child.without_comments());
        element.children.push(child);
        if let Some(mut copy) = copy {
            if copy.name.starts_with("data:") {
                "data:scalar".clone_into(&mut copy.name);
                copy.attributes.clear();
            }
            copy.set(if copy.name == "exchange" { "data" } else { "name" }, Data::CONVERGENCE_INDICATOR);
            element.children.push(copy);
        }
    }
}

pub(crate) fn remove_indicator(element: &mut Element) {
    element.children.retain(|child| !is_indicator(child));
    element.children.iter_mut().for_each(remove_indicator);
}

pub(crate) fn swap_order(scheme: &mut Element, first: &str) {
    for order in scheme.children.iter_mut().filter(|child| child.name == "participants") {
        if let Some(other) = order.get("first").filter(|_| order.get("second") == Some(first)).map(str::to_owned) {
            order.set("first", first);
            order.set("second", other);
        }
    }
}
