//! The file of dashpots that the solid's deck includes.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::deck::{ANCHOR_SET, Deck};
use crate::number_format::calculix_number;
use crate::surface::InterfaceSurface;

/// The distance from a node to the fixed end of its dashpot, in diameters of the mesh. A DASHPOTA element acts along the
/// line through its two nodes, and a distant anchor keeps that direction while the solid moves.
const ANCHOR_DISTANCE: f64 = 100.0;

/// The cards that tie each node of `surface` to one fixed anchor along each of the first `dimension` axes, by dashpots
/// with the coefficient `robin` times the node's area. New nodes and elements are numbered on from the `last_numbers`.
pub fn include_file_text(
    deck: &Deck,
    last_numbers: [u32; 2],
    surface: &InterfaceSurface,
    robin: f64,
    dimension: usize,
) -> String {
    let anchor_offset = ANCHOR_DISTANCE * deck.diameter();
    let mut text = format!("** Dashpots of coefficient {robin} per area, written by `robin-fsi dashpots`.\n");

    // Writing to a string cannot fail.
    let [mut anchor, mut element] = last_numbers.map(u64::from);
    let mut elements_by_coefficient = BTreeMap::<String, String>::new();
    let _ = writeln!(text, "*NODE, NSET={ANCHOR_SET}");
    for (node, area) in &surface.nodal_areas {
        let element_lines = elements_by_coefficient.entry(calculix_number(robin * area)).or_default();
        for axis in 0..dimension {
            anchor += 1;
            element += 1;
            let mut position: [f64; 3] = deck.position(*node).into();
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
    format!("{text}*BOUNDARY\n{ANCHOR_SET},1,3\n")
}
