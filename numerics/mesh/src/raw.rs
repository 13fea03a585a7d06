use std::collections::HashMap;
use std::path::PathBuf;

pub(crate) const NOT_SIMPLICES: &str = "mesh with simplices: in Gmsh, remove every `Recombine` from the .geo file, and \
    set Mesh.RecombineAll = 0 and Mesh.SubdivisionAlgorithm = 0";

/// A mesh as its file or generator gives it: any dimension, any number of regions, not yet checked.
#[derive(Debug, Default)]
pub struct RawMesh {
    pub(crate) source: PathBuf,
    pub(crate) points: Vec<[f64; 3]>,
    pub(crate) groups: Vec<Group>,
    /// The middle node of an edge, by its ends in ascending order. Edges that are not listed are straight.
    pub(crate) midpoints: HashMap<[u32; 2], [f64; 3]>,
}

/// Simplices of one dimension under one label.
#[derive(Debug, Default)]
pub(crate) struct Group {
    pub dimension: usize,
    pub label: Label,
    /// The first `dimension + 1` entries are indices of points.
    pub elements: Vec<[u32; 4]>,
}

/// A group's name, number, both or neither.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Label {
    pub name: Option<String>,
    pub number: Option<i64>,
}

impl Label {
    pub fn answers_to(&self, word: &str) -> bool {
        self.name.as_deref() == Some(word) || self.number.is_some_and(|number| word.parse() == Ok(number))
    }

    pub fn text(&self) -> Option<String> {
        self.name.clone().or_else(|| self.number.map(|number| number.to_string()))
    }
}

pub(crate) fn edge_key(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

impl RawMesh {
    /// The largest dimension of its elements.
    pub fn dimension(&self) -> usize {
        self.groups.iter().filter(|group| !group.elements.is_empty()).map(|group| group.dimension).max().unwrap_or(0)
    }

    /// The name, or else the number, of each region.
    pub fn region_names(&self) -> Vec<String> {
        let regions =
            self.groups.iter().filter(|group| group.dimension == self.dimension() && !group.elements.is_empty());
        regions.filter_map(|group| group.label.text()).collect()
    }

    pub(crate) fn add_named(&mut self, dimension: usize, name: &str, vertices: &[u32]) {
        let is_it = |group: &Group| group.dimension == dimension && group.label.answers_to(name);
        let index = self.groups.iter().position(is_it).unwrap_or_else(|| {
            let label = Label { name: Some(name.to_owned()), number: None };
            self.groups.push(Group { dimension, label, elements: Vec::new() });
            self.groups.len() - 1
        });
        self.groups[index].elements.push(padded(vertices));
    }

    /// The vertices of an element. Its further `nodes`, if any, are noted as the middles of `edges`.
    pub(crate) fn element(&mut self, dimension: usize, nodes: &[u32], edges: &[[usize; 2]]) -> [u32; 4] {
        let (vertices, middles) = nodes.split_at(dimension + 1);
        for (&middle, &[a, b]) in middles.iter().zip(edges) {
            self.midpoints.insert(edge_key(vertices[a], vertices[b]), self.points[middle as usize]);
        }
        padded(vertices)
    }

    pub(crate) fn scale(&mut self, factor: f64) {
        self.points.iter_mut().chain(self.midpoints.values_mut()).flatten().for_each(|x| *x *= factor);
    }
}

pub(crate) fn padded(vertices: &[u32]) -> [u32; 4] {
    std::array::from_fn(|i| vertices.get(i).copied().unwrap_or(u32::MAX))
}
