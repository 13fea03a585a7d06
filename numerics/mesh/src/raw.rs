//! The simplices that come from a file or from the built-in mesher, and from which a checked `Mesh` is made.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

/// The name of the cells that are in no region, and of the facets that are in no boundary.
pub const REST: &str = "rest";

/// The middle node of each curved edge, by its `edge_key`. Edges that are not listed are straight.
pub(crate) type Midpoints<const D: usize> = HashMap<[u32; 2], [f64; D]>;

/// Fills the entries of an element beyond its vertices.
pub(crate) const NO_VERTEX: u32 = u32::MAX;

/// A mesh as its file or generator gives it: of any dimension, with any number of regions, and not yet checked.
#[derive(Debug, Default)]
pub struct RawMesh {
    /// The file that errors name.
    pub(crate) source: PathBuf,
    pub(crate) points: Vec<[f64; 3]>,
    pub(crate) groups: Vec<Group>,
    pub(crate) midpoints: Midpoints<3>,
}

/// Simplices of one dimension under one label: a region or a boundary. Gmsh calls it a physical group.
#[derive(Debug, Default)]
pub(crate) struct Group {
    pub dimension: usize,
    pub label: Label,
    /// The first `dimension + 1` entries of an element are indices of points, and the others are `NO_VERTEX`.
    pub elements: Vec<[u32; 4]>,
}

/// A group's name, its number, both or neither.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Label {
    pub number: Option<i64>,
    pub name: Option<String>,
}

impl Label {
    pub fn named(name: &str) -> Self {
        Self { name: Some(name.to_owned()), number: None }
    }

    /// The label of an element whose marker is `value`. FEniCS gives the largest integer to one that has no marker.
    pub fn of_marker(value: f64) -> Self {
        Self { name: None, number: (value.abs() < f64::from(i32::MAX)).then_some(value as i64) }
    }

    /// Whether `word` is the name or the number.
    pub fn is_called(&self, word: &str) -> bool {
        self.name.as_deref() == Some(word) || self.number.is_some_and(|number| word.parse() == Ok(number))
    }

    /// The name, or else the number.
    pub fn text(&self) -> Option<String> {
        match (&self.name, self.number) {
            (Some(name), _) => Some(name.clone()),
            (None, Some(number)) => Some(number.to_string()),
            (None, None) => None,
        }
    }
}

impl RawMesh {
    /// The largest dimension of the mesh's elements.
    pub fn dimension(&self) -> usize {
        self.groups.iter().filter(|group| !group.elements.is_empty()).map(|group| group.dimension).max().unwrap_or(0)
    }

    /// The name, or else the number, of each region.
    pub fn region_names(&self) -> Vec<String> {
        let mut seen = HashSet::new();
        let names = self.groups_of_dimension(self.dimension()).filter_map(|group| group.label.text());
        names.filter(|name| seen.insert(name.clone())).collect()
    }

    /// Whether some cells are in no region.
    pub fn has_rest(&self) -> bool {
        self.groups_of_dimension(self.dimension()).any(|group| group.label.text().is_none())
    }

    /// Those of the regions `names` that share no cell with any of the `others`.
    pub fn regions_apart_from(&self, mut names: Vec<String>, others: &[String]) -> Vec<String> {
        let cells_of = |name: &String| {
            let name = name.clone();
            let is_meant = move |group: &&Group| group.label.text().as_deref().unwrap_or(REST) == name;
            self.groups_of_dimension(self.dimension())
                .filter(is_meant)
                .flat_map(|group| &group.elements)
                .map(|&cell| sorted(cell))
        };
        let taken: HashSet<[u32; 4]> = others.iter().flat_map(cells_of).collect();
        names.retain(|name| !cells_of(name).any(|cell| taken.contains(&cell)));
        names
    }

    /// The number of cells of the largest region.
    pub fn most_cells(&self) -> usize {
        self.groups_of_dimension(self.dimension()).map(|group| group.elements.len()).max().unwrap_or(0)
    }

    /// Leaves in the group of cells without a label only those that are in no region.
    pub(crate) fn separate_unlabelled_cells(&mut self) {
        let dimension = self.dimension();
        let cell_groups = self.groups.iter_mut().filter(|group| group.dimension == dimension);
        let (mut unlabelled, labelled): (Vec<_>, Vec<_>) = cell_groups.partition(|group| group.label.text().is_none());
        let Some(unlabelled) = unlabelled.pop().filter(|_| !labelled.is_empty()) else { return };
        if labelled.iter().any(|group| group.elements == unlabelled.elements) {
            unlabelled.elements = Vec::new();
            return;
        }
        let known: HashSet<[u32; 4]> =
            labelled.iter().flat_map(|group| &group.elements).map(|&cell| sorted(cell)).collect();
        unlabelled.elements.retain(|&cell| !known.contains(&sorted(cell)));
    }

    /// The groups that have elements of this dimension.
    pub(crate) fn groups_of_dimension(&self, dimension: usize) -> impl Iterator<Item = &Group> {
        self.groups.iter().filter(move |group| group.dimension == dimension && !group.elements.is_empty())
    }

    /// Adds an element to the group called `name`, which is created if need be. `vertices` are indices of `points`.
    /// A name that is a number also becomes the group's number, which `mesh.names` refers to.
    pub(crate) fn add_named(&mut self, dimension: usize, name: &str, vertices: &[u32]) {
        let is_wanted = |group: &Group| group.dimension == dimension && group.label.is_called(name);
        match self.groups.iter_mut().find(|group| is_wanted(group)) {
            Some(group) => group.elements.push(padded(vertices)),
            None => {
                let label = Label { number: name.parse().ok(), ..Label::named(name) };
                self.groups.push(Group { dimension, label, elements: vec![padded(vertices)] });
            }
        }
    }

    /// Multiplies all coordinates by `factor`.
    pub(crate) fn scale(&mut self, factor: f64) {
        for point in self.points.iter_mut().chain(self.midpoints.values_mut()) {
            *point = point.map(|x| x * factor);
        }
    }
}

/// Identifies an edge by its ends in ascending order.
pub(crate) fn edge_key(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

/// `vertices`, filled up with `NO_VERTEX`.
pub(crate) fn padded(vertices: &[u32]) -> [u32; 4] {
    std::array::from_fn(|i| vertices.get(i).copied().unwrap_or(NO_VERTEX))
}

pub(crate) fn sorted(mut vertices: [u32; 4]) -> [u32; 4] {
    vertices.sort_unstable();
    vertices
}
