//! The XML of a coupled case.

use std::path::{Path, PathBuf};

use precice_config::{Config, Iteration, RobinCoupling};
use robin_fsi_input::{Error, Result, read_text};

use crate::changes::{Change, MOST_SOLVES};

/// The tolerance of a steady solve whose XML has none. It has one window, so accuracy costs little.
const STEADY_TOLERANCE: f64 = 1e-5;

pub struct Link {
    pub path: PathBuf,
    pub config: Config,
    /// Whether `config` differs from the file.
    pub changed: bool,
    /// `None` if it exchanges loads and motion.
    pub robin: Option<RobinCoupling>,
}

pub fn read_config(path: &Path) -> Result<Config> {
    Config::parse(&path.display().to_string(), &read_text(path)?).map_err(Error::new)
}

impl Link {
    pub fn read(path: PathBuf, changes: &[Change]) -> Result<Self> {
        let mut config = read_config(&path)?;
        let own: Vec<&Change> = changes.iter().filter(|change| change.is_for_config()).collect();
        own.iter().try_for_each(|change| change.apply_to_config(&mut config))?;
        let robin = config.is_robin().then(|| config.robin_coupling()).transpose().map_err(Error::new)?;
        Ok(Self { robin, path, config, changed: !own.is_empty() })
    }

    /// Makes a Robin exchange one window, without inertia, in which the sides take turns until they agree.
    pub fn into_steady(mut self, changes: &[Change]) -> Result<Self> {
        let Some(robin) = &self.robin else { return Ok(self) };
        changes.iter().try_for_each(Change::check_suits_steady)?;
        let (tolerance, most_solves) = match robin.iteration {
            Iteration::Converged { tolerance, most_solves } => (tolerance, most_solves),
            Iteration::Corrections(_) => (STEADY_TOLERANCE, MOST_SOLVES),
        };
        self.config.set_end(robin.schedule.end);
        self.config.set_window(robin.schedule.end);
        self.config.set_serial_iteration(tolerance, most_solves).map_err(Error::new)?;
        let mut robin = self.config.robin_coupling().map_err(Error::new)?;
        robin.schedule.window = f64::INFINITY;
        Ok(Self { robin: Some(robin), changed: true, ..self })
    }

    pub fn is_steady(&self) -> bool {
        self.robin.as_ref().is_some_and(|robin| robin.schedule.window.is_infinite())
    }

    /// Whether the sides of a Robin exchange take turns.
    pub fn is_serial(&self) -> bool {
        self.robin.as_ref().is_some_and(|robin| robin.is_serial)
    }
}
