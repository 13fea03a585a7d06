//! The format of real numbers in the include file and in the table of nodes, which must agree digit for digit.

/// Writes ten significant digits, which fit CalculiX's fields of 20 characters, with the decimal point that it needs.
pub fn calculix_number(value: f64) -> String {
    let text = format!("{value:.9e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{}e{exponent}", mantissa.trim_end_matches('0'))
}
