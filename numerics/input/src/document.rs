//! A TOML file with overrides laid over it. Every value remembers the line, or the override, that it came from.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use toml_edit::{DocumentMut, Item, Key, TableLike, Value};

use crate::{Error, Result, mending, read_text, suggest};

/// A change to one key, from outside the file.
#[derive(Debug, Clone)]
pub struct Override {
    /// How the user wrote it, for messages.
    label: String,
    key: Vec<String>,
    /// `None` removes the key.
    value: Option<Value>,
}

impl Override {
    /// Sets the dotted `key`. A `value` that is no TOML counts as a string, so that words need no quotes.
    /// An empty one removes the key.
    pub fn set(label: &str, key: &str, value: &str) -> Result<Self> {
        let key = Key::parse(key).map_err(|_| {
            Error::new(format!("{label}: `{key}` is not a key")).help("join names with dots, as in fluid.mesh.file")
        })?;
        let is_empty = value.trim().is_empty();
        let value = value.trim().parse().unwrap_or_else(|_| match value.trim().parse::<f64>() {
            Ok(number) => number.into(),
            Err(_) => value.into(),
        });
        Ok(Self {
            label: label.to_owned(),
            key: key.iter().map(|k| k.get().to_owned()).collect(),
            value: (!is_empty).then_some(value),
        })
    }

    pub fn set_path(label: &str, key: &[&str], path: &Path) -> Self {
        Self::set_text(label, key, &path.to_string_lossy())
    }

    pub fn set_text(label: &str, key: &[&str], text: &str) -> Self {
        Self { label: label.to_owned(), value: Some(text.into()), ..Self::remove(key) }
    }

    pub fn set_list(label: &str, key: &[&str], items: &[String]) -> Self {
        Self { label: label.to_owned(), value: Some(items.iter().collect()), ..Self::remove(key) }
    }

    pub fn set_number(label: &str, key: &[&str], number: f64) -> Self {
        Self { label: label.to_owned(), value: Some(number.into()), ..Self::remove(key) }
    }

    pub fn set_flag(label: &str, key: &[&str], flag: bool) -> Self {
        Self { label: label.to_owned(), value: Some(flag.into()), ..Self::remove(key) }
    }

    pub fn remove(key: &[&str]) -> Self {
        Self { label: String::new(), key: key.iter().map(|&k| k.to_owned()).collect(), value: None }
    }

    /// The override as a line of TOML that starts at byte `offset`, so that its spans tell it from the file.
    fn padded(&self, offset: usize) -> String {
        let key: Vec<String> = self.key.iter().map(|k| Key::new(k).to_string()).collect();
        let value = self.value.clone().unwrap_or_else(|| false.into());
        format!("{}{}={value}", " ".repeat(offset), key.join("."))
    }
}

#[derive(Debug, Clone)]
pub struct Document {
    path: PathBuf,
    text: String,
    /// Each with its padded line.
    overrides: Vec<(Override, String)>,
}

