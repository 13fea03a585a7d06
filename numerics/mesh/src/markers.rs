//! Chooses which of a file's arrays holds the numbers of the regions or the boundaries, for the formats that have several.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::Path;

use robin_fsi_input::{Place, Result, suggest};

use crate::raw::Label;

/// The names under which Gmsh, meshio, SimVascular, VMTK, FEniCS's users and turtleFSI store markers, in lower case.
const USUAL_NAMES: [&str; 11] = [
    "gmsh:physical",
    "physical",
    "name_to_read",
    "cellentityids",
    "modelregionid",
    "modelfaceid",
    "materialid",
    "materialids",
    "domains",
    "subdomains",
    "boundaries",
];
/// These arrays number the elements themselves, or the ranks that have held them.
const BOOKKEEPING: [&str; 6] =
    ["globalelementid", "globalelementid2", "vtkoriginalcellids", "vtkghosttype", "cellid", "proc_id"];
/// With this value of `marker_name`, no array is taken.
const NONE: &str = "none";

/// An array with a value for each element.
pub struct MarkerArray {
    pub name: String,
    pub values: Vec<f64>,
}

impl MarkerArray {
    /// The label of the element with this index.
    pub fn label(&self, index: usize) -> Label {
        Label::of_marker(self.values[index])
    }
}

/// The key `mesh.marker_name`.
pub struct MarkerChoice<'a> {
    wanted: &'a [String],
    place: Place<'a>,
    /// The names of all arrays that the files have offered so far.
    offered: RefCell<BTreeSet<String>>,
}

impl<'a> MarkerChoice<'a> {
    pub fn new(wanted: &'a [String], place: Place<'a>) -> Self {
        Self { wanted, place, offered: RefCell::default() }
    }

    /// The markers among the `arrays` of some elements of `file`: the array that the settings name, or else the one with
    /// a usual name, or else the only one of whole numbers.
    pub fn choose(&self, file: &Path, mut arrays: Vec<MarkerArray>) -> Result<Option<MarkerArray>> {
        arrays.retain(|array| array.values.iter().all(|value| value.fract() == 0.0));
        self.offered.borrow_mut().extend(arrays.iter().map(|array| array.name.clone()));
        let is_among = |array: &MarkerArray, names: &[&str]| names.contains(&array.name.to_lowercase().as_str());
        if arrays.iter().any(|array| self.wanted.contains(&array.name)) {
            arrays.retain(|array| self.wanted.contains(&array.name));
        } else if self.wanted.iter().any(|name| name == NONE) {
            arrays.clear();
        } else if arrays.iter().any(|array| is_among(array, &USUAL_NAMES)) {
            // The Gmsh group is what the user has chosen, whatever else a converter has added.
            let count =
                if arrays.iter().any(|array| is_among(array, &USUAL_NAMES[..1])) { 1 } else { USUAL_NAMES.len() };
            arrays.retain(|array| is_among(array, &USUAL_NAMES[..count]));
        } else {
            arrays.retain(|array| !is_among(array, &BOOKKEEPING));
        }
        if arrays.iter().any(|array| array.values != arrays[0].values) {
            let names: Vec<&str> = arrays.iter().map(|array| array.name.as_str()).collect();
            let error = self.place.error(format!("{} has several arrays that may be its markers", file.display()));
            return Err(error.help(format!("set `marker_name` to one of `{}`, or to `{NONE}`", names.join("`, `"))));
        }
        Ok(arrays.pop())
    }

    /// Refuses a name that no file has had.
    pub fn check_all_found(&self) -> Result<()> {
        let offered = self.offered.borrow();
        match self.wanted.iter().find(|name| *name != NONE && !offered.contains(*name)) {
            Some(name) => {
                let error =
                    self.place.error(format!("the mesh has no array `{name}` with a whole number for each element"));
                Err(error.help(suggest(name, offered.iter())))
            }
            None => Ok(()),
        }
    }
}
