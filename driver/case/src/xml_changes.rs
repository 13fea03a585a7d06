//! Applies the arguments of `--set` that are for the XML.

use precice_config::{Config, Iteration, QuantityLookup};
use robin_fsi_input::{Error, Result, suggest};

use crate::change::Change;
use crate::xml_key::{TOLERANCE_OF_DATA, XmlKey};

/// A window that iterates to a tolerance gives up after this many solves, unless the XML states another limit.
pub const MOST_SOLVES: u32 = 100;
/// The value of `coupling.scheme` that gives the fluid alone a Robin condition.
const ROBIN_NEUMANN: &str = "robin-neumann";

/// Returns whether any of the `changes` was for the XML. `meaning` tells what its data are.
pub fn apply_changes(xml: &mut Config, changes: &[Change], meaning: QuantityLookup) -> Result<bool> {
    let mut for_xml: Vec<(XmlKey, &Change)> =
        changes.iter().filter_map(|change| Some((change.xml_key()?, change))).collect();
    for_xml.sort_by_key(|(key, _)| key.order(xml.is_robin()));
    let was_valid = xml.validate().is_ok();
    for (index, &(key, change)) in for_xml.iter().enumerate() {
        apply_change(xml, key, change, meaning)?;
        // A basis function is complete only with its parameter, which a later change may bring.
        let awaits_parameter = for_xml[index + 1..].iter().any(|(later, _)| matches!(later, XmlKey::BasisParameter(_)));
        if was_valid && !awaits_parameter {
            xml.validate().map_err(|fault| explain(change, key, fault))?;
        }
    }
    Ok(!for_xml.is_empty())
}

/// A fault of the changed XML, as one of the `change`.
fn explain(change: &Change, key: XmlKey, fault: precice_config::Error) -> Error {
    let help = match key {
        XmlKey::BasisFunction if fault.message.contains("support-radius") => "set coupling.mapping.support_radius too",
        XmlKey::BasisFunction if fault.message.contains("shape-parameter") => {
            "set coupling.mapping.shape_parameter too"
        }
        _ => &fault.help,
    };
    change.error(format!("{} ({}:{})", fault.message, fault.file, fault.line)).help(help)
}

fn apply_change(xml: &mut Config, key: XmlKey, change: &Change, meaning: QuantityLookup) -> Result<()> {
    let word = change.value.trim().trim_matches(['"', '\'']);
    let outcome = match key {
        XmlKey::Window | XmlKey::End => {
            let set = if key == XmlKey::Window { Config::set_window } else { Config::set_end };
            set(xml, positive_number(change)?);
            Ok(())
        }
        XmlKey::Corrections if !xml.is_robin() => {
            let error = change.error("this key is for the Robin exchange, and the XML exchanges loads and motion");
            return Err(error.help("set coupling.scheme or coupling.max_iterations"));
        }
        XmlKey::Corrections => {
            let count: u16 = word.parse().map_err(|_| wrong_value(change, "a whole number, zero or more"))?;
            xml.set_iteration(Iteration::Corrections(count.into()))
        }
        XmlKey::Tolerance if xml.is_robin() => xml.set_serial_iteration(tolerance(change)?, MOST_SOLVES),
        XmlKey::Scheme if xml.is_robin() => return set_scheme_of_robin_exchange(xml, change, word),
        XmlKey::Scheme if word == ROBIN_NEUMANN => xml.set_robin_neumann(meaning),
        XmlKey::Scheme if !Config::SCHEMES.contains(&word) => {
            let choices = [&Config::SCHEMES[..], &[ROBIN_NEUMANN]].concat();
            return Err(change.error(format!("there is no scheme `{word}`")).help(suggest(word, choices)));
        }
        XmlKey::Scheme => xml.set_scheme(word),
        XmlKey::First | XmlKey::ToleranceOfData | XmlKey::Acceleration | XmlKey::AccelerationParameter(_)
            if is_led_by_fluid(xml) =>
        {
            let error = change
                .error("in this scheme, the solid goes first, and the fluid itself accelerates and ends each window");
            return Err(error.help("remove this change, or set another coupling.scheme"));
        }
        XmlKey::Tolerance => xml.set_relative_limit(None, tolerance(change)?),
        XmlKey::ToleranceOfData => {
            xml.set_relative_limit(change.key.strip_prefix(TOLERANCE_OF_DATA), tolerance(change)?)
        }
        XmlKey::First => xml.set_first(word),
        XmlKey::MaxIterations => match word.parse::<u16>() {
            Ok(count @ 1..) => xml.set_max_iterations(count.into()),
            _ => return Err(wrong_value(change, "a whole number from 1 to 65535")),
        },
        XmlKey::Acceleration => xml.set_acceleration(word),
        XmlKey::AccelerationParameter(parameter) => xml.set_acceleration_parameter(parameter, word),
        XmlKey::Mapping => xml.set_mapping(word),
        XmlKey::BasisFunction => xml.set_basis_function(word),
        XmlKey::BasisParameter(attribute) => xml.set_basis_parameter(attribute, positive_number(change)?),
    };
    outcome.map_err(|fault| explain(change, key, fault))
}

fn is_led_by_fluid(xml: &Config) -> bool {
    xml.is_robin_neumann() || xml.is_robin() && xml.robin_coupling().is_ok_and(|coupling| coupling.is_serial)
}

fn set_scheme_of_robin_exchange(xml: &mut Config, change: &Change, scheme: &str) -> Result<()> {
    if scheme == ROBIN_NEUMANN {
        let error = change.error("this scheme is made from an XML that exchanges loads and motion, and not Robin data");
        return Err(error.help("between two Robin participants, --set coupling.tolerance=1e-3 needs fewer solves"));
    }
    let iteration = xml.robin_coupling().map_err(Error::new)?.iteration;
    let Iteration::Converged { tolerance, most_solves } = iteration else {
        let error = change.error("this key is for windows that iterate to a tolerance");
        return Err(error.help("add --set coupling.tolerance=1e-3"));
    };
    match scheme {
        "serial-implicit" => xml.set_serial_iteration(tolerance, most_solves).map_err(Error::new),
        "parallel-implicit" => xml.set_iteration(iteration).map_err(Error::new),
        _ => Err(wrong_value(change, "serial-implicit or parallel-implicit")),
    }
}

fn tolerance(change: &Change) -> Result<f64> {
    match positive_number(change) {
        Ok(tolerance @ 1e-12..1.0) => Ok(tolerance),
        _ => Err(wrong_value(change, "a number from 1e-12 to below 1")),
    }
}

fn positive_number(change: &Change) -> Result<f64> {
    match change.value.trim().parse::<f64>() {
        Ok(value) if value.is_normal() && value > 0.0 => Ok(value),
        _ => Err(wrong_value(change, "a positive number")),
    }
}

fn wrong_value(change: &Change, expected: &str) -> Error {
    change.error(format!("expected {expected}, found `{}`", change.value))
}
