//! CalculiX's and Abaqus's input files, which those codes call decks. The mesh format `formats/abaqus.rs` and the command
//! `dashpots` both read them here.

mod element_types;
mod keyword_line;
mod reader;
mod sets;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

pub use keyword_line::KeywordLine;
pub use reader::read_deck;
pub use sets::NamedSet;

pub use crate::elements::{ElementType, Shape};

/// The number by which a deck refers to a node.
pub type NodeNumber = u32;

/// The mesh of a deck and of the files that it includes. Sets and surfaces are listed by their names in capitals.
#[derive(Default)]
pub struct Deck {
    pub nodes: BTreeMap<NodeNumber, [f64; 3]>,
    /// All elements, by their numbers.
    pub elements: BTreeMap<u32, DeckElement>,
    pub node_sets: BTreeMap<String, NamedSet>,
    pub element_sets: BTreeMap<String, NamedSet>,
    pub surfaces: BTreeMap<String, Surface>,
    /// The first type of solid or plane element that the deck has and that is not known.
    pub unknown_type: Option<String>,
}

pub struct DeckElement {
    /// This is `None` for an element that is no part of the mesh, such as a spring. It has no nodes then.
    pub kind: Option<ElementType>,
    /// The element's nodes, in the order of its type.
    pub nodes: Vec<NodeNumber>,
}

/// A `*SURFACE`.
#[derive(Default, Clone)]
pub struct Surface {
    /// The name as the deck first spells it.
    pub name: String,
    /// Each line has a number or the name of a set. A surface of elements also has the number of their face, from one.
    pub lines: BTreeSet<(String, Option<usize>)>,
    pub is_of_nodes: bool,
}

/// Sees the lines of a deck, for a caller that needs more than the mesh. Each error is a message.
pub trait DeckObserver {
    /// `place` is the file and the line.
    fn keyword_line(&mut self, _line: &KeywordLine, _place: (&Path, usize)) -> Result<(), String> {
        Ok(())
    }

    /// This is a line below a keyword that says nothing about the mesh.
    fn other_data_line(&mut self, _cells: &[&str]) {}

    /// Whether the file that an `*INCLUDE` names is to be read.
    fn includes(&mut self, _file: &Path) -> bool {
        true
    }
}

impl DeckObserver for () {}
