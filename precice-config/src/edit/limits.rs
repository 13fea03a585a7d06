//! Changes when an implicit scheme ends a window.

use super::checks::{check_choice, check_implicit};
use crate::convergence::{MEASURE, is_measure};
use crate::xml::Element;
use crate::{Config, Error};

impl Config {
    /// Sets the relative limit of the one scheme's convergence measures: of those on `data`, or else of all.
    /// Exchanged data without a relative measure get one, if they are named or if the scheme has none at all.
    pub fn set_relative_limit(&mut self, data: Option<&str>, limit: f64) -> Result<(), Error> {
        let scheme = self.scheme_mut()?;
        check_implicit(scheme, "convergence limit")?;
        let exchanges: Vec<Element> = scheme.all("exchange").cloned().collect();
        if let Some(data) = data {
            let names: Vec<&str> = exchanges.iter().filter_map(|exchange| exchange.get("data")).collect();
            check_choice(scheme, "exchanged datum", data, &names)?;
        }
        let is_meant = |element: &Element| data.is_none() || element.get("data") == data;
        let limit = format!("{limit:e}");
        let mut has_measure = false;
        for measure in scheme.children.iter_mut().filter(|child| is_measure(child) && is_meant(child)) {
            match measure.name.as_str() {
                "absolute-convergence-measure" => continue,
                "absolute-or-relative-convergence-measure" => measure.set("rel-limit", &limit),
                _ => measure.set("limit", &limit),
            }
            has_measure = true;
        }
        for exchange in exchanges.iter().filter(|exchange| !has_measure && is_meant(exchange)) {
            let [data, mesh] = [exchange.require("data")?, exchange.require("mesh")?];
            scheme.add(MEASURE, &[("limit", &limit), ("data", data), ("mesh", mesh)]);
        }
        Ok(())
    }

    /// Ends each window of the one scheme after at most `count` iterations.
    pub fn set_max_iterations(&mut self, count: u32) -> Result<(), Error> {
        let scheme = self.scheme_mut()?;
        check_implicit(scheme, "limit on its iterations")?;
        scheme.set_child("max-iterations", count);
        Ok(())
    }
}
