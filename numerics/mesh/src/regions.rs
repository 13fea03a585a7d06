//! Finds the regions of a `RawMesh` that `MeshSettings` asks for, and says which there are if it cannot.

use std::path::Path;

use robin_fsi_input::{Place, Result, suggest};

use crate::raw::{Group, RawMesh};

/// The groups of a mesh that hold cells.
pub struct Regions<'a> {
    file: &'a Path,
    groups: Vec<&'a Group>,
    /// The name, or else the number, of each group that has one.
    labels: Vec<String>,
}

impl<'a> Regions<'a> {
    pub fn new(raw: &'a RawMesh, dimension: usize) -> Self {
        let groups: Vec<&Group> = raw.groups_of_dimension(dimension).collect();
        let labels = groups.iter().filter_map(|group| group.label.text()).collect();
        Self { file: &raw.source, groups, labels }
    }

    /// The region with this name or number, which the settings give at `place`.
    pub fn find(&self, name: &str, place: &Place) -> Result<&'a Group> {
        match self.groups.iter().find(|group| group.label.is_called(name)) {
            Some(group) => Ok(group),
            None => {
                let error = place.error(format!("{} has no region `{name}`", self.file.display()));
                Err(error.help(suggest(name, &self.labels)))
            }
        }
    }

    /// The region that is called like `participant`, in upper or lower case.
    pub fn of_participant(&self, participant: &str) -> Option<&'a Group> {
        let is_own = |group: &&Group| group.label.name.as_ref().is_some_and(|n| n.eq_ignore_ascii_case(participant));
        self.groups.iter().copied().find(is_own)
    }

    /// All groups, provided that no more than one has a label. Otherwise `participant` must choose at `place`.
    pub fn the_only_one(&self, participant: &str, place: &Place) -> Result<Vec<&'a Group>> {
        if self.labels.len() > 1 {
            let message = format!("{} has several regions, and none is called `{participant}`", self.file.display());
            let help = format!("set `region` to one or more of `{}`", self.labels.join("`, `"));
            return Err(place.error(message).help(help));
        }
        Ok(self.groups.clone())
    }
}
