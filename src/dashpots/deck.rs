//! The nodes, elements and node sets of a CalculiX or Abaqus input file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use robin_fsi_input::{Error, Result, decode, read_bytes};

const MAX_FILE_BYTES: u64 = 2 << 30;
/// Counts every file that is read, so that it also ends a loop of includes.
const MAX_FILES: usize = 200;

/// A kind of solid element: its number of nodes, the corners of its faces, and the ends of its edges in the order of
/// their middle nodes, if it has those.
pub struct Shape {
    nodes: usize,
    pub faces: &'static [&'static [usize]],
    pub edges: &'static [[usize; 2]],
}

const TETRAHEDRON: &[&[usize]] = &[&[0, 1, 2], &[0, 1, 3], &[1, 2, 3], &[0, 2, 3]];
const WEDGE: &[&[usize]] = &[&[0, 1, 2], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]];
const BRICK: &[&[usize]] = &[&[0, 1, 2, 3], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7]];
const SHAPES: [Shape; 6] = [
    Shape { nodes: 4, faces: TETRAHEDRON, edges: &[] },
    Shape { nodes: 6, faces: WEDGE, edges: &[] },
    Shape { nodes: 8, faces: BRICK, edges: &[] },
    Shape { nodes: 10, faces: TETRAHEDRON, edges: &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]] },
    Shape { nodes: 15, faces: WEDGE, edges: &[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]] },
    Shape {
        nodes: 20,
        faces: BRICK,
        edges: &[[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]],
    },
];

#[derive(Default)]
pub struct Deck {
    pub nodes: BTreeMap<u32, [f64; 3]>,
    pub solids: Vec<(&'static Shape, Vec<u32>)>,
    /// By their names in capitals.
    pub sets: BTreeMap<String, BTreeSet<u32>>,
    pub last_element: u32,
    card: Card,
    /// The numbers of an element that goes on in the next line.
    pending: Vec<u32>,
    files: usize,
}

#[derive(Default, Clone)]
enum Card {
    Nodes {
        set: Option<String>,
    },
    Elements(Option<&'static Shape>),
    Set {
        name: String,
        is_range: bool,
    },
    #[default]
    Other,
}

type Fault = String;

fn number(cell: &str) -> std::result::Result<u32, Fault> {
    cell.parse::<i32>()
        .ok()
        .filter(|&n| n > 0)
        .map(i32::unsigned_abs)
        .ok_or_else(|| format!("`{cell:.24}` is no node or element number"))
}

impl Deck {
    /// The file called `skipped` is the one that will be written from this.
    pub fn read(path: &Path, skipped: &str) -> Result<Self> {
        let mut deck = Self::default();
        deck.include(path, path, skipped)?;
        if deck.pending.is_empty() {
            Ok(deck)
        } else {
            Err(Error::in_file(path, "ends within an element").help("write it again"))
        }
    }

    fn include(&mut self, path: &Path, main: &Path, skipped: &str) -> Result<()> {
        let bytes = decode(path, read_bytes(path, MAX_FILE_BYTES)?)?;
        for (index, line) in String::from_utf8_lossy(&bytes).lines().enumerate() {
            let here = |fault| {
                Error::new(format!("{}:{}: {fault}", path.display(), index + 1)).help("mend the input file there")
            };
            // A blank coordinate is zero.
            let filled = |cell| if str::is_empty(cell) && matches!(self.card, Card::Nodes { .. }) { "0" } else { cell };
            let cells = line.trim().trim_end_matches(',').split_terminator(',').map(str::trim).map(filled);
            let cells: Vec<&str> = cells.filter(|cell| !cell.is_empty()).collect();
            match cells.first() {
                Some(first) if first.starts_with("**") => {}
                Some(first) if first.starts_with('*') => {
                    if let Some(file) =
                        self.start_card(&cells).map_err(here)?.filter(|file| !Path::new(file).ends_with(skipped))
                    {
                        self.include(&main.with_file_name("").join(file), main, skipped)?;
                    }
                }
                Some(_) => self.add_line(&cells).map_err(here)?,
                None => {}
            }
        }
        Ok(())
    }

