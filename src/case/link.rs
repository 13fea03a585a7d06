//! The XML of a coupled case.

use std::path::{Path, PathBuf};

use precice_config::{Config, RobinCoupling};
use robin_fsi_input::{Error, Result, read_text};

use crate::changes::Change;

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
}
