//! A change to one key from outside the file, such as `--set` on the command line. `Document::apply` takes it.

use std::path::Path;

use toml_edit::{InlineTable, Item, Key, TableLike, Value};

use crate::error::{Error, Result};

/// A new value for one key, or the removal of that key.
#[derive(Debug, Clone)]
pub struct Override {
    /// How the user wrote the override. Errors begin with it.
    pub(crate) label: String,
    pub(crate) key: Vec<String>,
    /// `None` removes the key.
    pub(crate) value: Option<Value>,
}

impl Override {
    /// Sets the dotted `key` to a `value` that the user has typed.
    ///
    /// A value that is no TOML counts as a string, so that words need no quotes. An empty value removes the key.
    pub fn set(label: &str, key: &str, value: &str) -> Result<Self> {
        let Ok(steps) = Key::parse(key) else {
            let error = Error::new(format!("{label}: `{key}` is not a key"));
            return Err(error.help("join names with dots, as in fluid.mesh.file"));
        };
        let steps: Vec<&str> = steps.iter().map(Key::get).collect();
        Ok(Self::new(label, &steps, parse_value(value)))
    }

    pub fn set_path(label: &str, key: &[&str], path: &Path) -> Self {
        Self::set_text(label, key, &path.to_string_lossy())
    }

    pub fn set_text(label: &str, key: &[&str], text: &str) -> Self {
        Self::new(label, key, Some(text.into()))
    }

    pub fn set_list(label: &str, key: &[&str], items: &[String]) -> Self {
        Self::new(label, key, Some(items.iter().collect()))
    }

    pub fn set_number(label: &str, key: &[&str], number: f64) -> Self {
        Self::new(label, key, Some(number.into()))
    }

    pub fn set_flag(label: &str, key: &[&str], flag: bool) -> Self {
        Self::new(label, key, Some(flag.into()))
    }

    pub fn remove(key: &[&str]) -> Self {
        Self::new("", key, None)
    }

    fn new(label: &str, key: &[&str], value: Option<Value>) -> Self {
        Self { label: label.to_owned(), key: key.iter().map(|&step| step.to_owned()).collect(), value }
    }

    /// Makes this change in the root table of a file that keeps its comments and layout.
    pub(crate) fn write_into(&self, root: &mut dyn TableLike) {
        let Some((last, parents)) = self.key.split_last() else { return };
        let mut table = root;
        for step in parents {
            if self.value.is_some() && !table.get(step).is_some_and(Item::is_table_like) {
                table.insert(step, Item::Value(InlineTable::new().into()));
            }
            match table.get_mut(step).and_then(Item::as_table_like_mut) {
                Some(inner) => table = inner,
                None => return,
            }
        }
        let Some(value) = self.value.clone() else {
            table.remove(last);
            return;
        };
        if let Some(old) = table.get_mut(last).and_then(Item::as_value_mut) {
            // Writing in place keeps the comment above the key.
            *old = value;
        } else {
            table.insert(last, Item::Value(value));
        }
    }
}

fn parse_value(text: &str) -> Option<Value> {
    let trimmed = text.trim();
    if trimmed.is_empty() {
        None
    } else if let Ok(value) = trimmed.parse::<Value>() {
        Some(value)
    } else if let Ok(number) = trimmed.parse::<f64>() {
        // TOML refuses numbers such as `.5` and `5.`.
        Some(number.into())
    } else {
        Some(text.into())
    }
}
