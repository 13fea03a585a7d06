//! Reads the sections of a Gmsh file into an `ElementMesh`.
//!
//! Nothing is allocated from a count in the file: lists grow as their entries are read.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use robin_fsi_input::{Error, Result};

use super::cursor::Cursor;
use crate::elements::Shape::{self, Hexahedron, Line, Point, Prism, Pyramid, Quadrilateral, Tetrahedron, Triangle};
use crate::elements::{Element, ElementMesh, ElementType};
use crate::files::read_file;
use crate::node_numbers::NodeNumbers;
use crate::raw::Label;

/// The number of the group that holds the elements of no physical group.
const NO_GROUP: u32 = 0;

/// Each element is stored once for each of its groups, so their number is limited.
const MAX_GROUPS_PER_ENTITY: usize = 64;

/// The shape and the number of nodes of Gmsh's element types 1 to 19.
#[rustfmt::skip]
const TYPES: [(Shape, usize); 19] = [
    (Line, 2), (Triangle, 3), (Quadrilateral, 4), (Tetrahedron, 4), (Hexahedron, 8), (Prism, 6), (Pyramid, 5),
    (Line, 3), (Triangle, 6), (Quadrilateral, 9), (Tetrahedron, 10), (Hexahedron, 27), (Prism, 18), (Pyramid, 14),
    (Point, 1), (Quadrilateral, 8), (Hexahedron, 20), (Prism, 15), (Pyramid, 13),
];

pub fn read(path: &Path) -> Result<ElementMesh> {
    let bytes = read_file(path)?;
    let mut reader = Reader {
        file: Cursor::new(path, &bytes),
        mesh: ElementMesh::default(),
        point_of_tag: NodeNumbers::default(),
        names: HashMap::new(),
        entity_groups: HashMap::new(),
        elements: BTreeMap::new(),
    };
    reader.read_sections()?;
    let Reader { mut mesh, mut names, elements, .. } = reader;
    if !names.is_empty() && !elements.is_empty() && elements.keys().all(|&(_, number)| number == NO_GROUP) {
        let error = Error::in_file(
            path,
            "names physical groups, but no element is in one, as after Mesh.SaveAll in format 2.2",
        );
        return Err(error.help("save it without Mesh.SaveAll and -save_all, or with -format msh41"));
    }
    for ((dimension, number), elements) in elements {
        let label =
            Label { name: names.remove(&(dimension, number)), number: (number != NO_GROUP).then_some(number.into()) };
        mesh.groups.insert((dimension, label), elements);
    }
    Ok(mesh)
}

struct Reader<'a> {
    file: Cursor<'a>,
    mesh: ElementMesh,
    /// The mesh's index of each node, by the node's tag.
    point_of_tag: NodeNumbers,
    /// The name of each physical group, by its dimension and number.
    names: HashMap<(usize, u32), String>,
    /// The physical groups of each entity (a point, curve, surface or volume), by its dimension and tag.
    entity_groups: HashMap<(usize, i32), Vec<u32>>,
    /// The elements of each physical group, by its dimension and number.
    elements: BTreeMap<(usize, u32), Vec<Element>>,
}

