//! Reads back the PVD, PVTU and VTU files that a run has written, and no others.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use robin_fsi_input::{Error, Result, read_bytes};

const MAX_FILE_BYTES: u64 = 8 << 30;

#[derive(Default)]
pub struct Frame {
    /// The deformed positions, three numbers a node.
    pub points: Vec<f64>,
    /// Each with its name, and one number or three a node.
    pub fields: Vec<(String, Vec<f64>)>,
    pub cells: Vec<u32>,
    pub dimension: usize,
    /// Of a rank's piece, each node's number in the whole.
    numbers: Vec<u32>,
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    Some(tag.try_get_attribute(name).ok()??.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}

fn damaged(path: &Path) -> Error {
    Error::in_file(path, "is not as robin-fsi wrote it")
        .help("put the original back, or remove the .pvd file beside it")
}

/// The time and the file of each frame; none if there is no such list.
pub fn read_series(path: &Path) -> Result<Vec<(f64, String)>> {
    let bytes = if path.exists() { read_bytes(path, MAX_FILE_BYTES)? } else { Vec::new() };
    let parse = || {
        let (mut reader, mut frames) = (Reader::from_str(str::from_utf8(&bytes).ok()?), Vec::new());
        loop {
            match reader.read_event().ok()? {
                Event::Empty(tag) if tag.name().0 == "DataSet" => {
                    let file = attribute(&tag, "file").filter(|file| !file.contains(['/', '\\']))?;
                    frames.push((attribute(&tag, "timestep")?.parse().ok()?, file));
                }
                Event::Eof => return Some(frames),
                _ => {}
            }
        }
    };
    parse().ok_or_else(|| damaged(path))
}

/// The files that hold the frame at `path`.
pub fn pieces(path: &Path) -> Result<Vec<PathBuf>> {
    if path.extension().is_none_or(|ending| ending != "pvtu") {
        return Ok(vec![path.to_owned()]);
    }
    let count = String::from_utf8_lossy(&read_bytes(path, MAX_FILE_BYTES)?).matches("<Piece ").count();
    Ok((0..count).map(|rank| path.with_extension("").join(format!("{rank}.vtu"))).collect())
}

impl Frame {
    pub fn read(path: &Path) -> Result<Self> {
        let read = |path: &PathBuf| Self::parse(&read_bytes(path, MAX_FILE_BYTES)?).ok_or_else(|| damaged(path));
        let mut pieces = pieces(path)?.iter().map(read).collect::<Result<Vec<_>>>()?;
        let whole =
            if pieces.iter().all(|piece| piece.numbers.is_empty()) { pieces.pop() } else { Self::join(&pieces) };
        whole.filter(|frame| frame.dimension > 0 && !frame.cells.is_empty()).ok_or_else(|| damaged(path))
    }

    /// It has the nodes in the order of one process, however many ranks there were.
    fn join(pieces: &[Self]) -> Option<Self> {
        let nodes = *pieces.iter().flat_map(|piece| &piece.numbers).max()? as usize + 1;
        if nodes > pieces.iter().map(Self::nodes).sum()
            || pieces.iter().any(|piece| piece.numbers.len() != piece.nodes())
        {
            return None;
        }
        let join = |list: &dyn Fn(&Self) -> Option<&Vec<f64>>| {
            let width = list(&pieces[0])?.len().checked_div(pieces[0].nodes()).filter(|&width| width > 0)?;
            let mut whole = vec![0.0; width * nodes];
            for piece in pieces {
                for (values, &number) in list(piece)?.chunks_exact(width).zip(&piece.numbers) {
                    whole[width * number as usize..][..width].copy_from_slice(values);
                }
            }
            Some(whole)
        };
        let field = |(index, (name, _)): (usize, &(String, _))| {
            Some((name.clone(), join(&|piece| Some(&piece.fields.get(index)?.1))?))
        };
        Some(Self {
            points: join(&|piece| Some(&piece.points))?,
            fields: pieces[0].fields.iter().enumerate().map(field).collect::<Option<_>>()?,
            cells: pieces
                .iter()
                .flat_map(|piece| piece.cells.iter().map(|&node| piece.numbers[node as usize]))
                .collect(),
            dimension: pieces.iter().map(|piece| piece.dimension).max()?,
            numbers: Vec::new(),
        })
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let mut frame = Self::default();
        let (mut reader, mut name) = (Reader::from_str(str::from_utf8(bytes).ok()?), None);
        loop {
            match reader.read_event().ok()? {
                Event::Start(tag) => name = attribute(&tag, "Name"),
                Event::Text(text) if let Some(name) = name.take() => {
                    frame.add(name, STANDARD.decode(text.trim()).ok()?.get(8..)?)
                }
                Event::Eof => break,
                _ => {}
            }
        }
        let nodes = frame.nodes();
        let fits =
            |values: &Vec<f64>| [nodes, 3 * nodes].contains(&values.len()) && values.iter().all(|v| v.abs() < 1e150);
        let is_sound = frame.displacement().len() == frame.points.len()
            && frame.cells.iter().all(|&node| (node as usize) < nodes)
            && frame.fields.iter().map(|field| &field.1).chain([&frame.points]).all(fits)
            && frame.points.len() == 3 * nodes;
        is_sound.then_some(frame)
    }

    fn add(&mut self, name: String, bytes: &[u8]) {
        let doubles = || bytes.as_chunks().0.iter().map(|&value| f64::from_le_bytes(value)).collect();
        let integers = || bytes.as_chunks().0.iter().map(|&value| u32::from_le_bytes(value)).collect();
        match name.as_str() {
            "Points" => self.points = doubles(),
            "connectivity" => self.cells = integers(),
            super::vtu::NODE_NUMBERS => self.numbers = integers(),
            "types" => {
                self.dimension =
                    bytes.first().map_or(0, |&kind| if kind == super::vtu::QUADRATIC_TRIANGLE { 2 } else { 3 })
            }
            "offsets" => {}
            _ => self.fields.push((name, doubles())),
        }
    }

    pub fn nodes(&self) -> usize {
        self.points.len() / 3
    }

    pub fn displacement(&self) -> &[f64] {
        self.fields.iter().find(|field| field.0 == "displacement").map_or(&[], |field| &field.1)
    }
}
