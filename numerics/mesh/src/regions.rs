//! Finds the regions of a `RawMesh` that `MeshSettings` asks for, and says which there are if it cannot.

use std::path::Path;

use robin_fsi_input::{Place, Result, suggest};

use crate::raw::{Group, REST, RawMesh};

/// The groups of a mesh that hold cells.
pub struct Regions<'a> {
    file: &'a Path,
    groups: Vec<&'a Group>,
    /// The name, or else the number, of each group that has one.
    labels: Vec<String>,
    has_rest: bool,
}

impl<'a> Regions<'a> {
    pub fn new(raw: &'a RawMesh) -> Self {
        Self {
            file: &raw.source,
            groups: raw.groups_of_dimension(raw.dimension()).collect(),
            labels: raw.region_names(),
            has_rest: raw.has_rest(),
        }
    }

    /// The groups with this name or number, which the settings give at `place`.
    pub fn find(&self, name: &str, place: &Place) -> Result<Vec<&'a Group>> {
        let mut found = self.all_that(|group| group.label.is_called(name));
        if found.is_empty() && name == REST {
            found = self.all_that(|group| group.label.text().is_none());
        }
        if found.is_empty() {
            let error = place.error(format!("{} has no region `{name}`", self.file.display()));
            return Err(error.help(suggest(name, self.choices())));
        }
        Ok(found)
    }

    /// The groups that are called like `participant`, in upper or lower case.
    pub fn of_participant(&self, participant: &str) -> Vec<&'a Group> {
        self.all_that(|group| group.label.name.as_ref().is_some_and(|name| name.eq_ignore_ascii_case(participant)))
    }

    /// All groups, provided that those with a label are one region. Otherwise `participant` must choose at `place`.
    pub fn the_only_one(&self, participant: &str, place: &Place) -> Result<Vec<&'a Group>> {
        let labelled = self.all_that(|group| group.label.text().is_some());
        if self.labels.len() > 1 && labelled.iter().any(|group| group.elements != labelled[0].elements) {
            let message = format!("{} has several regions, and none is called `{participant}`", self.file.display());
            let help = format!("set `region` to one or more of `{}`", self.choices().join("`, `"));
            return Err(place.error(message).help(help));
        }
        Ok(self.groups.clone())
    }

    fn all_that(&self, is_wanted: impl Fn(&Group) -> bool) -> Vec<&'a Group> {
        self.groups.iter().copied().filter(|group| is_wanted(group)).collect()
    }

    fn choices(&self) -> Vec<String> {
        self.labels.iter().cloned().chain(self.has_rest.then(|| REST.to_owned())).collect()
    }
}
