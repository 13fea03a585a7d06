//! Reads the lists and dictionaries of one file of a `polyMesh`, as text or binary.
//!
//! Nothing is allocated from a count in the file: lists grow as their entries are read.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use robin_fsi_input::{Error, Result};

use crate::files::{damaged, line_at, read_file};

const PUNCTUATION: &[u8] = b"(){};";

/// A named dictionary, such as the header, a patch or a cell zone.
#[derive(Default)]
pub struct Entry {
    pub name: String,
    /// The first word of each value, by its keyword.
    pub words: HashMap<String, String>,
    pub cell_labels: Vec<u32>,
}

pub struct FoamFile {
    path: PathBuf,
    bytes: Vec<u8>,
    offset: usize,
    class: String,
    is_binary: bool,
    label_bytes: usize,
    scalar_bytes: usize,
}

impl FoamFile {
    /// Opens the file, and reads its header.
    pub fn open(path: &Path) -> Result<Self> {
        let bytes = read_file(path)?;
        let mut file = Self {
            path: path.to_owned(),
            bytes,
            offset: 0,
            class: String::new(),
            is_binary: false,
            label_bytes: 4,
            scalar_bytes: 8,
        };
        let mut header = file.entry(0)?.words;
        let architecture = header.remove("arch").unwrap_or_default();
        file.class = header.remove("class").unwrap_or_default();
        file.is_binary = header.get("format").is_some_and(|format| format == "binary");
        file.label_bytes = if architecture.contains("label=64") { 8 } else { 4 };
        file.scalar_bytes = if architecture.contains("scalar=32") { 4 } else { 8 };
        if file.is_binary && architecture.contains("MSB") {
            return Err(Error::in_file(path, "is big-endian").help("convert the mesh to ASCII with foamFormatConvert"));
        }
        Ok(file)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn error(&self, message: impl Display) -> Error {
        let place = if self.is_binary {
            format!("byte {}", self.offset)
        } else {
            format!("line {}", line_at(&self.bytes, self.offset))
        };
        damaged(&self.path, format!("{place}: {message}"))
    }

    /// The next byte behind white space and comments.
    fn peek(&mut self) -> Option<u8> {
        loop {
            let rest = self.bytes[self.offset..].trim_ascii_start();
            self.offset = self.bytes.len() - rest.len();
            let end: &[u8] = match rest {
                [b'/', b'/', ..] => b"\n",
                [b'/', b'*', ..] => b"*/",
                _ => return rest.first().copied(),
            };
            self.offset += memchr::memmem::find(&rest[2..], end).map_or(rest.len(), |length| 2 + length + end.len());
        }
    }

    /// Reads `symbol` if it comes next, and returns whether it did.
    fn accept(&mut self, symbol: u8) -> bool {
        let is_next = self.peek() == Some(symbol);
        self.offset += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, symbol: u8) -> Result<()> {
        if self.accept(symbol) { Ok(()) } else { Err(self.error(format!("expected `{}`", symbol as char))) }
    }

    /// The place of the next word, quoted string or sign of punctuation.
    fn token(&mut self) -> Result<std::ops::Range<usize>> {
        let first = self.peek().ok_or_else(|| self.error("the file ends early"))?;
        let rest = &self.bytes[self.offset..];
        let length = match first {
            b'"' => memchr::memchr(b'"', &rest[1..]).map(|length| length + 2),
            _ if PUNCTUATION.contains(&first) => Some(1),
            _ => rest.iter().position(|byte| byte.is_ascii_whitespace() || PUNCTUATION.contains(byte)),
        };
        let start = self.offset;
        self.offset += length.unwrap_or(rest.len());
        Ok(start..self.offset)
    }

    fn word(&mut self) -> Result<String> {
        let token = self.token()?;
        Ok(String::from_utf8_lossy(&self.bytes[token]).trim_matches('"').to_owned())
    }

    fn text_number<T: FromStr>(&mut self) -> Result<T> {
        let token = self.token()?;
        let word = String::from_utf8_lossy(&self.bytes[token]);
        word.parse()
            .map_err(|_| self.error(format!("expected a number, found `{:.24}`", word.escape_debug().to_string())))
    }

    /// The next `count` bytes, least significant first.
    fn bits(&mut self, count: usize) -> Result<u64> {
        let bytes = self.bytes[self.offset..].get(..count).ok_or_else(|| self.error("the file ends early"))?;
        let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
        self.offset += count;
        Ok(bits)
    }

    /// Reads `COUNT ( ITEM ... )`. In text the count may be missing, and in binary the brackets of an empty list.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count: Option<usize> = if self.peek() == Some(b'(') { None } else { Some(self.text_number()?) };
        if count == Some(0) && self.peek() != Some(b'(') {
            return Ok(Vec::new());
        }
        self.expect(b'(')?;
        let mut items = Vec::new();
        while count.map_or_else(|| self.peek() != Some(b')'), |count| items.len() < count) {
            items.push(item(self)?);
        }
        self.expect(b')')?;
        Ok(items)
    }

