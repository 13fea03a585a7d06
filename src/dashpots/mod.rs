//! `dashpots`: from a solid's mesh to the dashpots that give it a Robin condition.

mod deck;
mod surface;
mod table;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use deck::Deck;
use robin_fsi_input::{Error, Result, suggest};
use robin_fsi_mesh::point::{bounds, distance};
use surface::Surface;
pub use table::read_table;
use table::{FACE_TITLES, NODE_TITLES, faces_path};

use crate::output::write_whole;
use crate::{cli, say};

const INCLUDE_FILE: &str = "dashpots.inp";
/// A DASHPOTA acts along its two nodes. So each goes to an anchor this many diameters away, and keeps its direction.
const ANCHOR_DISTANCE: f64 = 100.0;

pub fn write(arguments: &cli::Dashpots) -> Result<()> {
    let cli::Dashpots { deck: path, set: name, robin, plane, out, overwrite } = arguments;
    if !(robin.is_normal() && *robin > 0.0) {
        return Err(
            Error::new(format!("--robin {robin}: expected a positive number")).help("give a traction per velocity")
        );
    }
    if path.ends_with(INCLUDE_FILE) {
        return Err(Error::in_file(path, "has the name of the file that this writes")
            .help("give the solid's mesh, under another name"));
    }
    let deck = Deck::read(path, INCLUDE_FILE)?;
    // preCICE's CalculiX adapter puts an N before the name of its patch.
    let set = [name.to_uppercase(), format!("N{}", name.to_uppercase())].iter().find_map(|name| deck.sets.get(name));
    let unknown = || {
        Error::in_file(path, format!("has no node set `{name}`")).help(suggest(&name.to_uppercase(), deck.sets.keys()))
    };
    let set = set.ok_or_else(unknown)?;
    if let Some(node) = set.iter().find(|node| !deck.nodes.contains_key(node)) {
        return Err(Error::in_file(path, format!("has no node {node}, which `{name}` holds"))
            .help("give the file with the whole mesh"));
    }
    let surface = Surface::new(&deck, set, *plane);
    if let Some(node) = set.iter().find(|node| !surface.areas.contains_key(node)).or(set.is_empty().then_some(&0)) {
        let help = "give a set of whole outer faces of C3D4, C3D6, C3D8, C3D10, C3D15 or C3D20 elements; \
 with --plane, faces across z do not count";
        return Err(Error::in_file(path, format!("node {node} of `{name}` is on no face of the set")).help(help));
    }

    let folder = out.clone().unwrap_or_else(|| path.with_file_name(""));
    let table = folder.join("dashpots.csv");
    let row = |(node, area): (&u32, &f64)| {
        let [x, y, z] = deck.nodes[node];
        format!("{node},{x},{y},{z},{},{}\n", field(*area), field(robin * area))
    };
    let faces: String = surface.triangles.iter().map(|[a, b, c]| format!("{a},{b},{c}\n")).collect();
    let files = [
        (folder.join(INCLUDE_FILE), include_file(&deck, &surface, *robin, if *plane { 2 } else { 3 })),
        (faces_path(&table), FACE_TITLES.join(",") + "\n" + &faces),
        (table.clone(), NODE_TITLES.join(",") + "\n" + &surface.areas.iter().map(row).collect::<String>()),
    ];
    if let Some((taken, _)) = files.iter().find(|file| !overwrite && file.0.exists()) {
        return Err(Error::in_file(taken, "exists already").help("add --overwrite, or name another folder with --out"));
    }
    files.iter().try_for_each(|(path, text)| write_whole(path, text.as_bytes()))?;
    say(format!("{} nodes with an area of {:.6e}", surface.areas.len(), surface.areas.values().sum::<f64>()));
    say(format!("in the solid's input file, after the mesh: *INCLUDE, INPUT={INCLUDE_FILE}"));
    say(format!(
        "in the fluid's settings: coupling.dashpots.table = {:?}, relative to that file",
        table.display().to_string()
    ));
    Ok(())
}

/// Refuses a folder whose input files all leave out the dashpots that were written there.
pub fn check_included(folder: &Path) -> Result<()> {
    let files = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let decks: Vec<PathBuf> =
        files.filter(|file| file.extension().is_some_and(|e| e == "inp") && !file.ends_with(INCLUDE_FILE)).collect();
    let has_card = |deck: &PathBuf, wanted: &dyn Fn(&str) -> bool| {
        let text = String::from_utf8_lossy(&std::fs::read(deck).unwrap_or_default()).to_lowercase().replace(' ', "");
        text.lines().any(wanted)
    };
    let brings_dashpots =
        |line: &str| line.starts_with("*dashpot") || line.starts_with("*include") && line.contains(INCLUDE_FILE);
    match decks.iter().find(|deck| has_card(deck, &|line| line.starts_with("*step"))) {
        Some(main) if !decks.iter().any(|deck| has_card(deck, &brings_dashpots)) => {
            Err(Error::in_file(main, "has no dashpots").help(format!(
                "add *INCLUDE, INPUT={INCLUDE_FILE} after the mesh, or set `coupling.dashpots.check = false`"
            )))
        }
        _ => Ok(()),
    }
}

/// A number within CalculiX's 20 characters, and with the point that it wants.
fn field(value: f64) -> String {
    let text = format!("{value:.9e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{}e{exponent}", digits.trim_end_matches('0'))
}

fn include_file(deck: &Deck, surface: &Surface, robin: f64, axes: usize) -> String {
    let [low, high] = bounds(deck.nodes.values().copied());
    let last_node = u64::from(deck.nodes.keys().last().copied().unwrap_or(0));
    let mut text = format!(
        "** Dashpots of coefficient {robin} per area, written by `robin-fsi dashpots`.\n*NODE, NSET=NROBINANCHORS\n"
    );
    let mut groups = BTreeMap::<String, String>::new();
    let dashpots = surface.areas.iter().flat_map(|(node, area)| (0..axes).map(move |axis| (node, area, axis)));
    for (count, (node, area, axis)) in (1..).zip(dashpots) {
        let (anchor, element, mut point) = (last_node + count, u64::from(deck.last_element) + count, deck.nodes[node]);
        point[axis] += ANCHOR_DISTANCE * distance(low, high);
        let _ = writeln!(text, "{anchor},{}", point.map(field).join(","));
        let _ = writeln!(groups.entry(field(robin * area)).or_default(), "{element},{node},{anchor}");
    }
    for (group, (coefficient, elements)) in (1..).zip(groups) {
        let _ = write!(
            text,
            "*ELEMENT, TYPE=DASHPOTA, ELSET=EROBIN{group}\n{elements}*DASHPOT, ELSET=EROBIN{group}\n\n{coefficient}\n"
        );
    }
    text + "*BOUNDARY\nNROBINANCHORS,1,3\n"
}
