//! Walks through an XML file for the XDMF, VTK and DOLFIN formats, with errors that name the line.

use std::borrow::Cow;
use std::fmt::Display;
use std::path::Path;
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use robin_fsi_input::Result;

use crate::files::damaged;

/// What the walk meets. An empty element has a start and an end.
pub enum Item<'a> {
    Start(Tag<'a>),
    Text(&'a str),
    End(&'a str),
}

/// A start tag.
pub struct Tag<'a> {
    start: &'a BytesStart<'a>,
    pub line: usize,
}

impl Tag<'_> {
    pub fn name(&self) -> &str {
        self.start.name().0
    }

    /// The value of the attribute `name`, which is empty if there is none.
    pub fn attribute(&self, name: &str) -> Cow<'_, str> {
        let mut attributes = self.start.attributes();
        let found = attributes.with_checks(false).flatten().find(|attribute| attribute.key.0 == name);
        found.and_then(|found| found.normalized_value(XmlVersion::Implicit1_0).ok()).unwrap_or_default()
    }

    /// The attribute `name` as a number. The error is a message.
    pub fn number<T: FromStr>(&self, name: &str) -> std::result::Result<T, String> {
        let value = self.attribute(name);
        value
            .trim()
            .parse()
            .map_err(|_| format!("<{:.40}> needs a number as `{name}`, and has `{value:.24}`", self.name()))
    }
}

/// Calls `visit` with each item of `bytes`, the content of the file at `path`. Its error is a message.
pub fn walk(path: &Path, bytes: &[u8], mut visit: impl FnMut(Item) -> std::result::Result<(), String>) -> Result<()> {
    let text = String::from_utf8_lossy(bytes);
    let mut reader = Reader::from_str(&text);
    reader.config_mut().expand_empty_elements = true;
    let mut depth = 0_usize;
    let mut line = 1;
    let mut counted_bytes = 0;
    loop {
        let position = (reader.buffer_position() as usize).clamp(counted_bytes, text.len());
        line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted_bytes..position]).count();
        counted_bytes = position;
        let at_line = |message: &dyn Display| damaged(path, format!("line {line}: {message}"));
        let outcome = match reader.read_event().map_err(|cause| at_line(&cause))? {
            Event::Start(start) => {
                depth += 1;
                visit(Item::Start(Tag { start: &start, line }))
            }
            Event::Text(text) => visit(Item::Text(&text)),
            Event::End(end) => {
                depth = depth.saturating_sub(1);
                visit(Item::End(end.name().0))
            }
            Event::Eof if depth > 0 => Err("the file ends early".to_owned()),
            Event::Eof => return Ok(()),
            _ => Ok(()),
        };
        outcome.map_err(|message| at_line(&message))?;
    }
}

/// The numbers that `text` lists. The error is a message.
pub fn parse_numbers(text: &str) -> std::result::Result<Vec<f64>, String> {
    text.split_ascii_whitespace()
        .map(|word| word.parse().map_err(|_| format!("`{word:.24}` is not a number")))
        .collect()
}
