//! Reads back the PVD, PVTU and VTU files that a run has written. It does not read VTK files in general.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use robin_fsi_input::{Error, Result, read_bytes};

use super::vtk_names::{GLOBAL_NODE_NUMBERS, QUADRATIC_TRIANGLE};

const MAX_FILE_BYTES: u64 = 8 << 30;
/// A larger value counts as damage, since its square would overflow.
const MAX_VALUE: f64 = 1e150;

/// Returns the time and the file name of each frame in a PVD file. A missing file has no frames.
pub fn read_frame_list(path: &Path) -> Result<Vec<(f64, String)>> {
    if !path.exists() {
        return Ok(Vec::new());
    }
    parse_frame_list(&read_bytes(path, MAX_FILE_BYTES)?).ok_or_else(|| damaged(path))
}

fn parse_frame_list(bytes: &[u8]) -> Option<Vec<(f64, String)>> {
    let mut reader = Reader::from_str(str::from_utf8(bytes).ok()?);
    let mut frames = Vec::new();
    loop {
        match reader.read_event().ok()? {
            Event::Empty(tag) if tag.name().0 == "DataSet" => {
                let time = attribute(&tag, "timestep")?.parse().ok()?;
                let file_name = attribute(&tag, "file")?;
                if file_name.contains(['/', '\\']) {
                    return None;
                }
                frames.push((time, file_name));
            }
            Event::Eof => return Some(frames),
            _ => {}
        }
    }
}

/// The VTU files that hold the frame at `path`: the file itself, or the pieces of a PVTU file.
pub fn frame_pieces(path: &Path) -> Result<Vec<PathBuf>> {
    if path.extension().is_none_or(|extension| extension != "pvtu") {
        return Ok(vec![path.to_owned()]);
    }
    let count = String::from_utf8_lossy(&read_bytes(path, MAX_FILE_BYTES)?).matches("<Piece ").count();
    let folder = path.with_extension("");
    Ok((0..count).map(|rank| folder.join(format!("{rank}.vtu"))).collect())
}

/// The mesh and the fields of a participant at one time.
#[derive(Default)]
pub struct Frame {
    /// The deformed positions, three numbers a node.
    pub points: Vec<f64>,
    /// Each field has a name, and one number or three a node.
    pub fields: Vec<(String, Vec<f64>)>,
    /// The nodes of each quadratic cell, in VTK's order.
    pub cells: Vec<u32>,
    pub dimension: usize,
    /// In a rank's piece, each node's number in the whole mesh. A whole frame has none.
    global_numbers: Vec<u32>,
}

impl Frame {
    /// Reads a VTU file, or all pieces of a PVTU file.
    pub fn read(path: &Path) -> Result<Self> {
        let mut pieces = Vec::new();
        for piece_path in frame_pieces(path)? {
            let piece = Self::parse(&read_bytes(&piece_path, MAX_FILE_BYTES)?);
            pieces.push(piece.ok_or_else(|| damaged(&piece_path))?);
        }
        let is_whole = pieces.iter().all(|piece| piece.global_numbers.is_empty());
        let frame = if is_whole { pieces.pop() } else { Self::join(&pieces) };
        match frame {
            Some(frame) if frame.dimension > 0 && !frame.cells.is_empty() => Ok(frame),
            _ => Err(damaged(path)),
        }
    }

    pub fn node_count(&self) -> usize {
        self.points.len() / 3
    }

    /// The displacement, three numbers a node.
    pub fn displacement(&self) -> &[f64] {
        match self.fields.iter().find(|(name, _)| name == "displacement") {
            Some((_, values)) => values,
            None => &[],
        }
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let mut frame = Self::default();
        let mut reader = Reader::from_str(str::from_utf8(bytes).ok()?);
        let mut array_name = None;
        loop {
            match reader.read_event().ok()? {
                Event::Start(tag) => array_name = attribute(&tag, "Name"),
                Event::Text(text) if let Some(name) = array_name.take() => {
                    let bytes = STANDARD.decode(text.trim()).ok()?;
                    // The first eight bytes give the length.
                    frame.add_array(name, bytes.get(8..)?);
                }
                Event::Eof => break,
                _ => {}
            }
        }
        frame.is_consistent().then_some(frame)
    }