impl Document {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self::new(path, read_text(path)?))
    }

    pub fn new(path: &Path, text: impl Into<String>) -> Self {
        Self { path: path.to_owned(), text: text.into(), overrides: Vec::new() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A path from the file, which is relative to the file's folder.
    pub fn resolve(&self, path: &Path) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(path)
    }

    pub fn apply(&mut self, change: Override) {
        let end = self.overrides.last().map_or(self.text.len(), |(_, line)| line.len());
        let line = change.padded(end + 1);
        self.overrides.push((change, line));
    }

    /// Whether `change` removes a key that is there.
    pub fn loses(&self, change: &Override) -> bool {
        let Ok(root) = self.merged().map(|root| DeValue::Table(root.into_inner())) else { return false };
        let found = change.key.iter().try_fold(&root, |value, step| value.get(step.as_str()).map(Spanned::get_ref));
        change.value.is_none() && found.is_some()
    }

    pub fn root(&self) -> Place<'_> {
        Place { document: self, key: Vec::new() }
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        self.parse_and(Ok)
    }

    /// Parses, and hands the value to `build` even if some keys are wrong, so that all faults show at once.
    pub fn parse_and<T: DeserializeOwned, R>(&self, build: impl FnOnce(T) -> Result<R>) -> Result<R> {
        self.parse_leniently()?.and_build(build)
    }

    /// Parses as far as possible, so that the caller can go on and find more faults.
    pub fn parse_leniently<T: DeserializeOwned>(&self) -> Result<Parsed<T>> {
        let (value, mut faults) = mending::read(self.merged()?);
        faults.sort_by_key(|fault| fault.span().map(|span| span.start));
        let faults = faults.iter().map(|fault| self.explain(fault)).reduce(Error::and);
        match value {
            Some(value) => Ok(Parsed { value, faults }),
            None => Err(faults.unwrap_or_else(|| Error::in_file(&self.path, "cannot be understood"))),
        }
    }

    /// Parses a part of the file, and leaves the faults that it can pass over to the parse of the whole.
    pub fn skim<T: DeserializeOwned>(&self) -> Result<T> {
        mending::read(self.merged()?).0.map_or_else(|| self.parse(), Ok)
    }

    /// The file's text with the overrides written in. Comments stay.
    pub fn edited_text(&self) -> Result<String> {
        let mut document: DocumentMut = self.text.parse().map_err(|fault| Error::in_file(&self.path, fault))?;
        for (change, _) in &self.overrides {
            edit(document.as_table_mut(), &change.key, change.value.as_ref());
        }
        Ok(document.to_string())
    }

    fn merged(&self) -> Result<Spanned<DeTable<'_>>> {
        let mut root = DeTable::parse(&self.text).map_err(|fault| self.explain(&fault))?;
        for (change, line) in &self.overrides {
            let patch = DeTable::parse(line).map_err(|fault| self.explain(&fault))?;
            merge(root.get_mut(), patch.into_inner(), change.key.len(), change.value.is_none());
        }
        Ok(root)
    }

    fn error_at(&self, span: Range<usize>, message: impl Display) -> Error {
        let from_override = self.overrides.iter().find(|(_, line)| span.start <= line.len());
        match from_override {
            Some((change, _)) if span.start > self.text.len() => Error::in_change(&change.label, &self.path, message),
            _ if span == (0..0) => Error::in_file(&self.path, message),
            _ => Error::in_text(&self.path.display().to_string(), &self.text, span, message),
        }
    }

    /// Rewords serde's messages.
    fn explain(&self, fault: &toml::de::Error) -> Error {
        let (message, span) = (fault.message(), fault.span().unwrap_or(0..0));
        let (kind, names) = mending::dissect(message);
        let mut quoted = names.into_iter();
        match (kind, quoted.next()) {
            ("unknown field", Some(key)) => {
                self.error_at(span, format!("unknown key `{key}`")).help(suggest(key, quoted))
            }
            ("unknown variant", Some(word)) => {
                self.error_at(span, format!("unknown value `{word}`")).help(suggest(word, quoted))
            }
            ("missing field", Some(key)) => {
                self.error_at(span, format!("the key `{key}` is missing")).help(format!("add `{key} = ...`"))
            }
            _ => self.error_at(span, message),
        }
    }
}

/// The typed content of a document, in which each wrong value has been replaced by a stand-in.
pub struct Parsed<T> {
    pub value: T,
    /// The faults of the keys that were corrected, dropped or given a stand-in.
    pub faults: Option<Error>,
}

impl<T> Parsed<T> {
    /// Hands the value to `build` even if some keys are wrong, and reports the faults of both steps together.
    pub fn and_build<R>(self, build: impl FnOnce(T) -> Result<R>) -> Result<R> {
        match (self.faults, build(self.value)) {
            (None, outcome) => outcome,
            (Some(faults), Ok(_)) => Err(faults),
            // A fault of a stand-in would only mislead, so only those at other places are added.
            (Some(faults), Err(later)) => Err(faults.and_elsewhere(later)),
        }
    }
}

/// Lays `patch`, a chain of `depth` tables with one key each, over `table`.
fn merge<'i>(table: &mut DeTable<'i>, patch: DeTable<'i>, depth: usize, remove: bool) {
    for (key, value) in patch {
        match (table.get_mut(&key).map(Spanned::get_mut), value.get_ref()) {
            (Some(DeValue::Table(inner)), DeValue::Table(deeper)) if depth > 1 => {
                merge(inner, deeper.clone(), depth - 1, remove);
            }
            _ if remove && depth > 1 => {}
            _ => {
                table.remove(&key);
                if !remove {
                    table.insert(key, value);
                }
            }
        }
    }
}

