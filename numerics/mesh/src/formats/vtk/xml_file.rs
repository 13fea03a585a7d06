//! Reads a `.vtu` or `.vtp` file, whose arrays are text, base64 or appended, and may be compressed.

use std::path::Path;

use robin_fsi_input::{Error, Result};

use super::binary::{NumberType, Packing, decode_base64};
use super::piece::{POLY_LINE, POLY_VERTEX, POLYGON, Piece, TRIANGLE_STRIP};
use crate::arrays::points_from;
use crate::files::damaged;
use crate::markers::MarkerArray;
use crate::xml::{Item, Tag, parse_numbers, walk};

/// The elements of polygonal data that hold cells, in the order in which the cell data count them.
const POLYGONAL_CELLS: [(&str, u8); 4] =
    [("Verts", POLY_VERTEX), ("Lines", POLY_LINE), ("Polys", POLYGON), ("Strips", TRIANGLE_STRIP)];

/// Of the arrays of vectors, only the `wanted` one is decoded.
pub fn read(path: &Path, bytes: &[u8], wanted: Option<&str>) -> Result<Vec<Piece>> {
    let mut file = File::new(path);
    match memchr::memmem::find(bytes, b"<AppendedData") {
        None => walk(path, bytes, |item| file.visit(item))?,
        Some(start) => {
            // Appended data are no XML. They follow an underscore.
            let underscore = memchr::memchr(b'_', &bytes[start..]).map_or(bytes.len(), |offset| start + offset);
            let markup = [&bytes[..underscore], b"</AppendedData></VTKFile>"].concat();
            walk(path, &markup, |item| file.visit(item))?;
            file.appended = bytes.get(underscore + 1..).unwrap_or_default();
        }
    }
    if !["UnstructuredGrid", "PolyData"].contains(&file.kind.as_str()) {
        let error = Error::in_file(path, format!("is a VTK file of the type `{:.40}`", file.kind));
        return Err(
            error.help("save it as one .vtu file, in ParaView after the filter Append Datasets or Merge Blocks")
        );
    }
    file.offsets.sort_unstable();
    file.pieces.iter().map(|arrays| file.read_piece(arrays, wanted)).collect()
}

/// A `<DataArray>`, whose numbers are decoded only if they are needed.
struct DataArray {
    /// The name of the element that it stands in.
    parent: String,
    name: String,
    number_type: String,
    components: String,
    format: String,
    offset: usize,
    text: String,
    line: usize,
}

struct File<'a> {
    path: &'a Path,
    /// The attributes of `<VTKFile>`.
    kind: String,
    is_big_endian: bool,
    header_type: String,
    compressor: String,
    /// The arrays of each `<Piece>`.
    pieces: Vec<Vec<DataArray>>,
    open_elements: Vec<String>,
    appended: &'a [u8],
    is_appended_base64: bool,
    /// Where each appended array starts.
    offsets: Vec<usize>,
}

impl<'a> File<'a> {
    fn new(path: &'a Path) -> Self {
        Self {
            path,
            kind: String::new(),
            is_big_endian: false,
            header_type: String::new(),
            compressor: String::new(),
            pieces: Vec::new(),
            open_elements: Vec::new(),
            appended: &[],
            is_appended_base64: false,
            offsets: Vec::new(),
        }
    }

    fn visit(&mut self, item: Item) -> std::result::Result<(), String> {
        match item {
            Item::Start(tag) => {
                self.start_element(&tag)?;
                self.open_elements.push(tag.name().to_owned());
            }
            Item::Text(text) => {
                if let [.., piece, _, last] = &self.open_elements[..]
                    && (piece == "Piece" && last == "DataArray")
                    && let Some(array) = self.pieces.last_mut().and_then(|arrays| arrays.last_mut())
                {
                    array.text.push_str(text);
                }
            }
            Item::End(_) => drop(self.open_elements.pop()),
        }
        Ok(())
    }

