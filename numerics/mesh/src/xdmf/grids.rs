//! The XML of an XDMF file: which grids it has, and where their numbers are.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use robin_fsi_input::{Error, Result, decode, read_bytes};

/// A `DataItem`, with the type that its parent states.
#[derive(Default)]
pub struct Item {
    file: PathBuf,
    line: usize,
    pub kind: String,
    format: String,
    dimensions: String,
    text: String,
}

#[derive(Default)]
pub struct Grid {
    pub topology: Option<Item>,
    /// A grid without one uses the mesh's points.
    pub geometry: Option<Item>,
    /// A number for each element.
    pub markers: Option<Item>,
}

fn attribute(tag: &BytesStart, names: &[&str]) -> String {
    let found = tag.attributes().flatten().find(|attribute| names.contains(&attribute.key.0));
    found.and_then(|found| Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())).unwrap_or_default()
}

pub fn read(path: &Path) -> Result<Vec<Grid>> {
    let bytes = decode(path, read_bytes(path, crate::MAX_FILE_BYTES)?)?;
    let text = String::from_utf8_lossy(&bytes);
    let (mut reader, mut grids) = (Reader::from_str(&text), Vec::<Grid>::new());
    // The open Topology, Geometry or Attribute, and its item so far.
    let (mut open, mut depth, mut counted, mut line) = (None::<(String, Item)>, 0_usize, 0, 1);
    loop {
        let position = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += text.as_bytes()[counted..position].iter().filter(|&&byte| byte == b'\n').count();
        counted = position;
        let here = || Item { file: path.to_owned(), line, ..Item::default() };
        match reader.read_event().map_err(|cause| here().error(cause))? {
            Event::Start(tag) => {
                depth += 1;
                match (tag.name().0, &mut open) {
                    ("Grid", _) => grids.push(Grid::default()),
                    ("Attribute", _) if attribute(&tag, &["Center"]) != "Cell" => {}
                    (name @ ("Topology" | "Geometry" | "Attribute"), _) => {
                        let kind = attribute(
                            &tag,
                            if name == "Attribute" { &["Name"] } else { &["TopologyType", "GeometryType", "Type"] },
                        );
                        open = Some((name.to_owned(), Item { kind, ..here() }));
                    }
                    ("DataItem", Some((_, item))) => {
                        (item.format, item.dimensions) =
                            (attribute(&tag, &["Format"]), attribute(&tag, &["Dimensions"]));
                    }
                    _ => {}
                }
            }
            Event::Text(text) => open.iter_mut().for_each(|(_, item)| item.text.push_str(&text)),
            Event::End(tag) => {
                depth = depth.saturating_sub(1);
                if let (Some((name, item)), Some(grid)) =
                    (open.take_if(|open| open.0 == tag.name().0), grids.last_mut())
                {
                    match name.as_str() {
                        // Without dimensions, it only refers to the mesh's own.
                        "Geometry" => grid.geometry = Some(item).filter(|item| !item.dimensions.is_empty()),
                        "Topology" => grid.topology = Some(item),
                        _ if grid.markers.is_none() || item.kind == "gmsh:physical" => grid.markers = Some(item),
                        _ => {}
                    }
                }
            }
            Event::Eof if depth > 0 => return Err(here().error("the file ends early")),
            Event::Eof => break,
            _ => {}
        }
    }
    grids.retain(|grid| grid.topology.is_some());
    if grids.is_empty() {
        Err(Error::in_file(path, "has no <Grid> with a <Topology>").help("check that it is an XDMF mesh"))
    } else {
        Ok(grids)
    }
}

impl Item {
    pub fn error(&self, message: impl Display) -> Error {
        Error::in_file(&self.file, format!("line {}: {message}", self.line))
            .help("the file is cut short or damaged: write it again")
    }

    /// Its numbers, which must make whole rows of `width`.
    pub fn values(&self, width: usize) -> Result<Vec<f64>> {
        let count =
            self.dimensions.split_whitespace().try_fold(1_u64, |count, size| count.checked_mul(size.parse().ok()?));
        let count = count.filter(|&count| count % width as u64 == 0 && count <= 10 * crate::MAX_CELLS as u64);
        let count = count.ok_or_else(|| {
            self.error(format!("Dimensions=\"{}\" are not rows of {width}, or too many", self.dimensions))
        })?;
        let values = match self.format.as_str() {
            "HDF" => self.read_hdf5(count)?,
            "XML" | "" => {
                let numbers = self
                    .text
                    .split_whitespace()
                    .map(|word| word.parse().map_err(|_| self.error(format!("`{word:.24}` is not a number"))));
                numbers.collect::<Result<_>>()?
            }
            other => {
                return Err(self
                    .error(format!("Format=\"{other}\" is not supported"))
                    .help("write the data as HDF or XML"));
            }
        };
        if values.len() as u64 == count {
            Ok(values)
        } else {
            Err(self.error(format!("there are {} numbers, not {count}", values.len())))
        }
    }

    fn read_hdf5(&self, count: u64) -> Result<Vec<f64>> {
        let (file, name) = self.text.trim().rsplit_once(':').ok_or_else(|| self.error("expected FILE.h5:/DATASET"))?;
        let path = self.file.with_file_name("").join(file);
        let named_here = |cause| Error::in_file(&self.file, format!("line {}: {cause}", self.line));
        let bytes = read_bytes(&path, crate::MAX_FILE_BYTES).map_err(named_here)?;
        let fault = |cause: &dyn Display| self.error(format!("{}, dataset {name}: {cause}", path.display()));
        // Deflate packs at most about a thousand to one, so a count beyond that is wrong and is not allocated.
        let plausible = count <= 1100 * bytes.len() as u64 / 4;
        let file = hdf5_pure::File::from_bytes(bytes).map_err(|cause| fault(&cause))?;
        let dataset = file.dataset(name.trim_start_matches('/')).map_err(|cause| fault(&cause))?;
        let shape = dataset.shape().map_err(|cause| fault(&cause))?;
        if !plausible || shape.iter().try_fold(1_u64, |product, &size| product.checked_mul(size)) != Some(count) {
            return Err(fault(&format!(
                "its shape {shape:?} does not fit Dimensions=\"{}\" and the file's size",
                self.dimensions
            )));
        }
        dataset.read_f64().map_err(|cause| fault(&cause))
    }
}
