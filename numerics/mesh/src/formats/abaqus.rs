//! The mesh of a CalculiX or Abaqus input file. Element sets are regions, and surfaces and node sets are boundaries.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use robin_fsi_input::{Error, Result};

use crate::deck::{Deck, NamedSet, Surface, read_deck};
use crate::elements::{Element, ElementMesh, NodeSet};
use crate::format::{MeshFormat, MeshSource};
use crate::node_numbers::NodeNumbers;
use crate::raw::Label;

pub struct Abaqus;

impl MeshFormat for Abaqus {
    fn name(&self) -> &'static str {
        "CalculiX or Abaqus"
    }

    fn recognises(&self, _: &Path, start: &[u8]) -> bool {
        start.split(|&byte| byte == b'\n').take(20).any(|line| line.trim_ascii_start().starts_with(b"*"))
    }

    fn read(&self, source: &MeshSource) -> Result<ElementMesh> {
        let deck = read_deck(source.file, &mut ())?;
        if let Some(name) = &deck.unknown_type {
            let help = "use solid or plane elements of first or second order, such as C3D10, C3D20R or CPE6";
            return Err(Error::in_file(source.file, format!("has elements of the type {name:.24}")).help(help));
        }
        convert(&deck).map_err(|message| Error::in_file(source.file, message).help("give the file with the whole mesh"))
    }
}

/// The error is a message.
fn convert(deck: &Deck) -> std::result::Result<ElementMesh, String> {
    let mut mesh = ElementMesh::with_points(deck.nodes.values().copied().collect());
    let mut numbers = NodeNumbers::default();
    for &node in deck.nodes.keys() {
        numbers.push(node.into());
    }
    let points = |nodes: &[u32], owner: &dyn Fn() -> String| {
        let point = |&node: &u32| {
            numbers.index_of(node.into()).ok_or_else(|| format!("has no node {node}, which {} holds", owner()))
        };
        nodes.iter().map(point).collect::<std::result::Result<Vec<u32>, String>>()
    };
    let mut elements = Elements(Vec::new());
    for (&number, element) in &deck.elements {
        let Some(kind) = element.kind else { continue };
        let element = mesh.element(kind, &points(&element.nodes, &|| format!("element {number}"))?);
        mesh.add(Label::default(), element);
        elements.0.push((number, element));
    }

    let of_surfaces = deck.surfaces.values().filter(|surface| !surface.is_of_nodes).flat_map(|surface| &surface.lines);
    let with_faces: HashSet<&String> = of_surfaces.filter(|(_, face)| face.is_some()).map(|(set, _)| set).collect();
    // A set that only lists the elements along a surface or along a node set of the same name is no region.
    let is_along_nodes =
        |key: &String, set| deck.node_sets.get(key).is_some_and(|nodes| !has_all_nodes_of(nodes, set, deck));
    // Gmsh writes a set for each piece of its geometry, and then the user's groups.
    let is_from_gmsh = |set: &NamedSet| set.is_body && is_name_of_gmsh_entity(&set.name);
    let has_groups = deck.element_sets.values().any(|set| !is_from_gmsh(set));
    for (key, set) in deck.element_sets.iter().filter(|(_, set)| !(has_groups && is_from_gmsh(set))) {
        if set.is_body || !with_faces.contains(key) && !is_along_nodes(key, set) {
            mesh.add_all(&Label::named(&set.name), set.members.iter().filter_map(|&number| elements.get(number)));
        }
    }
    for surface in deck.surfaces.values() {
        if surface.is_of_nodes {
            let sets = surface.lines.iter().map(|(entry, _)| members(&deck.node_sets, entry, surface));
            let nodes =
                points(&sets.collect::<std::result::Result<Vec<_>, _>>()?.concat(), &|| format!("`{}`", surface.name))?;
            mesh.node_sets.push(NodeSet { label: Label::named(&surface.name), nodes });
        } else {
            add_surface(deck, surface, &elements, &mut mesh)?;
        }
    }
    for (key, set) in &deck.node_sets {
        let label = Label::named(&set.name);
        // Gmsh and Abaqus/CAE write the nodes of each element set too. They add nothing.
        let is_known = deck.element_sets.get(key).is_some_and(|elements| has_all_nodes_of(set, elements, deck));
        let is_whole_body = set.members.len() == deck.nodes.len() && set.is_body;
        if !is_known && !is_whole_body {
            mesh.node_sets.push(NodeSet { label, nodes: points(&set.members, &|| format!("`{}`", set.name))? });
        }
    }
    Ok(mesh)
}

fn is_name_of_gmsh_entity(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    stem.len() < name.len() && ["Line", "Surface", "Volume"].contains(&stem)
}

fn has_all_nodes_of(nodes: &NamedSet, elements: &NamedSet, deck: &Deck) -> bool {
    let mut wanted =
        elements.members.iter().filter_map(|number| deck.elements.get(number)).flat_map(|element| &element.nodes);
    wanted.all(|node| nodes.members.binary_search(node).is_ok())
}

/// The elements with their numbers, which ascend.
struct Elements(Vec<(u32, Element)>);

impl Elements {
    fn get(&self, number: u32) -> Option<Element> {
        // Most decks number their elements without gaps.
        let guess = number.checked_sub(self.0.first()?.0).and_then(|index| self.0.get(index as usize));
        let search = || self.0.get(self.0.binary_search_by_key(&number, |&(other, _)| other).ok()?);
        guess.filter(|(other, _)| *other == number).or_else(search).map(|&(_, element)| element)
    }
}

/// The numbers that an `entry` of a `surface` stands for: itself, or the members of that one of the `sets`.
fn members(sets: &BTreeMap<String, NamedSet>, entry: &str, surface: &Surface) -> std::result::Result<Vec<u32>, String> {
    match (sets.get(entry), entry.parse()) {
        (Some(set), _) => Ok(set.members.clone()),
        (None, Ok(number)) => Ok(vec![number]),
        _ => Err(format!("has no set `{entry:.40}`, which the surface `{}` holds", surface.name)),
    }
}

fn add_surface(
    deck: &Deck,
    surface: &Surface,
    elements: &Elements,
    mesh: &mut ElementMesh,
) -> std::result::Result<(), String> {
    let dimension = mesh.dimension();
    let mut facets = Vec::new();
    for (entry, face) in &surface.lines {
        for number in members(&deck.element_sets, entry, surface)? {
            let lacks = |what: &str| format!("has no {what} {number}, which the surface `{}` holds", surface.name);
            if !deck.elements.contains_key(&number) {
                return Err(lacks("element"));
            }
            let Some(element) = elements.get(number) else { continue };
            let faces = mesh.faces(&element);
            match face {
                _ if element.shape.dimension() < dimension => facets.push(element),
                Some(face) => {
                    let corners =
                        faces.get(face.wrapping_sub(1)).ok_or_else(|| lacks(&format!("face {face} of element")))?;
                    facets.push(mesh.facet(corners));
                }
                // Without a label, a surface has all free faces of its elements. Those inside the body are dropped later.
                None => facets.extend(faces.iter().map(|corners| mesh.facet(corners))),
            }
        }
    }
    mesh.add_all(&Label::named(&surface.name), facets);
    Ok(())
}
