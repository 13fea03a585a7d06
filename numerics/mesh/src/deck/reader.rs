//! Reads a CalculiX or Abaqus input file into a [`Deck`].
//!
//! Such a file is a series of cards. A card is a keyword line, such as `*NODE, NSET=all`, and the data lines below it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use robin_fsi_input::{Error, Result};

use super::element_types::{Meaning, meaning_of};
use super::keyword_line::KeywordLine;
use super::sets::{NamedSet, set_named};
use super::{Deck, DeckElement, DeckObserver, ElementType, Surface};
use crate::files::read_file;

/// The limit on included files. It also ends a loop of files that include each other.
const MAX_INCLUDES: usize = 200;
const WITHOUT_PARTS: &str =
    "in Abaqus/CAE, set the model's attribute \"Do not use parts and assemblies in input files\"";

/// The outcome of reading one line. The error is a message, to which the caller adds the file and the line number.
type LineResult<T> = std::result::Result<T, String>;

/// Reads the deck at `path` and the files that it includes.
pub fn read_deck(path: &Path, observer: &mut dyn DeckObserver) -> Result<Deck> {
    let mut reader = DeckReader {
        deck: Deck::default(),
        observer,
        folder: path.with_file_name(""),
        card: Rc::new(Card::Other),
        unfinished_element: Vec::new(),
        include_count: 0,
        part_count: 0,
        instance_count: 0,
        assembly_sets: None,
    };
    reader.read_file(path)?;
    if !reader.unfinished_element.is_empty() {
        return Err(Error::in_file(path, "ends within an element").help("write it again"));
    }
    let mut deck = reader.deck;
    deck.node_sets.values_mut().for_each(|set| set.resolve(&deck.nodes));
    deck.element_sets.values_mut().for_each(|set| set.resolve(&deck.elements));
    Ok(deck)
}

/// What the data lines of the current card hold. A `set` is the name in capitals of one that they add to.
enum Card {
    Nodes {
        set: Option<String>,
    },
    /// One element of a known `kind` may take several lines. Of the others, only the numbers matter.
    Elements {
        kind: Option<ElementType>,
        set: Option<String>,
    },
    /// Each line lists numbers and other sets, or else gives the first number, the last number and the step of a range.
    Set {
        set: String,
        is_of_nodes: bool,
        has_ranges: bool,
    },
    Surface(String),
    /// The lines list the surfaces of which this one consists.
    Union(String),
    /// A data line would move or turn a part.
    Instance,
    Other,
}

struct DeckReader<'a> {
    deck: Deck,
    observer: &'a mut dyn DeckObserver,
    /// The folder of the main file. Included files are relative to it, however deeply they are nested.
    folder: PathBuf,
    /// The card that the next data line belongs to. An included file goes on with the current card.
    card: Rc<Card>,
    /// The element number and the nodes so far of an element that goes on in the next line.
    unfinished_element: Vec<u32>,
    include_count: usize,
    part_count: usize,
    instance_count: usize,
    /// Behind the instance, this has the keyword and the name of each set that the assembly has defined.
    assembly_sets: Option<BTreeSet<(String, String)>>,
}

