//! The `precice-config.xml` of a coupled case, with the changes that `--set` and a steady solve make to it.

use std::path::{Path, PathBuf};

use precice_config::{Config, Iteration, Quantity, RobinCoupling};
use robin_fsi_common::settings::{CommonSettings, Coupling};
use robin_fsi_input::{Error, Result, read_text};

use crate::change::Change;
use crate::xml_changes::{MOST_SOLVES, apply_changes};
use crate::xml_key::XmlKey;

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
    /// The error with which the embedded coupler refuses a change that would have no effect on it.
    pub change_for_precice: Option<Error>,
}

pub fn read_xml(path: &Path) -> Result<Config> {
    Config::parse(&path.display().to_string(), &read_text(path)?).map_err(Error::new)
}

impl CouplingConfig {
    /// Reads the XML at `path`, and applies those arguments of `--set` that are for it.
    pub fn read(path: PathBuf, set: &[String]) -> Result<Self> {
        Self::read_changed(path, &Change::parse_all(set)?, &[])
    }

    /// `settings` are those of robin-fsi's own participants.
    pub(crate) fn read_changed(path: PathBuf, changes: &[Change], settings: &[&CommonSettings]) -> Result<Self> {
        let mut xml = read_xml(&path)?;
        let meaning = |name: &str| quantity_of(name, settings.iter().filter_map(|common| common.coupling.as_ref()));
        let is_changed = apply_changes(&mut xml, changes, &meaning)?;
        let robin = xml.is_robin().then(|| xml.robin_coupling()).transpose().map_err(Error::new)?;
        xml.validate().map_err(Error::new)?;
        let is_for_precice = |change: &&Change| {
            matches!(change.xml_key(), Some(XmlKey::AccelerationParameter(_) | XmlKey::ToleranceOfData))
        };
        let change_for_precice = changes
            .iter()
            .find(is_for_precice)
            .map(|change| change.error("only preCICE can serve this change").help("add --coupler precice"));
        let mut config = Self { path, xml, is_changed, robin, change_for_precice };
        if settings.iter().any(|common| common.time.steady) {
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

    /// Whether the fluid has a Robin condition, and takes turns with the solid.
    pub fn is_serial(&self) -> bool {
        self.robin.as_ref().is_some_and(|robin| robin.is_serial) || self.xml.is_robin_neumann()
    }

    /// How often a fluid with a Robin condition solves each window.
    pub fn iteration(&self) -> Iteration {
        let of_robin_exchange = self.robin.as_ref().map(|robin| robin.iteration);
        of_robin_exchange.or(self.xml.robin_neumann_iteration()).unwrap_or(Iteration::Corrections(0))
    }
}

/// The quantity that the datum `name` stands for: that which one of the `settings` gives it, or else that of its name.
pub fn quantity_of<'a>(name: &str, settings: impl IntoIterator<Item = &'a Coupling>) -> Option<Quantity> {
    let given_word = settings.into_iter().find_map(|settings| settings.data.get(name)?.quantity.as_deref());
    Quantity::of_name(given_word.unwrap_or(name))
}
