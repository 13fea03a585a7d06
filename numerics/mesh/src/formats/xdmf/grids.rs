//! Reads the XML of an XDMF file for `reader.rs`: which grids it has, and where their numbers are.

use std::path::Path;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use robin_fsi_input::{Error, Result, decode, read_bytes};

use super::data_item::DataItem;
use crate::limits::MAX_FILE_BYTES;

/// A `<Grid>`: elements of one type.
#[derive(Default)]
pub struct Grid {
    /// The nodes of each element.
    pub topology: Option<DataItem>,
    /// The coordinates of the nodes. A grid without them uses the mesh's points.
    pub geometry: Option<DataItem>,
    /// A group number for each element.
    pub markers: Option<DataItem>,
}

/// The grids of the file at `path` that have a topology. There is at least one.
pub fn read(path: &Path) -> Result<Vec<Grid>> {
    let bytes = decode(path, read_bytes(path, MAX_FILE_BYTES)?)?;
    let text = String::from_utf8_lossy(&bytes);
    let mut reader = Reader::from_str(&text);
    let mut collector = GridCollector::default();
    let mut depth = 0_usize;
    let mut line = 1;
    let mut counted_bytes = 0;
    loop {
        let position = (reader.buffer_position() as usize).clamp(counted_bytes, text.len());
        line += text.as_bytes()[counted_bytes..position].iter().filter(|&&byte| byte == b'\n').count();
        counted_bytes = position;
        match reader.read_event().map_err(|cause| DataItem::at(path, line).error(cause))? {
            Event::Start(tag) => {
                depth += 1;
                collector.start_element(&tag, DataItem::at(path, line));
            }
            Event::Text(text) => collector.add_text(&text),
            Event::End(tag) => {
                depth = depth.saturating_sub(1);
                collector.end_element(tag.name().0);
            }
            Event::Eof if depth > 0 => return Err(DataItem::at(path, line).error("the file ends early")),
            Event::Eof => break,
            _ => {}
        }
    }
    let mut grids = collector.grids;
    grids.retain(|grid| grid.topology.is_some());
    if grids.is_empty() {
        return Err(Error::in_file(path, "has no <Grid> with a <Topology>").help("check that it is an XDMF mesh"));
    }
    Ok(grids)
}

/// Builds the grids from the events of the XML reader.
#[derive(Default)]
struct GridCollector {
    grids: Vec<Grid>,
    /// The name of the open `<Topology>`, `<Geometry>` or `<Attribute>`, and its item so far.
    open: Option<(String, DataItem)>,
}

impl GridCollector {
    /// `item` is empty, and knows the line of `tag`.
    fn start_element(&mut self, tag: &BytesStart, mut item: DataItem) {
        let name = tag.name().0;
        match name {
            "Grid" => self.grids.push(Grid::default()),
            "Topology" | "Geometry" => {
                item.kind = attribute(tag, &["TopologyType", "GeometryType", "Type"]);
                self.open = Some((name.to_owned(), item));
            }
            "Attribute" if attribute(tag, &["Center"]) == "Cell" => {
                item.kind = attribute(tag, &["Name"]);
                self.open = Some((name.to_owned(), item));
            }
            "DataItem" => {
                if let Some((_, open_item)) = &mut self.open {
                    open_item.format = attribute(tag, &["Format"]);
                    open_item.dimensions = attribute(tag, &["Dimensions"]);
                }
            }
            _ => {}
        }
    }

    fn add_text(&mut self, text: &str) {
        if let Some((_, item)) = &mut self.open {
            item.text.push_str(text);
        }
    }

    fn end_element(&mut self, name: &str) {
        let Some((_, item)) = self.open.take_if(|(open_name, _)| open_name == name) else { return };
        let Some(grid) = self.grids.last_mut() else { return };
        match name {
            // A geometry without dimensions only refers to the mesh's points.
            "Geometry" if item.dimensions.is_empty() => grid.geometry = None,
            "Geometry" => grid.geometry = Some(item),
            "Topology" => grid.topology = Some(item),
            // Of several attributes, Gmsh's physical groups are the markers, or else the first.
            _ if grid.markers.is_none() || item.kind == "gmsh:physical" => grid.markers = Some(item),
            _ => {}
        }
    }
}

/// The value of the first attribute that has one of `names`. It is empty if there is none.
fn attribute(tag: &BytesStart, names: &[&str]) -> String {
    match tag.attributes().flatten().find(|attribute| names.contains(&attribute.key.0)) {
        Some(found) => found.normalized_value(XmlVersion::Implicit1_0).unwrap_or_default().into_owned(),
        None => String::new(),
    }
}
