//! Changes the kind of a coupling scheme between two participants, and their order.

use super::acceleration::{choose_data, put_acceleration};
use super::checks::check_choice;
use crate::convergence::{MEASURE, is_acceleration, is_measure};
use crate::number::parse_integer;
use crate::serial::{remove_indicator, swap_order};
use crate::vocabulary::remove_unknown;
use crate::xml::Element;
use crate::{Config, Error};

/// A scheme that becomes implicit gets this relative limit on all its data, and this limit on its iterations.
const USUAL_LIMIT: &str = "1e-3";
const USUAL_MOST_ITERATIONS: u32 = 100;

impl Config {
    /// The kinds of scheme that [`Config::set_scheme`] takes.
    pub const SCHEMES: [&str; 4] = ["serial-explicit", "parallel-explicit", "serial-implicit", "parallel-implicit"];

    /// Makes the one scheme of a coupling of loads and motion of this `kind`.
    ///
    /// An explicit scheme loses all that concerns iteration. An implicit one keeps its measures and its acceleration, or
    /// gets relative measures and IQN-ILS if it has no measure. The acceleration works on the data that preCICE allows
    /// it: all in a parallel scheme, and the second participant's in a serial one.
    pub fn set_scheme(&mut self, kind: &str) -> Result<(), Error> {
        let scheme = self.scheme_of_pair()?;
        check_choice(scheme, "scheme", kind, &Self::SCHEMES)?;
        if let Some(size) = scheme.find("time-window-size", &[("method", "first-participant")])
            && kind.starts_with("parallel")
        {
            return Err(size.error("in a parallel scheme, no participant can choose the window", "give it a size"));
        }
        remove_indicator(&mut self.root);
        let with_substeps = self.data_with_substeps();
        let scheme = self.scheme_mut()?;
        let changes_order = scheme.name.contains(":serial-") != kind.starts_with("serial");
        scheme.name = format!("coupling-scheme:{kind}");
        remove_unknown("", scheme);
        // The default of `substeps` depends on the scheme, and some degrees of waveform allow only one value.
        for exchange in scheme.children.iter_mut().filter(|child| child.name == "exchange") {
            if let Some((_, substeps)) = with_substeps.iter().find(|(data, _)| exchange.get("data") == Some(data)) {
                exchange.set("substeps", substeps);
            }
        }
        if kind.ends_with("implicit") && !scheme.children.iter().any(is_measure) {
            add_usual_iteration(scheme);
        }
        if changes_order {
            choose_data(scheme);
        }
        Ok(())
    }

    /// Gives the participant `name` the first turn in the one scheme.
    pub fn set_first(&mut self, name: &str) -> Result<(), Error> {
        let scheme = self.scheme_of_pair()?;
        let pair: Vec<&str> =
            ["first", "second"].iter().filter_map(|place| scheme.all("participants").next()?.get(place)).collect();
        check_choice(scheme, "participant", name, &pair)?;
        let is_second = pair[0] != name;
        let scheme = self.scheme_mut()?;
        swap_order(scheme, name);
        if is_second && scheme.name.contains(":serial-") {
            choose_data(scheme);
        }
        Ok(())
    }

    /// The one scheme, which must couple two participants.
    pub(crate) fn scheme_of_pair(&self) -> Result<&Element, Error> {
        let scheme = self.scheme()?;
        if scheme.all("participants").next().is_none() {
            let message = format!("<{}> is not a scheme of two participants", scheme.name);
            return Err(scheme.error(message, "keep its kind and its order"));
        }
        Ok(scheme)
    }

    /// Each datum whose waveform is not linear, and whether it needs substeps.
    fn data_with_substeps(&self) -> Vec<(String, bool)> {
        let rule = |data: &Element| {
            let degree = parse_integer(data.get("waveform-degree")?).filter(|&degree| degree != 1)?;
            Some((data.get("name")?.to_owned(), degree > 1))
        };
        self.root.all("data:").filter_map(rule).collect()
    }
}

fn add_usual_iteration(scheme: &mut Element) {
    if scheme.all("max-iterations").next().is_none() {
        scheme.set_child("max-iterations", USUAL_MOST_ITERATIONS);
    }
    let exchanges: Vec<Element> = scheme.all("exchange").cloned().collect();
    for exchange in &exchanges {
        let [data, mesh] = ["data", "mesh"].map(|attribute| exchange.get(attribute).unwrap_or_default());
        scheme.add(MEASURE, &[("limit", USUAL_LIMIT), ("data", data), ("mesh", mesh)]);
    }
    if !scheme.children.iter().any(is_acceleration) {
        put_acceleration(scheme, "IQN-ILS");
    }
}