impl Reader<'_> {
    fn read_sections(&mut self) -> Result<()> {
        let mut version = None;
        while let Some(line) = self.file.line() {
            // Gmsh itself passes over text between sections.
            let Some(name) = line.strip_prefix(b"$") else { continue };
            self.file.section = name[..name.len().min(40)].escape_ascii().to_string();
            let mut skip = false;
            match (name, version) {
                (b"MeshFormat", _) => version = Some(self.read_format()?),
                (b"PhysicalNames", _) => self.read_names()?,
                (b"Entities", Some(4)) => self.read_entities()?,
                (b"Nodes", Some(2)) => self.read_nodes_v2(false)?,
                (b"ParametricNodes", Some(2)) => self.read_nodes_v2(true)?,
                (b"Nodes", Some(4)) => self.read_nodes_v4()?,
                (b"Elements", Some(2)) => self.read_elements_v2()?,
                (b"Elements", Some(4)) => self.read_elements_v4()?,
                (b"Nodes" | b"NOD", None) => return Err(self.file.error("$MeshFormat must come first")),
                (b"PartitionedEntities", _) => {
                    return Err(self.file.error("the mesh is partitioned").help("save it without partitions"));
                }
                _ => skip = true,
            }
            self.file.close_section(skip)?;
        }
        Ok(())
    }

    /// Returns the major version, and tells the cursor how numbers are stored.
    fn read_format(&mut self) -> Result<u8> {
        let major = match self.file.text::<f64>("a version")? {
            2.0..=2.2 => 2,
            4.1 => 4,
            other => {
                let error = self.file.error(format!("version {other} is not supported"));
                return Err(error.help("convert it with `gmsh FILE.msh -save -format msh41 -o NEW.msh`"));
            }
        };
        let binary = self.file.text::<u8>("0 or 1")? == 1;
        self.file.has_wide_counts = self.file.text::<u8>("a size in bytes")? == 8 && major == 4;
        self.file.binary = binary;
        if binary {
            self.file.big_endian = match self.file.integer()? {
                1 => false,
                0x0100_0000 => true,
                _ => return Err(self.file.error("the mark of the byte order is wrong")),
            };
        }
        Ok(major)
    }

    fn read_names(&mut self) -> Result<()> {
        for _ in 0..self.file.text::<u64>("a count")? {
            let dimension = self.file.text("a dimension")?;
            let number = self.file.text("a group number")?;
            let quoted = self.file.line().and_then(|line| line.strip_prefix(b"\"")?.strip_suffix(b"\""));
            let name = quoted.ok_or_else(|| self.file.error("expected a name in quotes"))?;
            let name = std::str::from_utf8(name)
                .map_err(|_| self.file.error("the name is not valid UTF-8").help("save the file as UTF-8"))?;
            self.names.insert((dimension, number), name.to_owned());
        }
        Ok(())
    }

    fn read_entities(&mut self) -> Result<()> {
        for (dimension, count) in self.read_header()?.into_iter().enumerate() {
            for _ in 0..count {
                let tag = self.file.integer()?;
                // A point has its coordinates here, and any other entity its bounding box.
                let coordinates = if dimension == 0 { 3 } else { 6 };
                for _ in 0..coordinates {
                    self.file.real()?;
                }
                let count = self.file.unsigned()?;
                let groups = self.read_tags(count)?;
                self.entity_groups.insert((dimension, tag), groups);
                if dimension > 0 {
                    let bounding = self.file.unsigned()?;
                    self.read_tags(bounding)?;
                }
            }
        }
        Ok(())
    }

    /// The four counts with which a section of version 4 begins.
    fn read_header(&mut self) -> Result<[u64; 4]> {
        Ok([self.file.unsigned()?, self.file.unsigned()?, self.file.unsigned()?, self.file.unsigned()?])
    }

    /// Reads `count` tags without their signs, which give only an orientation.
    fn read_tags(&mut self, count: u64) -> Result<Vec<u32>> {
        (0..count).map(|_| self.file.integer().map(i32::unsigned_abs)).collect()
    }

    fn add_node(&mut self, tag: u64) -> Result<()> {
        if !self.point_of_tag.push(tag) {
            return Err(self.file.error(format!("node {tag} is listed twice")));
        }
        self.mesh.points.push(self.file.point()?);
        Ok(())
    }

    /// With `Mesh.SaveParametric`, each node also has its entity, and its parameters if that is a curve or a surface.
    fn read_nodes_v2(&mut self, is_parametric: bool) -> Result<()> {
        for _ in 0..self.file.text::<u64>("a count")? {
            let tag = self.file.unsigned()?;
            self.add_node(tag)?;
            if is_parametric {
                let [dimension, _entity] = [self.file.integer()?, self.file.integer()?];
                (0..dimension % 3).try_for_each(|_| self.file.real().map(drop))?;
            }
        }
        Ok(())
    }

    fn read_nodes_v4(&mut self) -> Result<()> {
        let [blocks, ..] = self.read_header()?;
        for _ in 0..blocks {
            let dimension = self.file.integer()?;
            let _entity = self.file.integer()?;
            let is_parametric = self.file.integer()? != 0;
            let parameters = if is_parametric { dimension } else { 0 };
            let count = self.file.unsigned()?;
            let tags = (0..count).map(|_| self.file.unsigned()).collect::<Result<Vec<_>>>()?;
            for tag in tags {
                self.add_node(tag)?;
                for _ in 0..parameters {
                    self.file.real()?;
                }
            }
        }
        Ok(())
    }

    fn read_elements_v2(&mut self) -> Result<()> {
        let mut left = self.file.text::<u64>("a count")?;
        while left > 0 {
            // Text gives the type and the number of tags with each element, binary once for a run of them.
            let binary = self.file.binary;
            if !binary {
                let _element_tag = self.file.unsigned()?;
            }
            let kind = self.read_type()?;
            let run = if binary { self.file.unsigned()? } else { 1 };
            let tags = self.file.unsigned()?;
            left = left.checked_sub(run).ok_or_else(|| self.file.error("there are more elements than counted"))?;
            for _ in 0..run {
                if binary {
                    let _element_tag = self.file.unsigned()?;
                }
                let group = self.read_tags(tags)?.first().copied().unwrap_or(NO_GROUP);
                self.read_element(kind, &[group])?;
            }
        }
        Ok(())
    }

    fn read_elements_v4(&mut self) -> Result<()> {
        let [blocks, ..] = self.read_header()?;
        for _ in 0..blocks {
            let _dimension = self.file.integer()?;
            let entity = self.file.integer()?;
            let kind = self.read_type()?;
            let groups = match self.entity_groups.get(&(kind.shape.dimension(), entity)) {
                Some(groups) if !groups.is_empty() => groups.clone(),
                _ => vec![NO_GROUP],
            };
            if groups.len() > MAX_GROUPS_PER_ENTITY {
                let message = format!("an entity is in over {MAX_GROUPS_PER_ENTITY} physical groups");
                return Err(self.file.error(message).help("use fewer groups"));
            }
            for _ in 0..self.file.unsigned()? {
                let _element_tag = self.file.unsigned()?;
                self.read_element(kind, &groups)?;
            }
        }
        Ok(())
    }

    fn read_type(&mut self) -> Result<ElementType> {
        let number = self.file.integer()?;
        let entry = TYPES.get((number as usize).wrapping_sub(1));
        entry.and_then(|&(shape, count)| ElementType::in_gmsh_order(shape, count)).ok_or_else(|| {
            self.file.error(format!("element type {number} is not supported")).help("set Mesh.ElementOrder = 1 or 2")
        })
    }

    /// Reads the nodes of one element, and adds it to each of `groups`.
    fn read_element(&mut self, kind: ElementType, groups: &[u32]) -> Result<()> {
        let mut points = [0; 27];
        let points = &mut points[..kind.node_count()];
        for point in &mut *points {
            let tag = self.file.unsigned()?;
            let known = self.point_of_tag.index_of(tag);
            *point = known.ok_or_else(|| self.file.error(format!("node {tag} is not among the nodes")))?;
        }
        let element = self.mesh.element(kind, points);
        for &group in groups {
            self.elements.entry((kind.shape.dimension(), group)).or_default().push(element);
        }
        Ok(())
    }
}