    /// A list of indices below `limit`.
    pub fn labels(&mut self, limit: usize) -> Result<Vec<u32>> {
        let label = |file: &mut Self| {
            let label: u64 = if file.is_binary { file.bits(file.label_bytes)? } else { file.text_number()? };
            if label < limit as u64 {
                Ok(label as u32)
            } else {
                Err(file.error(format!("the index {label} is too large")))
            }
        };
        // A list of equal entries may be written as `COUNT { ITEM }`. In a mesh, only a short one can be.
        let start = self.offset;
        if self.peek() != Some(b'(')
            && let count @ ..1000 = self.text_number::<usize>()?
            && self.accept(b'{')
        {
            let labels = vec![label(self)?; count];
            return self.expect(b'}').map(|()| labels);
        }
        self.offset = start;
        self.list(label)
    }

    pub fn points(&mut self) -> Result<Vec<[f64; 3]>> {
        self.list(|file| {
            let point = if file.is_binary {
                [file.binary_scalar()?, file.binary_scalar()?, file.binary_scalar()?]
            } else {
                file.expect(b'(')?;
                let point = [file.text_number()?, file.text_number()?, file.text_number()?];
                file.expect(b')')?;
                point
            };
            if point.iter().all(|x| x.is_finite()) { Ok(point) } else { Err(file.error("a coordinate is not finite")) }
        })
    }

    fn binary_scalar(&mut self) -> Result<f64> {
        let bits = self.bits(self.scalar_bytes)?;
        Ok(if self.scalar_bytes == 4 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) })
    }

    /// The corners of each face, of which there are at least three.
    pub fn faces(&mut self, point_count: usize) -> Result<Vec<Vec<u32>>> {
        let faces = if self.class == "faceCompactList" {
            let starts = self.labels(u32::MAX as usize)?;
            let corners = self.labels(point_count)?;
            let mut faces = Vec::new();
            for range in starts.windows(2) {
                let face = corners.get(range[0] as usize..range[1] as usize);
                faces
                    .push(face.ok_or_else(|| self.error("the offsets of the faces do not fit their points"))?.to_vec());
            }
            faces
        } else {
            self.list(|file| file.labels(point_count))?
        };
        match faces.iter().position(|face| face.len() < 3) {
            Some(index) => Err(damaged(&self.path, format!("face {index} has fewer than three points"))),
            None => Ok(faces),
        }
    }

    /// The file's list of dictionaries. Any `cellLabels` must be below `cell_count`.
    pub fn entries(&mut self, cell_count: usize) -> Result<Vec<Entry>> {
        self.list(|file| file.entry(cell_count))
    }

    fn entry(&mut self, cell_count: usize) -> Result<Entry> {
        let mut entry = Entry { name: self.word()?, ..Entry::default() };
        self.expect(b'{')?;
        while !self.accept(b'}') {
            let keyword = self.word()?;
            if keyword == "cellLabels" {
                if self.peek() == Some(b'L') {
                    // This word is `List<label>`.
                    self.token()?;
                }
                entry.cell_labels = self.labels(cell_count)?;
                self.expect(b';')?;
            } else {
                entry.words.insert(keyword, self.value()?);
            }
        }
        Ok(entry)
    }

    /// Reads a value up to its semicolon, or a dictionary up to its end, and returns its first word.
    fn value(&mut self) -> Result<String> {
        let first = self.word()?;
        let is_dictionary = first == "{";
        let mut depth = 0_usize;
        let mut word = first.clone();
        loop {
            match word.as_str() {
                "{" => depth += 1,
                "}" if is_dictionary && depth == 1 => return Ok(first),
                "}" => depth = depth.saturating_sub(1),
                ";" if depth == 0 => return Ok(first),
                _ => {}
            }
            word = self.word()?;
        }
    }
}