    fn add_array(&mut self, name: String, bytes: &[u8]) {
        let doubles = || bytes.as_chunks().0.iter().map(|&value| f64::from_le_bytes(value)).collect();
        let integers = || bytes.as_chunks().0.iter().map(|&value| u32::from_le_bytes(value)).collect();
        match name.as_str() {
            "Points" => self.points = doubles(),
            "connectivity" => self.cells = integers(),
            GLOBAL_NODE_NUMBERS => self.global_numbers = integers(),
            "types" => {
                self.dimension = match bytes.first() {
                    None => 0,
                    Some(&QUADRATIC_TRIANGLE) => 2,
                    Some(_) => 3,
                }
            }
            // All cells have the same number of nodes, so the offsets say nothing more.
            "offsets" => {}
            _ => self.fields.push((name, doubles())),
        }
    }

    /// Whether all arrays fit the number of nodes, and hold only values that can be drawn.
    fn is_consistent(&self) -> bool {
        let node_count = self.node_count();
        let is_sound = |values: &[f64]| {
            let has_right_length = values.len() == node_count || values.len() == 3 * node_count;
            has_right_length && values.iter().all(|value| value.abs() < MAX_VALUE)
        };
        self.points.len() == 3 * node_count
            && self.displacement().len() == self.points.len()
            && self.cells.iter().all(|&node| (node as usize) < node_count)
            && is_sound(&self.points)
            && self.fields.iter().all(|(_, values)| is_sound(values))
    }

    /// Joins the ranks' pieces. The nodes come in the order of a single process, however many ranks there were.
    fn join(pieces: &[Self]) -> Option<Self> {
        let highest_number = pieces.iter().flat_map(|piece| &piece.global_numbers).max()?;
        let node_count = *highest_number as usize + 1;
        let nodes_in_pieces: usize = pieces.iter().map(Self::node_count).sum();
        let are_all_numbered = pieces.iter().all(|piece| piece.global_numbers.len() == piece.node_count());
        if node_count > nodes_in_pieces || !are_all_numbered {
            return None;
        }
        let mut frame = Self {
            points: join_array(pieces, node_count, |piece| Some(&piece.points))?,
            dimension: pieces.iter().map(|piece| piece.dimension).max()?,
            ..Self::default()
        };
        for (index, (name, _)) in pieces[0].fields.iter().enumerate() {
            let values = join_array(pieces, node_count, |piece| Some(&piece.fields.get(index)?.1))?;
            frame.fields.push((name.clone(), values));
        }
        for piece in pieces {
            frame.cells.extend(piece.cells.iter().map(|&node| piece.global_numbers[node as usize]));
        }
        Some(frame)
    }
}

/// Joins the array of nodal values that `array_of` picks from each piece.
fn join_array(pieces: &[Frame], node_count: usize, array_of: impl Fn(&Frame) -> Option<&Vec<f64>>) -> Option<Vec<f64>> {
    let components = array_of(&pieces[0])?.len().checked_div(pieces[0].node_count())?;
    if components == 0 {
        return None;
    }
    let mut joined = vec![0.0; components * node_count];
    for piece in pieces {
        for (values, &node) in array_of(piece)?.chunks_exact(components).zip(&piece.global_numbers) {
            joined[components * node as usize..][..components].copy_from_slice(values);
        }
    }
    Some(joined)
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let attribute = tag.try_get_attribute(name).ok()??;
    let value = attribute.normalized_value(XmlVersion::Implicit1_0).ok()?;
    Some(value.into_owned())
}

fn damaged(path: &Path) -> Error {
    Error::in_file(path, "is not as robin-fsi wrote it")
        .help("put the original back, or remove the .pvd file beside it")
}