    /// Returns the file that the card includes, if it does.
    fn start_card(&mut self, cells: &[&str]) -> std::result::Result<Option<String>, Fault> {
        let option = |wanted: &str| {
            let mut pairs = cells[1..].iter().map(|cell| cell.split_once('=').unwrap_or((cell, "")));
            pairs.find(|pair| pair.0.trim().eq_ignore_ascii_case(wanted)).map(|pair| pair.1.trim().trim_matches('"'))
        };
        let require = |wanted| option(wanted).ok_or_else(|| format!("{} has no {wanted}", cells[0]));
        self.card = match cells[0].replace(' ', "").to_uppercase().as_str() {
            "*INCLUDE" if self.files == MAX_FILES => return Err(format!("over {MAX_FILES} files are included")),
            "*INCLUDE" => {
                self.files += 1;
                return Ok(Some(require("INPUT")?.to_owned()));
            }
            _ if !self.pending.is_empty() => return Err("the element before this line lacks nodes".to_owned()),
            "*INSTANCE" => return Err("parts and assemblies are not read; write the file without them".to_owned()),
            "*NODE" => Card::Nodes { set: option("NSET").map(str::to_uppercase) },
            "*NSET" => Card::Set { name: require("NSET")?.to_uppercase(), is_range: option("GENERATE").is_some() },
            "*ELEMENT" => {
                let kind = require("TYPE")?.to_uppercase();
                let nodes =
                    kind.strip_prefix("C3D").and_then(|rest| rest.trim_end_matches(char::is_alphabetic).parse().ok());
                Card::Elements(SHAPES.iter().find(|shape| Some(shape.nodes) == nodes))
            }
            _ => Card::Other,
        };
        Ok(None)
    }

    fn add_line(&mut self, cells: &[&str]) -> std::result::Result<(), Fault> {
        match self.card.clone() {
            Card::Nodes { set } => {
                let (node, mut point) = (number(cells[0])?, [0.0; 3]);
                for (coordinate, cell) in point.iter_mut().zip(&cells[1..]) {
                    // Fortran writes its exponents with a D.
                    let value = cell.replace(['d', 'D'], "e").parse::<f64>().ok().filter(|value| value.is_finite());
                    *coordinate = value.ok_or_else(|| format!("`{cell:.24}` is no coordinate"))?;
                }
                self.nodes.insert(node, point);
                set.into_iter().for_each(|set| self.sets.entry(set).or_default().extend([node]));
            }
            Card::Elements(None) => self.last_element = self.last_element.max(number(cells[0])?),
            Card::Elements(Some(shape)) => {
                cells.iter().try_for_each(|cell| number(cell).map(|n| self.pending.push(n)))?;
                if self.pending.len() > shape.nodes + 1 {
                    return Err(format!("this element has more than {} nodes", shape.nodes));
                } else if self.pending.len() > shape.nodes {
                    self.last_element = self.last_element.max(self.pending.remove(0));
                    self.solids.push((shape, std::mem::take(&mut self.pending)));
                }
            }
            Card::Set { name, is_range: true } => {
                let (first, last) = (number(cells[0])?, number(cells.get(1).unwrap_or(&""))?);
                let step = cells.get(2).map_or(Ok(1), |cell| number(cell))?;
                let members = self
                    .nodes
                    .range(first..=last.max(first))
                    .map(|node| *node.0)
                    .filter(|node| (node - first) % step == 0);
                self.sets.entry(name).or_default().extend(members);
            }
            Card::Set { name, .. } => {
                for cell in cells {
                    let members = self
                        .sets
                        .get(&cell.to_uppercase())
                        .cloned()
                        .map_or_else(|| number(cell).map(|n| [n].into()), Ok)?;
                    self.sets.entry(name.clone()).or_default().extend(members);
                }
            }
            Card::Other => {}
        }
        Ok(())
    }
}
