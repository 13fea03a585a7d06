//! From a solid's deck to the text of the three files of dashpots. The `dashpots` command calls this and writes them.

use std::collections::BTreeSet;
use std::path::Path;

use robin_fsi_input::{Error, Result, suggest};

use crate::deck::{Deck, INCLUDE_FILE, NodeNumber};
use crate::deck_checks::main_decks_in;
use crate::include_file::include_file_text;
use crate::surface::InterfaceSurface;
use crate::tables::{FACE_TABLE, NODE_TABLE, face_table_text, node_table_text};

/// The dashpots for one interface.
pub struct GeneratedDashpots {
    /// The name and the text of each file. The files belong in one folder.
    pub files: Vec<(&'static str, String)>,
    /// The number of interface nodes, each of which has one dashpot along each axis.
    pub node_count: usize,
    /// The area of the interface.
    pub area: f64,
}

/// Makes dashpots for the node set called `node_set` in the deck at `deck_path`.
///
/// `robin` is their coefficient per area, and must be positive. `is_slab` says that the mesh is extruded along z and
/// stands for a 2D solid, which gets no dashpots along z.
pub fn generate(deck_path: &Path, node_set: &str, robin: f64, is_slab: bool) -> Result<GeneratedDashpots> {
    if deck_path.ends_with(INCLUDE_FILE) {
        return Err(Error::in_file(deck_path, "has the name of the file that this writes")
            .help("give the solid's mesh, under another name"));
    }
    let deck = Deck::read(deck_path)?;
    let nodes = find_node_set(&deck, deck_path, node_set)?;
    let surface = InterfaceSurface::new(&deck, &nodes, is_slab);

    // An empty set is reported as node 0, which no deck has.
    let stray_node =
        if nodes.is_empty() { Some(&0) } else { nodes.iter().find(|node| !surface.nodal_areas.contains_key(node)) };
    if let Some(node) = stray_node {
        return Err(Error::in_file(deck_path, format!("node {node} of `{node_set}` is on no face of the set")).help(
            "give a set of whole outer faces of solid elements, such as C3D8 or C3D10; \
             with --plane, faces across z do not count",
        ));
    }

    // The given file may be only the mesh of a deck beside it, which has further nodes and elements.
    let main_decks = main_decks_in(&deck_path.with_file_name(""));
    let all_numbers = main_decks.iter().map(|(_, main_deck)| main_deck.last_numbers());
    let last_numbers = all_numbers.fold(deck.last_numbers(), |a, b| [a[0].max(b[0]), a[1].max(b[1])]);
    let dimension = if is_slab { 2 } else { 3 };
    Ok(GeneratedDashpots {
        files: vec![
            (INCLUDE_FILE, include_file_text(&deck, last_numbers, &surface, robin, dimension)),
            (FACE_TABLE, face_table_text(&surface)),
            (NODE_TABLE, node_table_text(&deck, &surface, robin)),
        ],
        node_count: surface.nodal_areas.len(),
        area: surface.nodal_areas.values().sum(),
    })
}

/// Finds the node set called `name`, and checks that the deck defines all of its nodes.
fn find_node_set(deck: &Deck, deck_path: &Path, name: &str) -> Result<BTreeSet<NodeNumber>> {
    let in_capitals = name.to_uppercase();
    // preCICE's CalculiX adapter puts an N before the name of its patch, so users know the set by either name.
    let with_prefix = format!("N{in_capitals}");
    let Some(set) = deck.mesh.node_sets.get(&in_capitals).or(deck.mesh.node_sets.get(&with_prefix)) else {
        return Err(Error::in_file(deck_path, format!("has no node set `{name}`"))
            .help(suggest(&in_capitals, deck.mesh.node_sets.keys())));
    };
    if let Some(node) = set.members.iter().find(|node| !deck.mesh.nodes.contains_key(node)) {
        return Err(Error::in_file(deck_path, format!("has no node {node}, which `{name}` holds"))
            .help("give the file with the whole mesh"));
    }
    Ok(set.members.iter().copied().collect())
}
