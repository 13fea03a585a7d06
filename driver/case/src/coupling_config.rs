//! The `precice-config.xml` of a coupled case, with the changes that `--set` and a steady solve make to it.

use std::path::{Path, PathBuf};

use precice_config::{Config, Iteration, RobinCoupling};
use robin_fsi_input::{Error, Result, read_text};

use crate::change::{Change, XmlKey};

/// A window that iterates to a tolerance gives up after this many solves, unless the XML states another limit.
pub const MOST_SOLVES: u32 = 100;
/// The tolerance of a steady solve whose XML has none. Such a solve has one window, so accuracy costs little.
const STEADY_TOLERANCE: f64 = 1e-5;

/// The coupling configuration as the run uses it.
pub struct CouplingConfig {
    pub path: PathBuf,
    pub xml: Config,
    /// Whether `xml` differs from the file at `path`.
    pub is_changed: bool,
    /// This is `None` if the participants exchange loads and motion, and not Robin data.
    pub robin: Option<RobinCoupling>,
}

pub fn read_xml(path: &Path) -> Result<Config> {
    Config::parse(&path.display().to_string(), &read_text(path)?).map_err(Error::new)
}

impl CouplingConfig {
    /// Reads the XML at `path`, and applies those arguments of `--set` that are for it.
    pub fn read(path: PathBuf, set: &[String]) -> Result<Self> {
        Self::read_changed(path, &Change::parse_all(set)?, false)
    }

    pub(crate) fn read_changed(path: PathBuf, changes: &[Change], is_steady: bool) -> Result<Self> {
        let mut config = Self { xml: read_xml(&path)?, path, is_changed: false, robin: None };
        for change in changes {
            if let Some(key) = change.xml_key() {
                apply_change(&mut config.xml, key, change)?;
                config.is_changed = true;
            }
        }
        if config.xml.is_robin() {
            config.robin = Some(config.xml.robin_coupling().map_err(Error::new)?);
        }
        if is_steady {
            config.make_steady(changes)?;
        }
        Ok(config)
    }

    /// Turns a Robin exchange into one window without inertia, in which the participants take turns until they agree.
    fn make_steady(&mut self, changes: &[Change]) -> Result<()> {
        let Some(robin) = &self.robin else { return Ok(()) };
        for change in changes {
            if let Some(XmlKey::Window | XmlKey::Corrections | XmlKey::Scheme) = change.xml_key() {
                let error = change.error("a steady solve has no windows, and its sides take turns");
                return Err(error.help("remove this change, or time.steady"));
            }
        }
        let (tolerance, most_solves) = match robin.iteration {
            Iteration::Converged { tolerance, most_solves } => (tolerance, most_solves),
            Iteration::Corrections(_) => (STEADY_TOLERANCE, MOST_SOLVES),
        };
        self.xml.set_end(robin.schedule.end);
        self.xml.set_window(robin.schedule.end);
        self.xml.set_serial_iteration(tolerance, most_solves).map_err(Error::new)?;
        let mut steady = self.xml.robin_coupling().map_err(Error::new)?;
        // An infinite step removes the inertia.
        steady.schedule.window = f64::INFINITY;
        self.robin = Some(steady);
        self.is_changed = true;
        Ok(())
    }

    /// Whether this is a Robin exchange that solves for the steady state.
    pub fn is_steady(&self) -> bool {
        self.robin.as_ref().is_some_and(|robin| robin.schedule.window.is_infinite())
    }

    /// Whether this is a Robin exchange in which the participants take turns.
    pub fn is_serial(&self) -> bool {
        self.robin.as_ref().is_some_and(|robin| robin.is_serial)
    }
}

fn apply_change(xml: &mut Config, key: XmlKey, change: &Change) -> Result<()> {
    match key {
        XmlKey::Window => xml.set_window(positive_number(change)?),
        XmlKey::End => xml.set_end(positive_number(change)?),
        _ if !xml.is_robin() => {
            let error = change.error("this key is for the Robin exchange, and the XML has another");
            return Err(error.help("change the <coupling-scheme> in the XML"));
        }
        XmlKey::Corrections => {
            let count: u16 =
                change.value.trim().parse().map_err(|_| wrong_value(change, "a whole number, zero or more"))?;
            xml.set_iteration(Iteration::Corrections(count.into())).map_err(Error::new)?;
        }
        XmlKey::Tolerance => match positive_number(change) {
            Ok(tolerance @ 1e-12..1.0) => xml.set_serial_iteration(tolerance, MOST_SOLVES).map_err(Error::new)?,
            _ => return Err(wrong_value(change, "a number from 1e-12 to below 1")),
        },
        XmlKey::Scheme => set_scheme(xml, change)?,
    }
    Ok(())
}

fn set_scheme(xml: &mut Config, change: &Change) -> Result<()> {
    let iteration = xml.robin_coupling().map_err(Error::new)?.iteration;
    let Iteration::Converged { tolerance, most_solves } = iteration else {
        let error = change.error("this key is for windows that iterate to a tolerance");
        return Err(error.help("add --set coupling.tolerance=1e-3"));
    };
    match change.value.trim().trim_matches(['"', '\'']) {
        "serial-implicit" => xml.set_serial_iteration(tolerance, most_solves).map_err(Error::new),
        "parallel-implicit" => xml.set_iteration(iteration).map_err(Error::new),
        _ => Err(wrong_value(change, "serial-implicit or parallel-implicit")),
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
