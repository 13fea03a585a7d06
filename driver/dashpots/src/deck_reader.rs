//! Reads a CalculiX or Abaqus input file into a [`Deck`].
//!
//! Such a file is a series of cards. A card is a keyword line, such as `*NODE, NSET=all`, and the data lines below it.
//! Only the cards that describe the mesh, and those that bear on the dashpots, are read.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use nalgebra::Vector3;
use robin_fsi_input::{Error, Result, decode, read_bytes};

use crate::deck::{Deck, NodeNumber, SolidElement};
use crate::element_shape::ElementShape;
use crate::include_file::{ANCHOR_SET, INCLUDE_FILE};

const MAX_FILE_BYTES: u64 = 2 << 30;
/// The limit on `*INCLUDE` cards in all files together. It also ends a loop of files that include each other.
const MAX_INCLUDES: usize = 200;

/// The outcome of reading one line. The error is a message, to which the caller adds the file and the line number.
type LineResult<T> = std::result::Result<T, String>;

/// Reads the deck at `path` and the files that it includes, except for the file of dashpots, which may not exist yet.
pub fn read_deck(path: &Path) -> Result<Deck> {
    let mut reader = DeckReader {
        deck: Deck::default(),
        folder: path.with_file_name(""),
        place: (path.to_owned(), 0),
        node_ranges: BTreeMap::new(),
        freed_in_step: None,
        card: Card::Ignored,
        unfinished_element: Vec::new(),
        include_count: 0,
    };
    reader.read_file(path)?;
    if !reader.unfinished_element.is_empty() {
        return Err(Error::in_file(path, "ends within an element").help("write it again"));
    }
    reader.end_step();
    reader.resolve_ranges();
    Ok(reader.deck)
}

/// What the data lines of the current card hold.
#[derive(Clone)]
enum Card {
    /// Each line is a node, which also joins `node_set` if the card names one.
    Nodes { node_set: Option<String> },
    /// The lines are solid elements of this shape. One element may take several lines.
    SolidElements(&'static ElementShape),
    /// The lines are elements of another type, of which only the numbers matter.
    OtherElements,
    /// The lines list the nodes, or other node sets, that belong to the node set of this name.
    NodeSetList(String),
    /// Each line gives the first node, the last node and the step of a range in the node set of this name.
    NodeSetRanges(String),
    /// Each line fixes a node or a node set.
    Boundary,
    /// The card says nothing about the mesh.
    Ignored,
}

/// The first node, the last node and the step of a range.
type NodeRange = [NodeNumber; 3];

struct DeckReader {
    deck: Deck,
    /// The folder of the main file. Included files are relative to it, however deeply they are nested.
    folder: PathBuf,
    /// The file and the number of the line that is being read.
    place: (PathBuf, usize),
    /// The ranges of each node set. They are resolved at the end, because a set may stand before its nodes.
    node_ranges: BTreeMap<String, BTreeSet<NodeRange>>,
    /// The place of the card that has freed the anchors in the current step, unless a later line has fixed them.
    freed_in_step: Option<String>,
    /// The card that the next data line belongs to. An included file goes on with the current card.
    card: Card,
    /// The element number and the nodes so far of an element that goes on in the next line.
    unfinished_element: Vec<u32>,
    include_count: usize,
}

impl DeckReader {
    fn read_file(&mut self, path: &Path) -> Result<()> {
        let bytes = decode(path, read_bytes(path, MAX_FILE_BYTES)?)?;
        path.clone_into(&mut self.place.0);
        for (index, line) in String::from_utf8_lossy(&bytes).lines().enumerate() {
            self.place.1 = index + 1;
            let included_file = self.read_line(line).map_err(|message| {
                Error::new(format!("{}:{}: {message}", path.display(), index + 1)).help("mend the input file there")
            })?;
            match included_file {
                Some(file) if file.ends_with(INCLUDE_FILE) => self.deck.includes_dashpots = true,
                Some(file) => {
                    self.read_file(&self.folder.join(file))?;
                    path.clone_into(&mut self.place.0);
                }
                None => {}
            }
        }
        Ok(())
    }

