//! Refuses what preCICE would refuse, so that a configuration does not depend on the coupler that reads it.

mod references;
mod values;

use crate::{Config, Error};

impl Config {
    /// Makes the checks that preCICE 3.4 makes when it reads a configuration: of the values of attributes, of the number
    /// of each tag, and of the names by which tags refer to each other. Actions, exports and the special kinds of mapping
    /// have further rules, which only preCICE checks.
    pub fn validate(&self) -> Result<(), Error> {
        values::check("", &self.root)?;
        references::check(&self.root)
    }
}
