//! Checks before a run that the solid's deck really gets the dashpots that the fluid reckons with.

use std::path::{Path, PathBuf};

use robin_fsi_input::{Error, Result};

use crate::deck::{ANCHOR_SET, Deck, INCLUDE_FILE};

/// Checks the decks in `folder` that have a `*STEP`. With `must_have_dashpots`, one of them must include the file of
/// dashpots or have its own.
pub fn check_decks(folder: &Path, must_have_dashpots: bool) -> Result<()> {
    let decks = main_decks_in(folder);
    for (path, deck) in decks.iter().filter(|(_, deck)| deck.findings.includes_dashpots) {
        check_anchors_are_held(deck)?;
        check_numbers_are_free(path, deck)?;
    }
    match decks.first() {
        Some((path, _))
            if must_have_dashpots
                && !decks.iter().any(|(_, deck)| deck.findings.includes_dashpots || deck.findings.has_own_dashpots) =>
        {
            Err(Error::in_file(path, "has no dashpots").help(format!(
                "add *INCLUDE, INPUT={INCLUDE_FILE} after the mesh, or set `coupling.dashpots.check = false`"
            )))
        }
        _ => Ok(()),
    }
}

/// The `.inp` files of `folder` that have a step, sorted by name. Those that cannot be read are left to the solid's solver.
pub fn main_decks_in(folder: &Path) -> Vec<(PathBuf, Deck)> {
    let entries = std::fs::read_dir(folder.join(".")).into_iter().flatten().flatten();
    let is_deck = |path: &PathBuf| {
        path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("inp")) && !path.ends_with(INCLUDE_FILE)
    };
    let mut paths: Vec<PathBuf> = entries.map(|entry| folder.join(entry.file_name())).filter(is_deck).collect();
    paths.sort();
    let read = |path: PathBuf| Deck::read(&path).ok().filter(|deck| deck.findings.has_step).map(|deck| (path, deck));
    paths.into_iter().filter_map(read).collect()
}

fn check_anchors_are_held(deck: &Deck) -> Result<()> {
    let Some(place) = &deck.findings.frees_anchors_at else { return Ok(()) };
    Err(Error::new(format!("{place}: OP=NEW frees the anchors of the dashpots, which then damp nothing"))
        .help(format!("add the line `{ANCHOR_SET},1,3` below this card")))
}

/// CalculiX lets a node or an element replace an earlier one of the same number, without a word.
fn check_numbers_are_free(path: &Path, deck: &Deck) -> Result<()> {
    let dashpots = Deck::read(&path.with_file_name(INCLUDE_FILE))?;
    let node = dashpots.mesh.nodes.keys().find(|node| deck.mesh.nodes.contains_key(node)).map(|node| ("node", node));
    let element = dashpots
        .mesh
        .elements
        .keys()
        .find(|element| deck.mesh.elements.contains_key(element))
        .map(|element| ("element", element));
    let Some((kind, number)) = node.or(element) else { return Ok(()) };
    Err(Error::in_file(path, format!("has the {kind} {number}\nnote: {INCLUDE_FILE} uses that number too"))
        .help("write the dashpots again from this file, by `robin-fsi dashpots` with --overwrite"))
}