    /// Reads one line. If it is an `*INCLUDE` card, the result is the file that it names.
    fn read_line(&mut self, line: &str) -> LineResult<Option<PathBuf>> {
        let cells = self.split_cells(line);
        match cells.first() {
            None => {}
            Some(comment) if comment.starts_with("**") => {}
            Some(keyword) if keyword.starts_with('*') => return self.read_keyword_line(&cells),
            Some(_) => self.read_data_line(&cells)?,
        }
        Ok(None)
    }

    /// Splits a line at its commas. A blank cell is a zero coordinate among nodes, and is dropped elsewhere.
    fn split_cells<'line>(&self, line: &'line str) -> Vec<&'line str> {
        let mut cells = Vec::new();
        for cell in line.trim().trim_end_matches(',').split_terminator(',').map(str::trim) {
            if !cell.is_empty() {
                cells.push(cell);
            } else if matches!(self.card, Card::Nodes { .. }) {
                cells.push("0");
            }
        }
        cells
    }

    /// Starts a new card, or returns the file that an `*INCLUDE` names.
    fn read_keyword_line(&mut self, cells: &[&str]) -> LineResult<Option<PathBuf>> {
        let keyword = cells[0].replace(' ', "").to_uppercase();
        if keyword == "*INCLUDE" {
            if self.include_count == MAX_INCLUDES {
                return Err(format!("over {MAX_INCLUDES} files are included"));
            }
            self.include_count += 1;
            return Ok(Some(required_parameter(cells, "INPUT")?.into()));
        }
        if !self.unfinished_element.is_empty() {
            return Err("the element before this line lacks nodes".to_owned());
        }
        match keyword.as_str() {
            "*STEP" => self.deck.has_step = true,
            "*ENDSTEP" => self.end_step(),
            "*DASHPOT" => self.deck.has_own_dashpots = true,
            "*BOUNDARY" if parameter(cells, "OP").is_some_and(|value| value.eq_ignore_ascii_case("NEW")) => {
                self.freed_in_step = Some(format!("{}:{}", self.place.0.display(), self.place.1));
            }
            _ => {}
        }
        self.card = match keyword.as_str() {
            "*BOUNDARY" => Card::Boundary,
            "*INSTANCE" => return Err("parts and assemblies are not read; write the file without them".to_owned()),
            "*NODE" => Card::Nodes { node_set: parameter(cells, "NSET").map(str::to_uppercase) },
            "*NSET" => {
                let name = required_parameter(cells, "NSET")?.to_uppercase();
                if parameter(cells, "GENERATE").is_some() { Card::NodeSetRanges(name) } else { Card::NodeSetList(name) }
            }
            "*ELEMENT" => match ElementShape::of_type(&required_parameter(cells, "TYPE")?.to_uppercase()) {
                Some(shape) => Card::SolidElements(shape),
                None => Card::OtherElements,
            },
            _ => Card::Ignored,
        };
        Ok(None)
    }

    fn read_data_line(&mut self, cells: &[&str]) -> LineResult<()> {
        match self.card.clone() {
            Card::Nodes { node_set } => self.read_node(cells, node_set)?,
            Card::SolidElements(shape) => self.read_solid_element(cells, shape)?,
            Card::OtherElements => drop(self.deck.element_numbers.insert(parse_number(cells[0])?)),
            Card::Boundary if cells[0].eq_ignore_ascii_case(ANCHOR_SET) => self.freed_in_step = None,
            Card::NodeSetList(name) => self.read_node_list(cells, &name)?,
            Card::NodeSetRanges(name) => self.read_node_range(cells, name)?,
            Card::Boundary | Card::Ignored => {}
        }
        Ok(())
    }

    fn read_node(&mut self, cells: &[&str], node_set: Option<String>) -> LineResult<()> {
        let node = parse_number(cells[0])?;
        let mut position = Vector3::zeros();
        for (coordinate, cell) in position.iter_mut().zip(&cells[1..]) {
            *coordinate = parse_coordinate(cell)?;
        }
        self.deck.nodes.insert(node, position);
        if let Some(name) = node_set {
            self.deck.node_sets.entry(name).or_default().insert(node);
        }
        Ok(())
    }

    fn read_solid_element(&mut self, cells: &[&str], shape: &'static ElementShape) -> LineResult<()> {
        for cell in cells {
            self.unfinished_element.push(parse_number(cell)?);
        }
        // The first number is the element's own.
        let node_count = self.unfinished_element.len() - 1;
        if node_count > shape.node_count {
            return Err(format!("this element has more than {} nodes", shape.node_count));
        }
        if node_count == shape.node_count {
            let mut nodes = std::mem::take(&mut self.unfinished_element);
            self.deck.element_numbers.insert(nodes.remove(0));
            self.deck.solid_elements.push(SolidElement { shape, nodes });
        }
        Ok(())
    }

    fn end_step(&mut self) {
        let freed = self.freed_in_step.take();
        self.deck.frees_anchors_at = self.deck.frees_anchors_at.take().or(freed);
    }

    fn read_node_list(&mut self, cells: &[&str], name: &str) -> LineResult<()> {
        for cell in cells {
            let nodes: BTreeSet<NodeNumber> = match self.deck.node_sets.get(&cell.to_uppercase()) {
                Some(other_set) => other_set.clone(),
                None => [parse_number(cell)?].into(),
            };
            self.deck.node_sets.entry(name.to_owned()).or_default().extend(nodes);
            if let Some(ranges) = self.node_ranges.get(&cell.to_uppercase()).cloned() {
                self.node_ranges.entry(name.to_owned()).or_default().extend(ranges);
            }
        }
        Ok(())
    }

    fn read_node_range(&mut self, cells: &[&str], name: String) -> LineResult<()> {
        let first = parse_number(cells[0])?;
        let last = parse_number(cells.get(1).unwrap_or(&""))?;
        let step = match cells.get(2) {
            Some(cell) => parse_number(cell)?,
            None => 1,
        };
        self.deck.node_sets.entry(name.clone()).or_default();
        self.node_ranges.entry(name).or_default().insert([first, last, step]);
        Ok(())
    }

    fn resolve_ranges(&mut self) {
        for (name, ranges) in std::mem::take(&mut self.node_ranges) {
            let set = self.deck.node_sets.entry(name).or_default();
            for [first, last, step] in ranges {
                // Only nodes that exist are visited, so a huge range costs nothing.
                let in_range = self.deck.nodes.range(first..=last.max(first)).map(|(&node, _)| node);
                set.extend(in_range.filter(|node| (node - first) % step == 0));
            }
        }
    }
}

/// The value of the parameter `name` on a keyword line. It is empty for a parameter without `=`.
fn parameter<'line>(cells: &[&'line str], name: &str) -> Option<&'line str> {
    for cell in &cells[1..] {
        let (key, value) = cell.split_once('=').unwrap_or((cell, ""));
        if key.trim().eq_ignore_ascii_case(name) {
            return Some(value.trim().trim_matches('"'));
        }
    }
    None
}

fn required_parameter<'line>(cells: &[&'line str], name: &str) -> LineResult<&'line str> {
    parameter(cells, name).ok_or_else(|| format!("{} has no {name}", cells[0]))
}

/// Parses the number of a node or an element, which CalculiX keeps in a signed 32-bit integer.
fn parse_number(cell: &str) -> LineResult<u32> {
    match cell.parse::<i32>() {
        Ok(number) if number > 0 => Ok(number.unsigned_abs()),
        _ => Err(format!("`{cell:.24}` is no node or element number")),
    }
}

/// Parses a coordinate, whose exponent may follow a `D`, as Fortran writes it.
fn parse_coordinate(cell: &str) -> LineResult<f64> {
    match cell.replace(['d', 'D'], "e").parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        _ => Err(format!("`{cell:.24}` is no coordinate")),
    }
}
