//! What the command line changes in a case. A run stores it with its checkpoints, so that a restart can repeat it.

use std::path::PathBuf;

use precice_config::Role;
use serde::{Deserialize, Serialize};

use crate::change::replaces;

/// The arguments of `--set`, `--fluid` and `--solid`. The names of the fields are stored, so they must not change.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Overrides {
    /// Each entry has the form `KEY=VALUE`.
    pub set: Vec<String>,
    #[serde(flatten)]
    pub folders: FolderChoice,
}

/// The participants' folders that the command line names. An empty list leaves the choice to the case.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct FolderChoice {
    pub fluid: Vec<PathBuf>,
    pub solid: Vec<PathBuf>,
}

impl FolderChoice {
    pub fn of(&self, role: Role) -> &[PathBuf] {
        match role {
            Role::Fluid => &self.fluid,
            Role::Solid => &self.solid,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.fluid.is_empty() && self.solid.is_empty()
    }
}

impl Overrides {
    /// Takes over from an `earlier` run all that these overrides do not replace. Returns the `--set` arguments taken.
    pub fn inherit(&mut self, earlier: Self) -> Vec<String> {
        let is_removal = |text: &str| text.split_once('=').is_some_and(|(_, value)| value.trim().is_empty());
        let mut inherited = earlier.set.clone();
        inherited.retain(|old| !self.set.iter().any(|new| replaces(new, old)));
        // A removal needs the key to be there, so the earlier value stays before it.
        let mut kept = earlier.set;
        kept.retain(|old| self.set.iter().all(|new| !replaces(new, old) || is_removal(new) && !is_removal(old)));
        self.set.splice(..0, kept);
        if self.folders.fluid.is_empty() {
            self.folders.fluid = earlier.folders.fluid;
        }
        if self.folders.solid.is_empty() {
            self.folders.solid = earlier.folders.solid;
        }
        inherited
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_restart_keeps_the_earlier_changes_that_it_does_not_replace() {
        let stored =
            r#"{"set": ["time.end=1", "coupling.corrections=2", "fluid.density=3"], "fluid": [], "solid": ["s"]}"#;
        let set = vec!["time.end=2".to_owned(), "coupling.tolerance=1e-3".to_owned()];
        let mut overrides = Overrides { set, ..Overrides::default() };
        assert_eq!(overrides.inherit(serde_json::from_str(stored).unwrap()), ["fluid.density=3"]);
        assert_eq!(overrides.set, ["fluid.density=3", "time.end=2", "coupling.tolerance=1e-3"]);
        assert_eq!(overrides.folders.solid, [PathBuf::from("s")]);
    }
}
