//! Gmsh's MSH format, versions 2.2 and 4.1, as text or binary.
//!
//! Nothing is allocated from a count in the file: lists grow as their entries are read.

mod cursor;

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use cursor::Cursor;
use robin_fsi_input::{Error, Result, decode, read_bytes};

use crate::raw::{Group, Label, NOT_SIMPLICES, RawMesh};

/// The edges whose middle nodes follow the vertices. A line and a triangle have the first one and three.
const GMSH_EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]];

pub fn read(path: &Path) -> Result<RawMesh> {
    let bytes = decode(path, read_bytes(path, crate::MAX_FILE_BYTES)?)?;
    let mut reader = Reader {
        file: Cursor::new(path, &bytes),
        mesh: RawMesh::default(),
        point_of_tag: HashMap::new(),
        names: HashMap::new(),
        entity_groups: HashMap::new(),
        elements: BTreeMap::new(),
    };
    if !bytes.trim_ascii_start().starts_with(b"$") {
        return Err(Error::in_file(path, "is not a Gmsh mesh: it does not begin with $MeshFormat")
            .help("write one with `gmsh -2 FILE.geo` or `gmsh -3 FILE.geo`"));
    }
    reader.sections()?;
    let Reader { mut mesh, mut names, elements, .. } = reader;
    for ((dimension, number), elements) in elements {
        let label = Label { name: names.remove(&(dimension, number)), number: (number != 0).then_some(number.into()) };
        mesh.groups.push(Group { dimension, label, elements });
    }
    Ok(mesh)
}

/// Groups go by their dimension and number; number 0 holds the elements of no physical group.
struct Reader<'a> {
    file: Cursor<'a>,
    mesh: RawMesh,
    point_of_tag: HashMap<u64, u32>,
    names: HashMap<(usize, u32), String>,
    entity_groups: HashMap<(usize, i32), Vec<u32>>,
    elements: BTreeMap<(usize, u32), Vec<[u32; 4]>>,
}

#[derive(Clone, Copy)]
struct Shape {
    dimension: usize,
    nodes: usize,
}

