//! The mesh of a CalculiX or Abaqus input file, which those codes call a deck. `deck_reader` fills it.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::Vector3;

use crate::element_shape::ElementShape;

/// The number by which a deck refers to a node.
pub type NodeNumber = u32;

/// A solid element of a known shape.
pub struct SolidElement {
    pub shape: &'static ElementShape,
    /// The element's nodes, in the local order of its shape.
    pub nodes: Vec<NodeNumber>,
}

/// The nodes, solid elements and node sets of a deck and of the files that it includes.
#[derive(Default)]
pub struct Deck {
    /// The position of each node.
    pub nodes: BTreeMap<NodeNumber, Vector3<f64>>,
    pub solid_elements: Vec<SolidElement>,
    /// The node sets, by their names in capitals.
    pub node_sets: BTreeMap<String, BTreeSet<NodeNumber>>,
    /// The numbers of all elements, solid or not.
    pub element_numbers: BTreeSet<u32>,
    pub has_step: bool,
    /// Whether it includes the file of dashpots, whose contents are no part of a `Deck`.
    pub includes_dashpots: bool,
    /// Whether it has a `*DASHPOT` card outside that file.
    pub has_own_dashpots: bool,
    /// The file and line of a `*BOUNDARY, OP=NEW` in a step that does not fix the dashpots' anchors again.
    pub frees_anchors_at: Option<String>,
}

impl Deck {
    /// The highest number of any node, and of any element. Each is zero if there is none.
    pub fn last_numbers(&self) -> [u32; 2] {
        [self.nodes.keys().next_back(), self.element_numbers.last()].map(|number| number.copied().unwrap_or(0))
    }

    /// The length of the diagonal of the box around all nodes.
    pub fn diameter(&self) -> f64 {
        let mut lower = Vector3::repeat(f64::INFINITY);
        let mut upper = Vector3::repeat(f64::NEG_INFINITY);
        for position in self.nodes.values() {
            lower = lower.inf(position);
            upper = upper.sup(position);
        }
        (upper - lower).norm()
    }
}
