//! Reads the XML of an XDMF file for `reader.rs`: which grids it has, and where their numbers are.

use std::path::Path;

use robin_fsi_input::{Error, Result};

use super::data_item::DataItem;
use crate::files::read_file;
use crate::xml::{Item, Tag, walk};

/// A `<Grid>`.
#[derive(Default)]
pub struct Grid {
    /// The nodes of each element.
    pub topology: Option<DataItem>,
    /// The coordinates of the nodes. A grid without them uses the mesh's points.
    pub geometry: Option<DataItem>,
    /// The arrays on the elements, of which one may hold their markers.
    pub attributes: Vec<DataItem>,
    /// The arrays on the nodes.
    pub nodal_attributes: Vec<DataItem>,
}

/// The grids of the file at `path` that have a topology. There is at least one.
pub fn read(path: &Path) -> Result<Vec<Grid>> {
    let mut collector = GridCollector::default();
    walk(path, &read_file(path)?, |item| {
        match item {
            Item::Start(tag) => collector.start_element(path, &tag),
            Item::Text(text) => collector.open.iter_mut().for_each(|(_, item)| item.text.push_str(text)),
            Item::End(name) => collector.end_element(name),
        }
        Ok(())
    })?;
    let mut grids = collector.grids;
    grids.retain(|grid| grid.topology.is_some());
    if grids.is_empty() {
        return Err(Error::in_file(path, "has no <Grid> with a <Topology>").help("check that it is an XDMF mesh"));
    }
    Ok(grids)
}

/// Builds the grids from the items of the XML.
#[derive(Default)]
struct GridCollector {
    grids: Vec<Grid>,
    /// The name of the open `<Topology>`, `<Geometry>` or `<Attribute>`, and its item so far.
    open: Option<(String, DataItem)>,
    is_on_cells: bool,
}

impl GridCollector {
    fn start_element(&mut self, path: &Path, tag: &Tag) {
        let name = tag.name();
        let kind = match name {
            "Topology" | "Geometry" => {
                let kinds = [tag.attribute(&format!("{name}Type")), tag.attribute("Type")];
                kinds.into_iter().find(|kind| !kind.is_empty()).unwrap_or_default()
            }
            "Attribute" if ["Cell", "Node", ""].contains(&&*tag.attribute("Center")) => {
                self.is_on_cells = tag.attribute("Center") == "Cell";
                tag.attribute("Name")
            }
            "Grid" => return self.grids.push(Grid::default()),
            "DataItem" if let Some((_, item)) = &mut self.open => {
                item.format = tag.attribute("Format").into();
                item.dimensions = tag.attribute("Dimensions").into();
                return;
            }
            _ => return,
        };
        self.open = Some((name.to_owned(), DataItem::at(path, tag.line, kind.into())));
    }

    fn end_element(&mut self, name: &str) {
        let Some((_, item)) = self.open.take_if(|(open_name, _)| open_name == name) else { return };
        // An element without dimensions only refers to the data of another grid.
        let Some(grid) = self.grids.last_mut().filter(|_| !item.dimensions.is_empty()) else { return };
        match name {
            "Geometry" => grid.geometry = Some(item),
            "Topology" => grid.topology = Some(item),
            _ if self.is_on_cells => grid.attributes.push(item),
            _ => grid.nodal_attributes.push(item),
        }
    }
}