impl Reader<'_> {
    fn sections(&mut self) -> Result<()> {
        let mut version = None;
        while let Some(line) = self.file.line() {
            // Gmsh itself passes over text between sections.
            let Some(name) = line.strip_prefix(b"$") else { continue };
            self.file.section = name[..name.len().min(40)].escape_ascii().to_string();
            let mut skip = false;
            match (name, version) {
                (b"MeshFormat", _) => version = Some(self.format()?),
                (b"PhysicalNames", _) => self.names()?,
                (b"Entities", Some(4)) => self.entities()?,
                (b"Nodes", Some(2)) => self.nodes_2()?,
                (b"Nodes", Some(4)) => self.nodes_4()?,
                (b"Elements", Some(2)) => self.elements_2()?,
                (b"Elements", Some(4)) => self.elements_4()?,
                (b"Nodes" | b"NOD", None) => return Err(self.file.error("$MeshFormat must come first")),
                (b"PartitionedEntities", _) => {
                    return Err(self.file.error("the mesh is partitioned").help("save it without partitions"));
                }
                _ => skip = true,
            }
            self.file.close(skip)?;
        }
        Ok(())
    }

    fn format(&mut self) -> Result<u8> {
        let major = match self.file.text::<f64>("a version")? {
            2.0..=2.2 => 2,
            4.1 => 4,
            other => {
                let error = self.file.error(format!("version {other} is not supported"));
                return Err(error.help("convert it with `gmsh FILE.msh -save -format msh41 -o NEW.msh`"));
            }
        };
        let binary = self.file.text::<u8>("0 or 1")? == 1;
        self.file.wide = self.file.text::<u8>("a size in bytes")? == 8 && major == 4;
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

    fn names(&mut self) -> Result<()> {
        for _ in 0..self.file.text::<u64>("a count")? {
            let key = (self.file.text("a dimension")?, self.file.text("a group number")?);
            let quoted = self.file.line().and_then(|line| line.strip_prefix(b"\"")?.strip_suffix(b"\""));
            let name = quoted.ok_or_else(|| self.file.error("expected a name in quotes"))?;
            let name = std::str::from_utf8(name)
                .map_err(|_| self.file.error("the name is not valid UTF-8").help("save the file as UTF-8"))?;
            self.names.insert(key, name.to_owned());
        }
        Ok(())
    }

    fn entities(&mut self) -> Result<()> {
        for (dimension, count) in self.header()?.into_iter().enumerate() {
            for _ in 0..count {
                let tag = self.file.integer()?;
                for _ in 0..if dimension == 0 { 3 } else { 6 } {
                    self.file.real()?;
                }
                let count = self.file.unsigned()?;
                let groups = self.integers(count)?;
                self.entity_groups.insert((dimension, tag), groups);
                if dimension > 0 {
                    let bounding = self.file.unsigned()?;
                    self.integers(bounding)?;
                }
            }
        }
        Ok(())
    }

    fn header(&mut self) -> Result<[u64; 4]> {
        Ok([self.file.unsigned()?, self.file.unsigned()?, self.file.unsigned()?, self.file.unsigned()?])
    }

    /// Tags without their signs, which give only an orientation.
    fn integers(&mut self, count: u64) -> Result<Vec<u32>> {
        (0..count).map(|_| self.file.integer().map(i32::unsigned_abs)).collect()
    }

    fn add_node(&mut self, tag: u64) -> Result<()> {
        if self.point_of_tag.insert(tag, self.mesh.points.len() as u32).is_some() {
            return Err(self.file.error(format!("node {tag} is listed twice")));
        }
        self.mesh.points.push(self.file.point()?);
        Ok(())
    }

    fn nodes_2(&mut self) -> Result<()> {
        for _ in 0..self.file.text::<u64>("a count")? {
            let tag = self.file.unsigned()?;
            self.add_node(tag)?;
        }
        Ok(())
    }

    fn nodes_4(&mut self) -> Result<()> {
        for _ in 0..self.header()?[0] {
            let [dimension, _, parametric] = [self.file.integer()?, self.file.integer()?, self.file.integer()?];
            let count = self.file.unsigned()?;
            for tag in (0..count).map(|_| self.file.unsigned()).collect::<Result<Vec<_>>>()? {
                self.add_node(tag)?;
                for _ in 0..if parametric == 0 { 0 } else { dimension } {
                    self.file.real()?;
                }
            }
        }
        Ok(())
    }

    fn elements_2(&mut self) -> Result<()> {
        let mut left = self.file.text::<u64>("a count")?;
        while left > 0 {
            // Text gives the type and the number of tags with each element, binary once for a run of them.
            let binary = self.file.binary;
            if !binary {
                self.file.unsigned()?;
            }
            let shape = self.shape()?;
            let run = if binary { self.file.unsigned()? } else { 1 };
            let tags = self.file.unsigned()?;
            left = left.checked_sub(run).ok_or_else(|| self.file.error("there are more elements than counted"))?;
            for _ in 0..run {
                if binary {
                    self.file.unsigned()?;
                }
                let group = self.integers(tags)?.first().copied().unwrap_or(0);
                self.element(shape, &[group])?;
            }
        }
        Ok(())
    }

    fn elements_4(&mut self) -> Result<()> {
        for _ in 0..self.header()?[0] {
            let [_, entity] = [self.file.integer()?, self.file.integer()?];
            let shape = self.shape()?;
            let groups = self.entity_groups.get(&(shape.dimension, entity)).filter(|groups| !groups.is_empty());
            let groups = groups.cloned().unwrap_or(vec![0]);
            if groups.len() > 64 {
                return Err(self.file.error("an entity is in over 64 physical groups").help("use fewer groups"));
            }
            for _ in 0..self.file.unsigned()? {
                self.file.unsigned()?;
                self.element(shape, &groups)?;
            }
        }
        Ok(())
    }

    fn shape(&mut self) -> Result<Shape> {
        let not_simplices = |file: &Cursor, what: &str| {
            file.error(format!("the mesh has {what}, and only triangles and tetrahedra are supported"))
                .help(NOT_SIMPLICES)
        };
        let (dimension, nodes) = match self.file.integer()? {
            15 => (0, 1),
            1 => (1, 2),
            8 => (1, 3),
            2 => (2, 3),
            9 => (2, 6),
            4 => (3, 4),
            11 => (3, 10),
            3 | 10 | 16 => return Err(not_simplices(&self.file, "quadrilaterals")),
            5 | 12 | 17 => return Err(not_simplices(&self.file, "hexahedra")),
            6 | 7 | 13 | 14 | 18 | 19 => return Err(not_simplices(&self.file, "prisms or pyramids")),
            other => {
                let error = self.file.error(format!("element type {other} is not supported"));
                return Err(error.help("mesh with triangles or tetrahedra, and Mesh.ElementOrder = 1 or 2"));
            }
        };
        Ok(Shape { dimension, nodes })
    }

    fn element(&mut self, Shape { dimension, nodes }: Shape, groups: &[u32]) -> Result<()> {
        let mut points = [0; 10];
        for point in &mut points[..nodes] {
            let tag = self.file.unsigned()?;
            let known = self.point_of_tag.get(&tag);
            *point = *known.ok_or_else(|| self.file.error(format!("node {tag} is not among the nodes")))?;
        }
        let element = self.mesh.element(dimension, &points[..nodes], &GMSH_EDGES);
        for &group in groups {
            self.elements.entry((dimension, group)).or_default().push(element);
        }
        Ok(())
    }
}