impl DeckReader<'_> {
    fn read_file(&mut self, path: &Path) -> Result<()> {
        let bytes = read_file(path)?;
        let text = String::from_utf8_lossy(&bytes);
        let mut lines = (1..).zip(text.lines()).peekable();
        let mut cells = Vec::new();
        while let Some((number, line)) = lines.next() {
            let at_line = |message| {
                Error::new(format!("{}:{number}: {message}", path.display())).help("mend the input file there")
            };
            let line = line.trim();
            cells.clear();
            if line.is_empty() || line.starts_with("**") {
                continue;
            }
            // A blank cell is a zero coordinate among nodes, and is dropped elsewhere.
            let keeps_blanks = !line.starts_with('*') && matches!(*self.card, Card::Nodes { .. });
            cells.extend(split_cells(line).filter(|cell| keeps_blanks || !cell.is_empty()));
            if !line.starts_with('*') {
                self.read_data_line(&cells).map_err(at_line)?;
                continue;
            }
            // The parameters of a keyword may go on in the next line.
            if line.ends_with(',') {
                let next = lines.next_if(|(_, next)| next.contains('=') && !next.trim_start().starts_with('*'));
                cells.extend(next.into_iter().flat_map(|(_, next)| split_cells(next)));
            }
            let line = KeywordLine::new(&cells);
            self.observer.keyword_line(&line, (path, number)).map_err(at_line)?;
            if let Some(file) = self.read_keyword_line(&line).map_err(at_line)?
                && self.observer.includes(&file)
            {
                self.read_file(&self.folder.join(file))?;
            }
        }
        Ok(())
    }

    /// Starts a new card, unless the line is an `*INCLUDE`. Returns the file that the line names for its data.
    fn read_keyword_line(&mut self, line: &KeywordLine) -> LineResult<Option<PathBuf>> {
        if line.keyword != "*INCLUDE" {
            if !self.unfinished_element.is_empty() {
                return Err("the element before this line lacks nodes".to_owned());
            }
            self.card = Rc::new(self.start_card(line)?);
            if matches!(*self.card, Card::Other) || line.parameter("INPUT").is_none() {
                return Ok(None);
            }
        }
        self.include_count += 1;
        if self.include_count > MAX_INCLUDES {
            return Err(format!("over {MAX_INCLUDES} files are included"));
        }
        Ok(Some(line.required("INPUT")?.into()))
    }

    fn start_card(&mut self, line: &KeywordLine) -> LineResult<Card> {
        let body = |sets: &mut BTreeMap<String, NamedSet>, parameter| {
            let name = line.parameter(parameter)?;
            set_named(sets, name).is_body = true;
            Some(name.to_uppercase())
        };
        let is_in_assembly = self.assembly_sets.is_some();
        Ok(match line.keyword.as_str() {
            "*ENDINSTANCE" => {
                self.assembly_sets = Some(BTreeSet::new());
                Card::Other
            }
            // An assembly's own nodes, such as reference points, have numbers of their own and are no part of the mesh.
            "*NODE" | "*ELEMENT" if is_in_assembly => Card::Other,
            "*NSET" | "*ELSET" if is_in_assembly && line.parameter("INSTANCE").is_none() => Card::Other,
            "*NODE" if line.parameter("SYSTEM").is_some_and(|system| !system.eq_ignore_ascii_case("R")) => {
                return Err("only Cartesian coordinates are read".to_owned());
            }
            "*NODE" => Card::Nodes { set: body(&mut self.deck.node_sets, "NSET") },
            "*ELEMENT" => {
                let kind = self.element_type(&line.required("TYPE")?.to_uppercase());
                Card::Elements { kind, set: body(&mut self.deck.element_sets, "ELSET") }
            }
            "*NSET" if line.parameter("ELSET").is_some() => return Err("list the nodes of this set".to_owned()),
            "*NSET" | "*ELSET" => {
                let is_of_nodes = line.keyword == "*NSET";
                let name = line.required(&line.keyword[1..])?;
                // A set of the assembly hides one of the part that has the same name.
                if self
                    .assembly_sets
                    .as_mut()
                    .is_some_and(|sets| sets.insert((line.keyword.clone(), name.to_uppercase())))
                {
                    self.sets(is_of_nodes).remove(&name.to_uppercase());
                }
                set_named(self.sets(is_of_nodes), name);
                Card::Set { set: name.to_uppercase(), is_of_nodes, has_ranges: line.parameter("GENERATE").is_some() }
            }
            "*SURFACE" => {
                let name = line.required("NAME")?;
                let is_of_nodes = line.parameter("TYPE").is_some_and(|kind| kind.eq_ignore_ascii_case("NODE"));
                let surface = Surface { name: name.to_owned(), lines: BTreeSet::new(), is_of_nodes };
                self.deck.surfaces.entry(name.to_uppercase()).or_insert(surface);
                match line.parameter("COMBINE") {
                    None => Card::Surface(name.to_uppercase()),
                    Some(how) if how.eq_ignore_ascii_case("UNION") => Card::Union(name.to_uppercase()),
                    Some(_) => return Err("of combined surfaces, only a union is read".to_owned()),
                }
            }
            "*SOLIDSECTION" => {
                body(&mut self.deck.element_sets, "ELSET");
                Card::Other
            }
            // Each part numbers its nodes anew.
            "*PART" | "*INSTANCE" => {
                let count = if line.keyword == "*PART" { &mut self.part_count } else { &mut self.instance_count };
                *count += 1;
                if *count > 1 {
                    return Err(format!("an assembly of several parts is not read; {WITHOUT_PARTS}"));
                }
                Card::Instance
            }
            "*NGEN" | "*NFILL" | "*NCOPY" | "*NMAP" | "*ELGEN" | "*ELCOPY" => {
                return Err(format!("{} is not read; list all nodes and elements", line.keyword));
            }
            "*SYSTEM" => Card::Instance,
            _ => Card::Other,
        })
    }

    fn element_type(&mut self, name: &str) -> Option<ElementType> {
        match meaning_of(name) {
            Meaning::Known(kind) => return Some(kind),
            Meaning::Unsupported => drop(self.deck.unknown_type.get_or_insert(name.to_owned())),
            Meaning::Other => {}
        }
        None
    }

    fn sets(&mut self, is_of_nodes: bool) -> &mut BTreeMap<String, NamedSet> {
        if is_of_nodes { &mut self.deck.node_sets } else { &mut self.deck.element_sets }
    }

    fn add_to_set(&mut self, is_of_nodes: bool, set: Option<&String>, number: u32) {
        set.and_then(|name| self.sets(is_of_nodes).get_mut(name)).into_iter().for_each(|set| set.members.push(number));
    }

    fn read_data_line(&mut self, cells: &[&str]) -> LineResult<()> {
        let Some(first) = cells.first() else { return Ok(()) };
        match &*self.card.clone() {
            Card::Nodes { set } => {
                let mut position = [0.0; 3];
                for (coordinate, cell) in position.iter_mut().zip(&cells[1..]) {
                    *coordinate = parse_coordinate(cell)?;
                }
                let node = parse_number(first)?;
                self.deck.nodes.insert(node, position);
                self.add_to_set(true, set.as_ref(), node);
            }
            Card::Elements { kind: Some(kind), set } => self.read_element(cells, *kind, set.as_ref())?,
            Card::Elements { kind: None, .. } => {
                self.deck.elements.entry(parse_number(first)?).or_insert(DeckElement { kind: None, nodes: Vec::new() });
            }
            Card::Set { set, is_of_nodes, has_ranges: true } => {
                let last = parse_number(cells.get(1).unwrap_or(&""))?;
                let range = [parse_number(first)?, last, cells.get(2).map_or(Ok(1), |cell| parse_number(cell))?];
                set_named(self.sets(*is_of_nodes), set).ranges.insert(range);
            }
            Card::Set { set, is_of_nodes, .. } => {
                for cell in cells {
                    match self.sets(*is_of_nodes).get(&cell.trim_matches('"').to_uppercase()).cloned() {
                        Some(other) => set_named(self.sets(*is_of_nodes), set).include(other),
                        None => self.add_to_set(*is_of_nodes, Some(set), parse_number(cell)?),
                    }
                }
            }
            Card::Surface(name) => {
                let face = cells.get(1).and_then(|label| label.get(1..)?.parse().ok());
                let line = (first.trim_matches('"').to_uppercase(), face);
                self.deck.surfaces.get_mut(name).into_iter().for_each(|surface| surface.lines.extend([line.clone()]));
            }
            Card::Union(name) => {
                for cell in cells {
                    let part = self.deck.surfaces.get(&cell.trim_matches('"').to_uppercase()).cloned();
                    let part = part.ok_or_else(|| format!("there is no surface `{cell:.40}`"))?;
                    let whole = self.deck.surfaces.entry(name.clone()).or_default();
                    whole.is_of_nodes = part.is_of_nodes;
                    whole.lines.extend(part.lines);
                }
            }
            Card::Instance => {
                return Err(format!("this line moves or turns the mesh, which is not done; {WITHOUT_PARTS}"));
            }
            Card::Other => self.observer.other_data_line(cells),
        }
        Ok(())
    }

    fn read_element(&mut self, cells: &[&str], kind: ElementType, set: Option<&String>) -> LineResult<()> {
        for cell in cells {
            self.unfinished_element.push(parse_number(cell)?);
        }
        // The first number is the element's own.
        let (number, nodes) = (self.unfinished_element[0], &self.unfinished_element[1..]);
        if nodes.len() > kind.node_count() {
            let hint = "if Gmsh has written it, set Mesh.SecondOrderIncomplete = 1";
            return Err(format!("this element has more than {} nodes; {hint}", kind.node_count()));
        }
        if nodes.len() == kind.node_count() {
            let mut nodes = nodes.to_vec();
            if kind.shape == super::Shape::Line && nodes.len() == 3 {
                // The middle node of a truss stands between its ends.
                nodes.swap(1, 2);
            }
            self.deck.elements.insert(number, DeckElement { kind: Some(kind), nodes });
            self.add_to_set(false, set, number);
            self.unfinished_element.clear();
        }
        Ok(())
    }
}

fn split_cells(line: &str) -> impl Iterator<Item = &str> {
    line.trim().trim_end_matches(',').split_terminator(',').map(str::trim)
}

/// Parses the number of a node or an element, which CalculiX keeps in a signed 32-bit integer.
fn parse_number(cell: &str) -> LineResult<u32> {
    // meshio writes some as `1.0`.
    match cell.strip_suffix(".0").unwrap_or(cell).parse::<i32>() {
        Ok(number) if number > 0 => Ok(number.unsigned_abs()),
        _ => Err(format!("`{cell:.24}` is no node or element number")),
    }
}

/// Parses a coordinate, whose exponent may follow a `D`, as Fortran writes it.
fn parse_coordinate(cell: &str) -> LineResult<f64> {
    match cell.parse().or_else(|_| cell.replace(['d', 'D'], "e").parse::<f64>()) {
        Ok(value) if value.is_finite() => Ok(value),
        _ if cell.is_empty() => Ok(0.0),
        _ => Err(format!("`{cell:.24}` is no coordinate")),
    }
}
