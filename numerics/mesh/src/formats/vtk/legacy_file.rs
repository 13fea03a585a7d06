//! Reads a legacy `.vtk` file, as text or binary, in the versions up to 5.1.

use std::fmt::Display;
use std::path::Path;

use robin_fsi_input::{Error, Result};

use super::binary::NumberType;
use super::piece::{POLY_LINE, POLY_VERTEX, POLYGON, Piece, TRIANGLE_STRIP};
use crate::arrays::{as_index, points_from};
use crate::files::{damaged, line_at};
use crate::markers::MarkerArray;

pub const SIGNATURE: &[u8] = b"# vtk DataFile";

/// Of the arrays of vectors, only the `wanted` one is kept.
pub fn read(path: &Path, bytes: &[u8], wanted: Option<&str>) -> Result<Piece> {
    let mut reader = Reader { path, bytes, wanted, offset: 0, is_binary: false, data: None, piece: Piece::default() };
    // The first two lines are the version and a title.
    reader.line();
    reader.line();
    while let Some(words) = reader.words() {
        reader.read_section(&words)?;
    }
    Ok(reader.piece)
}

/// What the arrays of the current `CELL_DATA` or `POINT_DATA` lie on, and how many there are of those.
#[derive(Clone, Copy)]
struct DataSection {
    is_on_cells: bool,
    count: usize,
}

struct Reader<'a> {
    path: &'a Path,
    bytes: &'a [u8],
    wanted: Option<&'a str>,
    offset: usize,
    is_binary: bool,
    data: Option<DataSection>,
    piece: Piece,
}

impl<'a> Reader<'a> {
    fn error(&self, message: impl Display) -> Error {
        let offset = self.offset.saturating_sub(1);
        let place =
            if self.is_binary { format!("byte {offset}") } else { format!("line {}", line_at(self.bytes, offset)) };
        damaged(self.path, format!("{place}: {message}"))
    }

