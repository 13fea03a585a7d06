//! Numbers in attributes, as preCICE reads them.

use crate::Error;
use crate::xml::Element;

/// A decimal number or a fraction of two. preCICE skips the spaces before each of them, but not those after it.
pub fn parse_number(text: &str) -> Option<f64> {
    let decimal = |text: &str| text.trim_start().parse::<f64>().ok().filter(|value| value.is_finite());
    match text.split_once('/') {
        Some((above, below)) => Some(decimal(above)? / decimal(below)?),
        None => decimal(text),
    }
}

pub fn parse_integer(text: &str) -> Option<i32> {
    text.trim_start().parse().ok()
}

/// The number in an `attribute` that `element` must have.
pub fn number_in(element: &Element, attribute: &str) -> Result<f64, Error> {
    let text = element.require(attribute)?;
    parse_number(text).ok_or_else(|| {
        let message = format!("`{attribute}` of <{}> must be a number, and is `{text}`", element.name);
        element.error(message, "write it as 0.001, 1e-3 or 1/1000")
    })
}
