//! Checks each element by itself: that it has the attributes and children that it needs, with values in their ranges.

use crate::Error;
use crate::number::{number_in, parse_integer, parse_number};
use crate::vocabulary::{Attribute, Value, among, attributes_of};
use crate::xml::Element;

/// These tags may stand only once in their parent. A name that ends in a colon stands for all that begin with it.
const SINGLE_TAGS: &str = "log profiling max-time max-time-windows time-window-size participants min-iterations \
    max-iterations acceleration: relaxation initial-relaxation max-used-iterations time-windows-reused filter \
    preconditioner imvj-restart-mode basis-function:";
/// preCICE takes smaller limits and windows for zero.
const LEAST_POSITIVE: f64 = 1e-14;

/// Checks `element` and all within it. `parent` is the tag around it.
pub fn check(parent: &str, element: &Element) -> Result<(), Error> {
    for attribute in attributes_of(parent, &element.name).unwrap_or_default() {
        check_attribute(element, attribute)?;
    }
    if element.name == "time-window-size" && element.get("method") != Some("first-participant") {
        element.require("value")?;
    }
    check_ranges(element)?;
    check_children(element)?;
    element.children.iter().try_for_each(|child| check(&element.name, child))
}

fn check_attribute(element: &Element, Attribute { name, value, is_required }: Attribute) -> Result<(), Error> {
    if !is_required && element.get(name).is_none() {
        return Ok(());
    }
    let text = element.require(name)?;
    let refuse = |help: String| element.error(format!("`{name}` of <{}> cannot be `{text}`", element.name), help);
    match value {
        Value::Number => number_in(element, name).map(drop),
        Value::Integer if parse_integer(text).is_none() => Err(refuse("give a whole number, in digits".to_owned())),
        Value::Numbers if text.split(';').any(|part| !part.is_empty() && parse_number(part).is_none()) => {
            Err(refuse("separate the numbers by semicolons, as in 0.5;1".to_owned()))
        }
        Value::OneOf(words) => among(text.trim_start(), &words.split(' ').collect::<Vec<_>>()).map_err(refuse),
        _ => Ok(()),
    }
}

fn check_ranges(element: &Element) -> Result<(), Error> {
    const POSITIVE: (f64, f64, &str) = (LEAST_POSITIVE, f64::INFINITY, "above zero");
    const FRACTION: (f64, f64, &str) = (LEAST_POSITIVE, 1.0, "above 0 and at most 1");
    const NOT_NEGATIVE: (f64, f64, &str) = (0.0, f64::INFINITY, "of zero or more");
    for (name, text) in &element.attributes {
        let (least, most, words) = match (element.name.as_str(), name.as_str()) {
            ("absolute-convergence-measure", "limit") | (_, "abs-limit") => POSITIVE,
            ("relative-convergence-measure" | "residual-relative-convergence-measure", "limit") => FRACTION,
            ("relaxation" | "initial-relaxation", "value") | (_, "rel-limit") => FRACTION,
            (
                "max-time" | "max-time-windows" | "min-iterations" | "max-iterations" | "max-used-iterations",
                "value",
            ) => POSITIVE,
            ("time-window-size", "value") if element.get("method") != Some("first-participant") => POSITIVE,
            ("time-windows-reused", "value") | (_, "safety-factor" | "waveform-degree") => NOT_NEGATIVE,
            (_, "support-radius") => POSITIVE,
            (_, "port") => (0.0, f64::from(u16::MAX), "from 0 to 65535"),
            _ => continue,
        };
        if !(least..=most).contains(&number_in(element, name)?) {
            let message = format!("`{name}` of <{}> cannot be `{text}`", element.name);
            return Err(element.error(message, format!("give a number {words}")));
        }
    }
    Ok(())
}

fn check_children(element: &Element) -> Result<(), Error> {
    for tag in SINGLE_TAGS.split(' ') {
        if let Some(second) = element.all(tag).nth(1) {
            return Err(second.error(format!("<{}> is given twice", tag.trim_end_matches(':')), "keep one"));
        }
    }
    let needed: &[&str] = match element.name.as_str() {
        "precice-configuration" => &["mesh", "participant"],
        "coupling-scheme:multi" => &["time-window-size", "exchange", "participant"],
        "acceleration:constant" => &["relaxation"],
        tag if tag.starts_with("coupling-scheme:") => &["time-window-size", "exchange", "participants"],
        tag if tag.starts_with("acceleration:") => &["data"],
        tag if tag.starts_with("mapping:rbf") => &["basis-function:"],
        _ => &[],
    };
    match needed.iter().find(|tag| element.all(tag).next().is_none()) {
        Some(tag) => {
            Err(element.error(format!("<{}> has no <{}>", element.name, tag.trim_end_matches(':')), "add one"))
        }
        None => Ok(()),
    }
}
