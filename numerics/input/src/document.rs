//! A TOML settings file with its overrides. The participants, the built-in mesher and the driver read their settings
//! through it.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use crate::error::{Error, Result};
use crate::fault::Fault;
use crate::overrides::Override;
use crate::parsed::Parsed;
use crate::recovery;
use crate::text::read_text;
use crate::tree::{Node, Origin};

/// A parsed settings file, in which every value remembers the line, or the override, that it came from.
#[derive(Debug, Clone)]
pub struct Document {
    path: PathBuf,
    /// The parsed file, or its syntax error, which every attempt to read the settings returns.
    content: Result<Content>,
    overrides: Vec<Override>,
}

#[derive(Debug, Clone)]
struct Content {
    /// The file as it was written, with its text and comments.
    file: toml_edit::Document<String>,
    /// The values of the file, with the overrides applied.
    tree: Node,
}

impl Document {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self::new(path, read_text(path)?))
    }

    /// Parses `text`. Errors name `path` as its file.
    pub fn new(path: &Path, text: impl Into<String>) -> Self {
        let text = text.into();
        let content = match toml_edit::Document::parse(text.clone()) {
            Ok(file) => Ok(Content { tree: Node::from_file(file.as_table()), file }),
            Err(syntax) => Err(explain_syntax_error(path, &text, &syntax)),
        };
        Self { path: path.to_owned(), content, overrides: Vec::new() }
    }

    /// Returns the file's syntax error, if it has one.
    pub fn check_syntax(&self) -> Result<()> {
        self.content().map(drop)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Resolves a path that the file gives, which is relative to the file's folder.
    pub fn resolve(&self, path: &Path) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(path)
    }

    /// Sets or removes a key. A later override takes the place of an earlier one.
    pub fn apply(&mut self, change: Override) {
        if let Ok(Content { tree, .. }) = &mut self.content {
            let origin = Origin::Override(self.overrides.len());
            if let Some(value) = &change.value {
                tree.set(&change.key, Node::from_value(value, origin));
            } else if tree.has_key(&change.key) {
                tree.remove(&change.key);
            }
        }
        self.overrides.push(change);
    }

    /// Whether `change` would remove a key that the document has.
    pub fn loses(&self, change: &Override) -> bool {
        change.value.is_none() && self.tree().is_ok_and(|tree| tree.has_key(&change.key))
    }

    /// Reads the settings as a `T`, or reports all their faults.
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        self.parse_and(Ok)
    }

    /// Reads the settings, and hands them to `build` even if some keys are wrong, so that all faults show at once.
    pub fn parse_and<T: DeserializeOwned, R>(&self, build: impl FnOnce(T) -> Result<R>) -> Result<R> {
        self.parse_leniently()?.and_build(build)
    }

    /// Reads the settings as far as possible, so that the caller can go on and find more faults.
    pub fn parse_leniently<T: DeserializeOwned>(&self) -> Result<Parsed<T>> {
        let (value, mut faults) = recovery::deserialize(self.tree()?);
        faults.sort_by_key(|(origin, _)| *origin);
        let faults = faults.iter().map(|(origin, fault)| self.explain(*origin, fault)).reduce(Error::and);
        match value {
            Some(value) => Ok(Parsed { value, faults }),
            None => Err(faults.unwrap_or_else(|| Error::in_file(&self.path, "cannot be understood"))),
        }
    }

    /// Reads a part of the settings, and leaves the faults that it can pass over to the reading of the whole.
    pub fn skim<T: DeserializeOwned>(&self) -> Result<T> {
        Ok(self.parse_leniently()?.value)
    }

    /// The file's text with the overrides written in, for a copy of the case. Comments stay.
    pub fn edited_text(&self) -> Result<String> {
        let mut file = self.content()?.file.clone().into_mut();
        for change in &self.overrides {
            change.write_into(file.as_table_mut());
        }
        Ok(file.to_string())
    }

    fn content(&self) -> Result<&Content> {
        self.content.as_ref().map_err(Error::clone)
    }

    pub(crate) fn tree(&self) -> Result<&Node> {
        Ok(&self.content()?.tree)
    }

    /// An error that shows the line, or names the override, that `origin` stands for.
    pub(crate) fn error_at(&self, origin: Origin, message: impl Display) -> Error {
        match (origin, &self.content) {
            (Origin::Span { start, end }, Ok(content)) => {
                Error::in_text(&self.path.display().to_string(), content.file.raw(), start..end, message)
            }
            (Origin::Override(index), _) => Error::in_change(&self.overrides[index].label, &self.path, message),
            _ => Error::in_file(&self.path, message),
        }
    }

    fn explain(&self, origin: Origin, fault: &Fault) -> Error {
        let error = self.error_at(origin, fault);
        match fault.remedy() {
            Some(remedy) => error.help(remedy),
            None => error,
        }
    }
}

fn explain_syntax_error(path: &Path, text: &str, syntax: &toml_edit::TomlError) -> Error {
    let Some(span) = syntax.span() else { return Error::in_file(path, syntax.message()) };
    let around = text.as_bytes().get(span.start.saturating_sub(1)..span.start + 2);
    let error = Error::in_text(&path.display().to_string(), text, span, syntax.message());
    match around {
        Some([b'0'..=b'9', b',', b'0'..=b'9']) => error.help("write a number with a decimal point, as in 0.4"),
        _ => error,
    }
}
