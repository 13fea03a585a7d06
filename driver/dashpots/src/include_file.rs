//! The file of dashpots that the solid's deck includes. `generate` asks for its text, and the fluid checks before a run
//! that the deck does include it.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use robin_fsi_input::{Error, Result};

use crate::deck::Deck;
use crate::number_format::calculix_number;
use crate::surface::InterfaceSurface;

/// The name of the file that the solid's deck must include.
pub const INCLUDE_FILE: &str = "dashpots.inp";

/// The distance from a node to the fixed end of its dashpot, in diameters of the mesh. A DASHPOTA element acts along the
/// line through its two nodes, and a distant anchor keeps that direction while the solid moves.
const ANCHOR_DISTANCE: f64 = 100.0;

/// The cards that tie each node of `surface` to one fixed anchor along each of the first `dimension` axes, by dashpots
/// with the coefficient `robin` times the node's area.
pub fn include_file_text(deck: &Deck, surface: &InterfaceSurface, robin: f64, dimension: usize) -> String {
    let anchor_offset = ANCHOR_DISTANCE * deck.diameter();
    let mut text = format!("** Dashpots of coefficient {robin} per area, written by `robin-fsi dashpots`.\n");

    // The new nodes and elements are numbered on from the deck's own. Writing to a string cannot fail.
    let mut anchor = u64::from(deck.last_node_number());
    let mut element = u64::from(deck.last_element_number);
    let mut elements_by_coefficient = BTreeMap::<String, String>::new();
    text += "*NODE, NSET=NROBINANCHORS\n";
    for (node, area) in &surface.nodal_areas {
        let element_lines = elements_by_coefficient.entry(calculix_number(robin * area)).or_default();
        for axis in 0..dimension {
            anchor += 1;
            element += 1;
            let mut position: [f64; 3] = deck.nodes[node].into();
            position[axis] += anchor_offset;
            let _ = writeln!(text, "{anchor},{}", position.map(calculix_number).join(","));
            let _ = writeln!(element_lines, "{element},{node},{anchor}");
        }
    }

    // A coefficient belongs to an element set, so each distinct coefficient gets a set of its own.
    for (set, (coefficient, element_lines)) in (1..).zip(elements_by_coefficient) {
        let _ = write!(text, "*ELEMENT, TYPE=DASHPOTA, ELSET=EROBIN{set}\n{element_lines}");
        let _ = write!(text, "*DASHPOT, ELSET=EROBIN{set}\n\n{coefficient}\n");
    }
    text + "*BOUNDARY\nNROBINANCHORS,1,3\n"
}

/// Refuses a folder that holds a deck with a `*STEP`, if none of its decks includes the dashpots or has its own.
pub fn check_included(folder: &Path) -> Result<()> {
    let decks = decks_in(folder);
    let Some(main_deck) = decks.iter().find(|deck| has_line(deck, |line| line.starts_with("*step"))) else {
        return Ok(());
    };
    let brings_dashpots =
        |line: &str| line.starts_with("*dashpot") || (line.starts_with("*include") && line.contains(INCLUDE_FILE));
    if decks.iter().any(|deck| has_line(deck, brings_dashpots)) {
        return Ok(());
    }
    Err(Error::in_file(main_deck, "has no dashpots")
        .help(format!("add *INCLUDE, INPUT={INCLUDE_FILE} after the mesh, or set `coupling.dashpots.check = false`")))
}

/// The `.inp` files in `folder`, without the include file. A folder that cannot be read has none.
fn decks_in(folder: &Path) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(folder) else {
        return Vec::new();
    };
    let is_deck =
        |path: &PathBuf| path.extension().is_some_and(|ending| ending == "inp") && !path.ends_with(INCLUDE_FILE);
    entries.flatten().map(|entry| entry.path()).filter(is_deck).collect()
}

/// Whether a line of `deck`, in lower case and without spaces, satisfies `is_wanted`.
fn has_line(deck: &Path, is_wanted: impl Fn(&str) -> bool) -> bool {
    let bytes = std::fs::read(deck).unwrap_or_default();
    String::from_utf8_lossy(&bytes).to_lowercase().replace(' ', "").lines().any(is_wanted)
}
