//! The windows of a coupling scheme.

use crate::number::parse_number;
use crate::xml::Element;
use crate::{Config, Error};

/// Windows of one size from time zero. The last is shorter if they do not fit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Schedule {
    /// The size of a window. Infinity asks for one steady solve, at the end time.
    pub window: f64,
    /// The end time.
    pub end: f64,
}

impl Schedule {
    /// preCICE counts windows in a 32-bit integer.
    pub const MAX_WINDOWS: u64 = i32::MAX as u64;

    /// The number of windows. A rest that is only rounding makes none.
    pub fn windows(&self) -> u64 {
        ((self.end / self.window * (1.0 - 1e-12)).ceil() as u64).max(1)
    }
}

/// The positive `value` of the child `name`, if there is one. preCICE also takes a fraction.
pub(crate) fn positive(scheme: &Element, name: &str) -> Result<Option<f64>, Error> {
    let mut found = scheme.all(name);
    let Some(element) = found.next() else { return Ok(None) };
    if let Some(second) = found.next() {
        return Err(second.error(format!("<{name}> is given twice"), "keep one"));
    }
    let text = element.require("value")?;
    match parse_number(text) {
        Some(value) if value.is_normal() && value > 0.0 => Ok(Some(value)),
        _ => Err(element.error(format!("<{name}> must be positive, and is `{text}`"), "give a number above zero")),
    }
}

pub(crate) fn count(scheme: &Element, name: &str) -> Result<Option<u32>, Error> {
    let (Some(_), Some(element)) = (positive(scheme, name)?, scheme.all(name).next()) else { return Ok(None) };
    let whole = element.require("value")?.trim().parse::<i32>().map(i32::unsigned_abs);
    whole.map(Some).map_err(|_| element.error(format!("<{name}> must be a count"), "give a whole number, in digits"))
}

pub(crate) fn limits(scheme: &Element) -> Result<Schedule, Error> {
    let no_window = || scheme.error("the scheme has no window size", "add <time-window-size value=\"...\" />");
    let window = positive(scheme, "time-window-size")?.ok_or_else(no_window)?;
    let by_count = count(scheme, "max-time-windows")?.map(|windows| f64::from(windows) * window);
    let end = positive(scheme, "max-time")?.into_iter().chain(by_count).reduce(f64::min);
    let end = end.ok_or_else(|| scheme.error("the scheme never ends", "add <max-time value=\"...\" />"))?;
    let schedule = Schedule { window, end };
    if schedule.windows() > Schedule::MAX_WINDOWS {
        let message = format!("the run has over {} windows", Schedule::MAX_WINDOWS);
        return Err(scheme.error(message, "use a larger window or an earlier end"));
    }
    Ok(schedule)
}

impl Config {
    /// The window size and end time of the one coupling scheme.
    pub fn schedule(&self) -> Result<Schedule, Error> {
        limits(self.scheme()?)
    }

    /// Sets the size of a window, in every scheme.
    pub fn set_window(&mut self, size: f64) {
        for scheme in self.schemes_mut() {
            scheme.remove("time-window-size");
            scheme.set_child("time-window-size", format!("{size:?}"));
        }
    }

    /// Sets the end time of every scheme, in place of any limit on the number of windows.
    pub fn set_end(&mut self, time: f64) {
        for scheme in self.schemes_mut() {
            scheme.remove("max-time-windows");
            scheme.set_child("max-time", format!("{time:?}"));
        }
    }

    fn schemes_mut(&mut self) -> impl Iterator<Item = &mut Element> {
        self.root.children.iter_mut().filter(|child| child.name.starts_with("coupling-scheme:"))
    }
}
