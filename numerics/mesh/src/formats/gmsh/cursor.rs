//! Reads the numbers of a Gmsh file for `reader.rs`, as text or binary, with errors that name the place.

use std::fmt::Display;
use std::path::Path;
use std::str::FromStr;

use robin_fsi_input::{Error, Result};

/// A position in a Gmsh file.
pub struct Cursor<'a> {
    path: &'a Path,
    bytes: &'a [u8],
    offset: usize,
    /// The offset at which the last value began, which errors name.
    value_start: usize,
    /// The name of the open section, without its `$`.
    pub section: String,
    pub binary: bool,
    pub big_endian: bool,
    /// Whether binary counts and tags have eight bytes, and not four.
    pub has_wide_counts: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(path: &'a Path, bytes: &'a [u8]) -> Self {
        Self {
            path,
            bytes,
            offset: 0,
            value_start: 0,
            section: String::new(),
            binary: false,
            big_endian: false,
            has_wide_counts: false,
        }
    }

    /// An error at the value that was read last.
    pub fn error(&self, message: impl Display) -> Error {
        let place = if self.binary {
            format!("byte {}", self.value_start)
        } else {
            format!("line {}", self.bytes[..self.value_start].iter().filter(|&&byte| byte == b'\n').count() + 1)
        };
        let section = if self.section.is_empty() { String::new() } else { format!(", in ${}", self.section) };
        Error::in_file(self.path, format!("{place}{section}: {message}"))
            .help("the file is cut short or damaged: save it again from Gmsh")
    }

    fn skip_space(&mut self) {
        self.offset = self.bytes.len() - self.bytes[self.offset..].trim_ascii_start().len();
        self.value_start = self.offset;
    }

    /// Skips white space, and reads up to and including the next byte that `ends` the value.
    fn take_until(&mut self, ends: impl Fn(&u8) -> bool) -> Option<&'a [u8]> {
        self.skip_space();
        let rest = &self.bytes[self.offset..];
        let length = rest.iter().position(ends).unwrap_or(rest.len());
        self.offset += (length + 1).min(rest.len());
        (length > 0).then(|| rest[..length].trim_ascii_end())
    }

    /// The next line that is not blank.
    pub fn line(&mut self) -> Option<&'a [u8]> {
        self.take_until(|&byte| byte == b'\n')
    }

    /// The next word as a number. Some numbers are text even in a binary file.
    pub fn text<T: FromStr>(&mut self, what: &str) -> Result<T> {
        let word = self.take_until(u8::is_ascii_whitespace).ok_or_else(|| self.error("the file ends early"))?;
        // Binary data may follow a line of text, so a Windows line ending is read as a whole.
        if word.len() < self.offset - self.value_start && self.bytes[self.offset - 1..].starts_with(b"\r\n") {
            self.offset += 1;
        }
        if let Ok(text) = std::str::from_utf8(word)
            && let Ok(number) = text.parse()
        {
            return Ok(number);
        }
        let shown = word[..word.len().min(24)].escape_ascii();
        Err(self.error(format!("expected {what}, found `{shown}`")))
    }

    /// The next `N` bytes, least significant first.
    fn little_endian_bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.value_start = self.offset;
        let mut bytes = *self.bytes[self.offset..].first_chunk().ok_or_else(|| self.error("the file ends early"))?;
        self.offset += N;
        if self.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub fn integer(&mut self) -> Result<i32> {
        if self.binary { self.little_endian_bytes().map(i32::from_le_bytes) } else { self.text("a whole number") }
    }

    /// A count or a tag.
    pub fn unsigned(&mut self) -> Result<u64> {
        match (self.binary, self.has_wide_counts) {
            (false, _) => self.text("a count or a tag"),
            (true, true) => self.little_endian_bytes().map(u64::from_le_bytes),
            (true, false) => self.little_endian_bytes().map(|bytes| u32::from_le_bytes(bytes).into()),
        }
    }

    pub fn real(&mut self) -> Result<f64> {
        if self.binary { self.little_endian_bytes().map(f64::from_le_bytes) } else { self.text("a number") }
    }

    pub fn point(&mut self) -> Result<[f64; 3]> {
        let point = [self.real()?, self.real()?, self.real()?];
        if point.iter().all(|x| x.is_finite()) { Ok(point) } else { Err(self.error("a coordinate is not finite")) }
    }

    /// Reads the line that closes the section. With `skip`, everything before that line is passed over.
    pub fn close_section(&mut self, skip: bool) -> Result<()> {
        let end = format!("$End{}", self.section);
        loop {
            match self.line() {
                Some(line) if line == end.as_bytes() => return Ok(()),
                Some(_) if skip => {}
                Some(_) => return Err(self.error(format!("expected {end}: the section's counts are wrong"))),
                None => return Err(self.error(format!("the file ends before {end}"))),
            }
        }
    }
}
