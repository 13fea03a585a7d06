//! Changes the acceleration of an implicit scheme, and its parameters.

use super::checks::{check_choice, check_implicit};
use crate::convergence::is_acceleration;
use crate::vocabulary::{children_of, remove_unknown};
use crate::xml::Element;
use crate::{Config, Error};

/// A constant relaxation needs a factor. It gets preCICE's default for Aitken's, unless the XML has an initial one.
const USUAL_RELAXATION: &str = "0.5";

/// A setting of an acceleration.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum AccelerationParameter {
    /// The factor of a constant relaxation, or the initial one of any other acceleration.
    Relaxation,
    /// The most columns that a quasi-Newton method keeps.
    MaxUsedIterations,
    /// The number of earlier windows whose columns it keeps.
    TimeWindowsReused,
    /// The type of its filter.
    Filter,
    /// The limit of its filter.
    FilterLimit,
    /// The type of the preconditioner.
    Preconditioner,
}

impl Config {
    /// The methods that [`Config::set_acceleration`] takes.
    pub const ACCELERATIONS: [&str; 5] = ["none", "constant", "aitken", "IQN-ILS", "IQN-IMVJ"];

    /// Accelerates the one scheme by this `method`. The data and the parameters of the present acceleration stay, as far
    /// as the new one has them.
    pub fn set_acceleration(&mut self, method: &str) -> Result<(), Error> {
        let scheme = self.scheme_mut()?;
        let method = Self::ACCELERATIONS.into_iter().find(|known| known.eq_ignore_ascii_case(method)).unwrap_or(method);
        check_choice(scheme, "acceleration", method, &Self::ACCELERATIONS)?;
        if method == "none" {
            scheme.children.retain(|child| !is_acceleration(child));
        } else {
            check_implicit(scheme, "acceleration")?;
            put_acceleration(scheme, method);
        }
        Ok(())
    }

    /// Sets a `parameter` of the one scheme's acceleration. [`Config::validate`] checks the `value`.
    pub fn set_acceleration_parameter(&mut self, parameter: AccelerationParameter, value: &str) -> Result<(), Error> {
        let scheme = self.scheme_mut()?;
        let Some(index) = scheme.children.iter().position(is_acceleration) else {
            return Err(scheme.error("the scheme has no acceleration", "choose one"));
        };
        let acceleration = &mut scheme.children[index];
        let (tag, attribute) = match parameter {
            AccelerationParameter::Relaxation => (relaxation_tag(acceleration), "value"),
            AccelerationParameter::MaxUsedIterations => ("max-used-iterations", "value"),
            AccelerationParameter::TimeWindowsReused => ("time-windows-reused", "value"),
            AccelerationParameter::Filter => ("filter", "type"),
            AccelerationParameter::FilterLimit => ("filter", "limit"),
            AccelerationParameter::Preconditioner => ("preconditioner", "type"),
        };
        if !children_of(&acceleration.name).is_some_and(|known| known.contains(&tag)) {
            let message = format!("<{}> has no <{tag}>", acceleration.name);
            return Err(acceleration.error(message, "set it only for an acceleration that has it, such as IQN-ILS"));
        }
        // A `<filter>` without a limit has one of 1e-16, but preCICE's default filter has this one.
        if tag == "filter" && acceleration.all(tag).next().is_none() {
            acceleration.add(tag, &[("type", "QR3"), ("limit", "1e-2")]);
        }
        acceleration.child_mut(tag).set(attribute, value);
        Ok(())
    }
}

fn relaxation_tag(acceleration: &Element) -> &'static str {
    if acceleration.name == "acceleration:constant" { "relaxation" } else { "initial-relaxation" }
}

/// Turns the acceleration of `scheme` into one of this `method`, or adds one.
pub fn put_acceleration(scheme: &mut Element, method: &str) {
    let name = format!("acceleration:{method}");
    let old_name = scheme.children.iter().find(|child| is_acceleration(child)).map(|old| old.name.clone());
    let acceleration = scheme.child_mut(old_name.as_ref().unwrap_or(&name));
    let old_tag = relaxation_tag(acceleration);
    acceleration.name = name;
    let new_tag = relaxation_tag(acceleration);
    match acceleration.children.iter_mut().find(|child| child.name == old_tag) {
        Some(relaxation) => new_tag.clone_into(&mut relaxation.name),
        None if method == "constant" => acceleration.set_child(new_tag, USUAL_RELAXATION),
        None => {}
    }
    remove_unknown("", acceleration);
    // preCICE 3.4 documents a preconditioner for Aitken's method, but aborts on it.
    acceleration.children.retain(|child| method != "aitken" || child.name != "preconditioner");
    if acceleration.all("data").next().is_none() {
        choose_data(scheme);
    }
}

/// Lets the acceleration of `scheme` work on all data that preCICE allows it, and on no others.
pub fn choose_data(scheme: &mut Element) {
    let first = scheme.all("participants").next().and_then(|pair| pair.get("first"));
    let is_allowed = |exchange: &&Element| !scheme.name.contains(":serial-") || exchange.get("from") != first;
    let on_mesh = |exchange: &Element| ["data", "mesh"].map(|name| exchange.get(name).unwrap_or_default().to_owned());
    let allowed: Vec<[String; 2]> = scheme.all("exchange").filter(is_allowed).map(on_mesh).collect();
    // A constant relaxation names no data.
    let names_data = |child: &&mut Element| is_acceleration(child) && child.name != "acceleration:constant";
    let Some(acceleration) = scheme.children.iter_mut().find(names_data) else { return };
    let is_listed =
        |data: &Element, [name, mesh]: &[String; 2]| data.get("name") == Some(name) && data.get("mesh") == Some(mesh);
    acceleration.children.retain(|child| child.name != "data" || allowed.iter().any(|data| is_listed(child, data)));
    for data in &allowed {
        if !acceleration.all("data").any(|listed| is_listed(listed, data)) {
            acceleration.add("data", &[("name", &data[0]), ("mesh", &data[1])]);
        }
    }
}