    fn line(&mut self) -> &'a [u8] {
        let rest = &self.bytes[self.offset..];
        let length = memchr::memchr(b'\n', rest).map_or(rest.len(), |end| end + 1);
        self.offset += length;
        rest[..length].trim_ascii()
    }

    fn skip_space(&mut self) {
        self.offset = self.bytes.len() - self.bytes[self.offset..].trim_ascii_start().len();
    }

    fn comes_next(&self, keyword: &str) -> bool {
        let next = self.bytes[self.offset..].trim_ascii_start().get(..keyword.len());
        next.is_some_and(|next| next.eq_ignore_ascii_case(keyword.as_bytes()))
    }

    /// The words of the next line that is not blank, behind any `METADATA`, which ends at a blank line.
    fn words(&mut self) -> Option<Vec<String>> {
        self.skip_space();
        while self.comes_next("METADATA") {
            while !self.line().is_empty() {}
            self.skip_space();
        }
        let words: Vec<String> =
            String::from_utf8_lossy(self.line()).split_whitespace().take(8).map(str::to_owned).collect();
        (!words.is_empty()).then_some(words)
    }

    fn count(&self, word: &str) -> Result<usize> {
        word.parse::<u32>().map(|count| count as usize).map_err(|_| self.error(format!("`{word:.24}` is no count")))
    }

    fn numbers(&mut self, count: usize, type_name: &str) -> Result<Vec<f64>> {
        let Some(number_type) = NumberType::new(type_name, true) else {
            let error = self.error(format!("arrays of the type `{type_name:.24}` are not supported"));
            return Err(error.help("save the mesh as a .vtu file"));
        };
        if self.is_binary {
            let bytes = self.bytes[self.offset..].get(..count.saturating_mul(number_type.bytes));
            let bytes = bytes.ok_or_else(|| self.error("the file ends early"))?;
            self.offset += bytes.len();
            return Ok(number_type.numbers(bytes));
        }
        (0..count).map(|_| self.text_number()).collect()
    }

    fn text_number(&mut self) -> Result<f64> {
        self.skip_space();
        let word = self.bytes[self.offset..].split(u8::is_ascii_whitespace).next().unwrap_or_default();
        self.offset += word.len();
        let word = String::from_utf8_lossy(word);
        word.parse().map_err(|_| self.error(format!("expected a number, found `{word:.24}`")))
    }

    fn read_section(&mut self, words: &[String]) -> Result<()> {
        let keyword = words[0].to_uppercase();
        let arguments: Vec<&str> = words[1..].iter().map(String::as_str).collect();
        let tuples = self.data.map_or(0, |data| data.count);
        match (keyword.as_str(), &arguments[..]) {
            ("ASCII" | "BINARY", []) => self.is_binary = keyword == "BINARY",
            ("DATASET", [kind]) if ["UNSTRUCTURED_GRID", "POLYDATA"].contains(&kind.to_uppercase().as_str()) => {}
            ("DATASET", [kind]) => {
                let error = self.error(format!("a dataset of the type {kind:.40} is not supported"));
                return Err(error.help("save it as an unstructured grid, in ParaView after the filter Append Datasets"));
            }
            ("POINTS", [count, kind]) => {
                let coordinates = self.numbers(3 * self.count(count)?, kind)?;
                self.piece.points = points_from(&coordinates, 3).map_err(|message| self.error(message))?;
            }
            ("CELLS" | "VERTICES" | "LINES" | "POLYGONS" | "TRIANGLE_STRIPS", [count, size]) => {
                self.read_cells(self.count(count)?, self.count(size)?)?;
                let types = [
                    ("VERTICES", POLY_VERTEX),
                    ("LINES", POLY_LINE),
                    ("POLYGONS", POLYGON),
                    ("TRIANGLE_STRIPS", TRIANGLE_STRIP),
                ];
                if let Some(&(_, cell_type)) = types.iter().find(|(name, _)| *name == keyword) {
                    self.piece.types.resize(self.piece.ends.len(), cell_type);
                }
            }
            ("CELL_TYPES", [count]) => {
                self.piece.types =
                    self.numbers(self.count(count)?, "int")?.into_iter().map(|kind| kind as u8).collect();
            }
            ("CELL_DATA" | "POINT_DATA", [count]) => {
                self.data = Some(DataSection { is_on_cells: keyword == "CELL_DATA", count: self.count(count)? });
            }
            ("SCALARS", [name, kind, width @ ..]) => {
                let width = self.count(width.first().unwrap_or(&"1"))?;
                if self.comes_next("LOOKUP_TABLE") {
                    self.words();
                }
                self.read_array(name, tuples, width, kind)?;
            }
            ("GLOBAL_IDS" | "PEDIGREE_IDS" | "EDGE_FLAGS", [_, kind]) => drop(self.numbers(tuples, kind)?),
            ("VECTORS" | "NORMALS", [name, kind]) => self.read_array(name, tuples, 3, kind)?,
            ("TENSORS6", [name, kind]) => self.read_array(name, tuples, 6, kind)?,
            ("TENSORS", [name, kind]) => self.read_array(name, tuples, 9, kind)?,
            ("TEXTURE_COORDINATES", [_, width, kind]) => drop(self.numbers(tuples * self.count(width)?, kind)?),
            ("COLOR_SCALARS", [_, width]) => drop(self.numbers(tuples * self.count(width)?, "unsigned_char")?),
            ("LOOKUP_TABLE", [_, size]) => drop(self.numbers(4 * self.count(size)?, "unsigned_char")?),
            ("FIELD", [_, count]) => (0..self.count(count)?).try_for_each(|_| self.read_field_array())?,
            _ => {
                return Err(
                    self.error(format!("`{:.40}` starts no known section", words.join(" ").escape_debug().to_string()))
                );
            }
        }
        Ok(())
    }

    /// From version 5.1 on, the cells have an array of offsets. Before, each cell began with its number of points.
    fn read_cells(&mut self, count: usize, size: usize) -> Result<()> {
        let (connectivity, ends) = if self.comes_next("OFFSETS") {
            let mut array = |length| match self.words().as_deref() {
                Some([_, kind]) => self.numbers(length, kind),
                _ => Err(self.error("expected OFFSETS and CONNECTIVITY, each with its type")),
            };
            let ends = array(count)?.into_iter().skip(1).collect();
            (array(size)?, ends)
        } else {
            let numbers = self.numbers(size, "int")?;
            let (mut connectivity, mut ends, mut rest) = (Vec::new(), Vec::new(), &numbers[..]);
            while let Some(&length) = rest.split_off_first() {
                let cell = as_index(length).and_then(|length| rest.split_off(..length));
                connectivity.extend(cell.ok_or_else(|| self.error("the last cell lacks points"))?);
                ends.push(connectivity.len() as f64);
            }
            (connectivity, ends)
        };
        self.piece.add_cells(connectivity, &ends).map_err(|message| self.error(message))
    }

    fn read_field_array(&mut self) -> Result<()> {
        match self.words().as_deref() {
            Some([name, width, tuples, kind]) => self.read_array(name, self.count(tuples)?, self.count(width)?, kind),
            _ => Err(self.error("expected an array's name, components, tuples and type")),
        }
    }

    fn read_array(&mut self, name: &str, tuples: usize, width: usize, kind: &str) -> Result<()> {
        let values = self.numbers(tuples * width, kind)?;
        match self.data {
            Some(data) if data.is_on_cells && width == 1 => {
                self.piece.cell_arrays.push(MarkerArray { name: name.replace("%20", " "), values });
            }
            Some(data) if width == 3 => {
                let name = name.replace("%20", " ");
                if self.wanted == Some(&name) {
                    self.piece.wanted_vectors = Some((values, data.is_on_cells));
                }
                self.piece.vector_names.push(name);
            }
            Some(_) if name == "GlobalNodeID" => self.piece.global_ids = values,
            _ => {}
        }
        Ok(())
    }
}