    fn start_element(&mut self, tag: &Tag) -> std::result::Result<(), String> {
        match tag.name() {
            "VTKFile" => {
                self.kind = tag.attribute("type").into();
                self.is_big_endian = tag.attribute("byte_order") == "BigEndian";
                self.header_type = tag.attribute("header_type").into();
                self.compressor = tag.attribute("compressor").into();
            }
            "AppendedData" => self.is_appended_base64 = tag.attribute("encoding") == "base64",
            "Piece" => self.pieces.push(Vec::new()),
            "DataArray" | "Array" => {
                let format: String = tag.attribute("format").into();
                let offset = if format == "appended" { tag.number("offset")? } else { 0 };
                self.offsets.push(offset);
                if let ([.., piece, parent], Some(arrays)) = (&self.open_elements[..], self.pieces.last_mut())
                    && piece == "Piece"
                {
                    arrays.push(DataArray {
                        parent: parent.clone(),
                        name: tag.attribute("Name").into(),
                        number_type: tag.attribute("type").into(),
                        components: tag.attribute("NumberOfComponents").trim().into(),
                        format,
                        offset,
                        text: String::new(),
                        line: tag.line,
                    });
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn read_piece(&self, arrays: &[DataArray], wanted: Option<&str>) -> Result<Piece> {
        let values = |parent: &str, name: Option<&str>| {
            let is_meant = |array: &&DataArray| array.parent == parent && name.is_none_or(|name| array.name == name);
            arrays.iter().find(is_meant).map_or(Ok(Vec::new()), |array| self.values(array))
        };
        let in_file = |message| damaged(self.path, message);
        let mut piece = Piece {
            points: points_from(&values("Points", None)?, 3).map_err(in_file)?,
            types: values("Cells", Some("types"))?.into_iter().map(|kind| kind as u8).collect(),
            global_ids: values("PointData", Some("GlobalNodeID"))?,
            ..Piece::default()
        };
        piece.add_cells(values("Cells", Some("connectivity"))?, &values("Cells", Some("offsets"))?).map_err(in_file)?;
        for (parent, cell_type) in POLYGONAL_CELLS {
            let ends = values(parent, Some("offsets"))?;
            piece.add_cells(values(parent, Some("connectivity"))?, &ends).map_err(in_file)?;
            piece.types.extend(ends.iter().map(|_| cell_type));
        }
        for array in arrays.iter().filter(|array| array.parent == "CellData" && ["", "1"].contains(&&*array.components))
        {
            if NumberType::new(&array.number_type, false).is_some() {
                piece.cell_arrays.push(MarkerArray { name: array.name.clone(), values: self.values(array)? });
            }
        }
        for array in arrays.iter().filter(|array| array.parent.ends_with("Data") && array.components == "3") {
            piece.vector_names.push(array.name.clone());
            if wanted == Some(&array.name) {
                piece.wanted_vectors = Some((self.values(array)?, array.parent == "CellData"));
            }
        }
        Ok(piece)
    }

    fn values(&self, array: &DataArray) -> Result<Vec<f64>> {
        let place = format!("line {}, array `{:.40}`", array.line, array.name);
        self.decode(array).map_err(|message| damaged(self.path, format!("{place}: {message}")))
    }

    fn decode(&self, array: &DataArray) -> std::result::Result<Vec<f64>, String> {
        let number_type = |name: &str| {
            NumberType::new(name, self.is_big_endian).ok_or_else(|| format!("`{name:.24}` is no type of number"))
        };
        let decoded;
        let data = match array.format.as_str() {
            "ascii" | "" => return parse_numbers(&array.text),
            "appended" if !self.is_appended_base64 => self.appended.get(array.offset..).unwrap_or_default(),
            format => {
                let text = if format == "appended" { self.appended_text(array.offset) } else { array.text.as_bytes() };
                decoded = decode_base64(text)?;
                &decoded
            }
        };
        let header = number_type(if self.header_type.is_empty() { "UInt32" } else { &self.header_type })?;
        let bytes = Packing { header, compressor: self.compressor.clone() }.unpack(data)?;
        Ok(number_type(&array.number_type)?.numbers(&bytes))
    }

    /// The base64 from `offset` up to the next array or the closing tag.
    fn appended_text(&self, offset: usize) -> &[u8] {
        let next = self.offsets.get(self.offsets.partition_point(|&other| other <= offset));
        let text = self.appended.get(offset..next.map_or(self.appended.len(), |&next| next)).unwrap_or_default();
        &text[..memchr::memchr(b'<', text).unwrap_or(text.len())]
    }
}
