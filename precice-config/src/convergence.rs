//! When a window ends, and the elements of a coupling scheme that decide it.

use crate::Error;
use crate::number::number_in;
use crate::xml::Element;

pub(crate) const MEASURE: &str = "relative-convergence-measure";

/// How often a window is solved.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Iteration {
    /// The window is solved once, and then this many times again.
    Corrections(u32),
    /// The window is solved until the data settle, with acceleration.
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

/// The least relative limit. Absolute ones say nothing of it.
pub(crate) fn tolerance(scheme: &Element) -> Result<f64, Error> {
    scheme.all(MEASURE).try_fold(1.0, |least: f64, measure| {
        let limit = Some(number_in(measure, "limit")?).filter(|limit| *limit > 0.0 && *limit <= 1.0);
        Ok(least.min(limit.ok_or_else(|| measure.error("this is no relative limit", "give a number between 0 and 1"))?))
    })
}
