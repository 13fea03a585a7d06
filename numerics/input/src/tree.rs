//! The parsed content of a settings file, in which every key and value knows where it was written.
//!
//! A `Document` builds the tree and applies its overrides to it. A path names a node by its steps from the root, each
//! of which is a key of a table or the index of a list item.

use std::collections::BTreeMap;
use std::ops::Range;

/// Where a key or a value was written. Faults are listed in the order of their origins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// The file as a whole, which is the origin of the root table.
    WholeFile,
    /// These bytes of the file.
    Span { start: usize, end: usize },
    /// The document's override with this index.
    Override(usize),
    /// Nowhere: error recovery made the value up.
    Placeholder,
}

#[derive(Debug, Clone)]
pub struct Node {
    pub value: Value,
    pub origin: Origin,
}

#[derive(Debug, Clone)]
pub enum Value {
    Boolean(bool),
    Integer(i64),
    Float(f64),
    String(String),
    /// A TOML date or time. No setting takes one, so its content is not kept.
    Datetime,
    List(Vec<Node>),
    Table(Table),
}

pub type Table = BTreeMap<String, Entry>;

/// The value of one key of a table.
#[derive(Debug, Clone)]
pub struct Entry {
    pub key_origin: Origin,
    pub node: Node,
}

impl Node {
    /// The tree of a whole parsed file.
    pub fn from_file(root: &toml_edit::Table) -> Self {
        let origin = Origin::WholeFile;
        Self { value: convert_table(root, origin), origin }
    }

    /// The tree of a parsed value. A part of it that has no span in the file gets the origin `inherited`.
    pub fn from_value(value: &toml_edit::Value, inherited: Origin) -> Self {
        let origin = origin_of(value.span(), inherited);
        let value = match value {
            toml_edit::Value::Boolean(flag) => Value::Boolean(*flag.value()),
            toml_edit::Value::Integer(number) => Value::Integer(*number.value()),
            toml_edit::Value::Float(number) => Value::Float(*number.value()),
            toml_edit::Value::String(text) => Value::String(text.value().clone()),
            toml_edit::Value::Datetime(_) => Value::Datetime,
            toml_edit::Value::Array(items) => {
                Value::List(items.iter().map(|item| Self::from_value(item, origin)).collect())
            }
            toml_edit::Value::InlineTable(table) => convert_table(table, origin),
        };
        Self { value, origin }
    }

    fn from_table(table: &toml_edit::Table, inherited: Origin) -> Self {
        let origin = origin_of(table.span(), inherited);
        Self { value: convert_table(table, origin), origin }
    }

    pub fn as_table(&self) -> Option<&Table> {
        match &self.value {
            Value::Table(table) => Some(table),
            _ => None,
        }
    }

    /// The value of the key `step`, or the list item with the index `step`.
    fn child(&self, step: &str) -> Option<&Self> {
        match &self.value {
            Value::Table(table) => Some(&table.get(step)?.node),
            Value::List(items) => items.get(step.parse::<usize>().ok()?),
            _ => None,
        }
    }

    fn child_mut(&mut self, step: &str) -> Option<&mut Self> {
        match &mut self.value {
            Value::Table(table) => Some(&mut table.get_mut(step)?.node),
            Value::List(items) => items.get_mut(step.parse::<usize>().ok()?),
            _ => None,
        }
    }

    /// The node at `path`.
    pub fn find(&self, path: &[String]) -> Option<&Self> {
        path.iter().try_fold(self, |node, step| node.child(step))
    }

    /// The node at `path`, or else the nearest of its parents that exists.
    pub fn find_nearest(&self, path: &[String]) -> &Self {
        let mut node = self;
        for step in path {
            match node.child(step) {
                Some(child) => node = child,
                None => break,
            }
        }
        node
    }

    /// The table at `path`.
    pub fn table(&self, path: &[String]) -> Option<&Table> {
        self.find(path)?.as_table()
    }

    pub fn table_mut(&mut self, path: &[String]) -> Option<&mut Table> {
        match &mut path.iter().try_fold(self, |node, step| node.child_mut(step))?.value {
            Value::Table(table) => Some(table),
            _ => None,
        }
    }

    /// Whether `keys` lead to a value through tables alone, as the key of an override must.
    pub fn has_key(&self, keys: &[String]) -> bool {
        let passes_only_tables = (0..keys.len()).all(|depth| self.table(&keys[..depth]).is_some());
        passes_only_tables && self.find(keys).is_some()
    }

    /// Puts `new` at `keys`. Whatever lies on the way and is no table gives way to one, with the origin of `new`.
    pub fn set(&mut self, keys: &[String], new: Self) {
        let Some((first, rest)) = keys.split_first() else {
            *self = new;
            return;
        };
        let origin = new.origin;
        let empty_table = || Self { value: Value::Table(Table::new()), origin };
        if self.as_table().is_none() {
            *self = empty_table();
        }
        if let Value::Table(table) = &mut self.value {
            let entry = table.entry(first.clone()).or_insert_with(|| Entry { key_origin: origin, node: empty_table() });
            if rest.is_empty() || entry.node.as_table().is_none() {
                entry.key_origin = origin;
            }
            entry.node.set(rest, new);
        }
    }

    /// Removes the key at `path` from its table.
    pub fn remove(&mut self, path: &[String]) -> Option<Entry> {
        let (key, parent) = path.split_last()?;
        self.table_mut(parent)?.remove(key)
    }
}

fn origin_of(span: Option<Range<usize>>, inherited: Origin) -> Origin {
    match (span, inherited) {
        // A span within an override counts the bytes of its own text, and not those of the file.
        (None, _) | (_, Origin::Override(_)) => inherited,
        (Some(Range { start, end }), _) => Origin::Span { start, end },
    }
}

fn convert_table(table: &dyn toml_edit::TableLike, origin: Origin) -> Value {
    let mut entries = Table::new();
    for (name, item) in table.iter() {
        let key_origin = origin_of(table.key(name).and_then(toml_edit::Key::span), origin);
        let node = match item {
            toml_edit::Item::None => continue,
            toml_edit::Item::Value(value) => Node::from_value(value, key_origin),
            toml_edit::Item::Table(inner) => Node::from_table(inner, key_origin),
            toml_edit::Item::ArrayOfTables(tables) => {
                let origin = origin_of(tables.span(), key_origin);
                let items = tables.iter().map(|inner| Node::from_table(inner, origin)).collect();
                Node { value: Value::List(items), origin }
            }
        };
        entries.insert(name.to_owned(), Entry { key_origin, node });
    }
    Value::Table(entries)
}