fn edit(table: &mut dyn TableLike, key: &[String], value: Option<&Value>) {
    match (key, value) {
        ([], _) => {}
        ([last], None) => drop(table.remove(last)),
        ([last], Some(value)) => match table.get_mut(last).and_then(Item::as_value_mut) {
            Some(old) => *old = value.clone(),
            None => drop(table.insert(last, Item::Value(value.clone()))),
        },
        ([first, rest @ ..], _) => {
            if value.is_some() && !table.get(first).is_some_and(Item::is_table_like) {
                table.insert(first, Item::Value(toml_edit::InlineTable::new().into()));
            }
            if let Some(inner) = table.get_mut(first).and_then(Item::as_table_like_mut) {
                edit(inner, rest, value);
            }
        }
    }
}

/// A key of a document, for errors that are found after parsing.
#[derive(Debug, Clone)]
pub struct Place<'a> {
    document: &'a Document,
    key: Vec<String>,
}

impl<'a> Place<'a> {
    /// The key, or array index, `step` below this one.
    #[must_use]
    pub fn at(&self, step: impl Display) -> Self {
        let mut key = self.key.clone();
        key.push(step.to_string());
        Self { document: self.document, key }
    }

    pub fn document(&self) -> &'a Document {
        self.document
    }

    /// The dotted key.
    pub fn key(&self) -> String {
        self.key.join(".")
    }

    /// Whether the file or an override gives this key.
    pub fn is_given(&self) -> bool {
        let key: Vec<&str> = self.key.iter().map(String::as_str).collect();
        self.document.loses(&Override::remove(&key))
    }

    /// The keys of the table at this place. The list is empty if there is no such table.
    pub fn keys(&self) -> Vec<String> {
        let Ok(root) = self.document.merged() else { return Vec::new() };
        let root = DeValue::Table(root.into_inner());
        let mut value = &root;
        for step in &self.key {
            let index = step.parse::<usize>().ok();
            let Some(next) = value.get(step.as_str()).or_else(|| value.get(index?)) else { return Vec::new() };
            value = next.get_ref();
        }
        match value {
            DeValue::Table(table) => table.keys().map(|key| key.get_ref().to_string()).collect(),
            _ => Vec::new(),
        }
    }

    /// An error at this key, or at its nearest parent that the file has.
    pub fn error(&self, message: impl Display) -> Error {
        let Ok(root) = self.document.merged() else { return Error::in_file(&self.document.path, message) };
        let root = DeValue::Table(root.into_inner());
        let (mut value, mut span) = (&root, 0..0);
        for step in &self.key {
            let index = step.parse::<usize>().ok();
            let Some(next) = value.get(step.as_str()).or_else(|| value.get(index?)) else { break };
            (value, span) = (next.get_ref(), next.span());
        }
        self.document.error_at(span, message)
    }
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;
    use crate::Positive;

    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(deny_unknown_fields)]
    struct Outer {
        density: Positive,
        inner: Option<Box<Outer>>,
    }

    fn document(text: &str, changes: &[(&str, &str)]) -> Document {
        let mut document = Document::new(Path::new("case.toml"), text);
        for (key, value) in changes {
            document.apply(Override::set(&format!("--set {key}"), key, value).unwrap());
        }
        document
    }

    fn fault(text: &str, changes: &[(&str, &str)]) -> String {
        document(text, changes).parse::<Outer>().unwrap_err().to_string()
    }

    #[test]
    fn errors_keep_the_files_line_under_overrides() {
        let message = fault("# é\n\n[inner]\ndensty = 1\n", &[("density", "2")]);
        assert!(message.contains("case.toml:4") && message.contains("did you mean `density`?"), "{message}");
        assert!(fault("\ndensity = -1", &[]).contains("case.toml:2"));
    }

    #[test]
    fn errors_name_the_override_at_fault() {
        let message = fault("density = 1", &[("density", "2"), ("inner.density", "0")]);
        assert!(message.starts_with("--set inner.density: expected a positive number"), "{message}");
    }

    #[test]
    fn the_edited_text_parses_to_the_same_values() {
        let changes = [("density", ".5"), ("inner.inner.density", "3e2")];
        let changed = document("density = 1 # kept\n[inner]\ndensity = 7\n", &changes);
        let parsed: Outer = changed.parse().unwrap();
        assert_eq!(parsed.density, Positive(0.5));
        assert_eq!(document(&changed.edited_text().unwrap(), &[]).parse::<Outer>().unwrap(), parsed);
    }
}
