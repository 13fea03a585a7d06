//! Error recovery, by which a `Document` shows all its faults at once.
//!
//! Serde stops at the first fault. So each fault is repaired in a copy of the tree, and the copy is read again:
//!
//! - An unknown key takes the name that it resembles, or is dropped.
//! - A wrong or missing value gives way to a placeholder, the number 1, which suits most keys.
//! - A key that does not take the placeholder is removed, and so is a table that cannot do without that key.

use serde::de::DeserializeOwned;

use crate::error::MAX_FAULTS;
use crate::fault::{Fault, FaultKind};
use crate::suggestion::closest;
use crate::tree::{Entry, Node, Origin, Value};

/// A fault may take three repairs: a placeholder, its removal, and the removal of its table.
const MAX_REPAIRS: usize = 3 * MAX_FAULTS;

/// The faulty key of a table is not searched for among more keys than this, because each costs a reading.
const MAX_SEARCHED_KEYS: usize = 32;

/// Reads `tree` as a `T`. Returns the value, unless the repairs have changed its meaning, and all faults.
pub fn deserialize<T: DeserializeOwned>(tree: &Node) -> (Option<T>, Vec<(Origin, Fault)>) {
    let mut recovery = Recovery { tree: tree.clone(), removed: Vec::new(), is_usable: true };
    let mut faults = Vec::new();
    for _ in 0..MAX_REPAIRS {
        let mut fault = match T::deserialize(&recovery.tree) {
            Ok(value) => return (recovery.is_usable.then_some(value), faults),
            Err(fault) => fault,
        };
        if let Some(key) = find_faulty_key::<T>(&recovery.tree, &fault) {
            fault.path.push(key);
        }
        let origin = recovery.origin_of(&fault);
        let repaired = recovery.repair(&fault, origin);
        if origin != Origin::Placeholder {
            faults.push((origin, fault));
        }
        if repaired.is_none() {
            break;
        }
    }
    (None, faults)
}

/// The copy of the tree that is being repaired.
struct Recovery {
    tree: Node,
    /// The paths of the keys that repairs have removed.
    removed: Vec<Vec<String>>,
    /// Whether the tree is still so close to the user's that further checks of its content make sense.
    is_usable: bool,
}

impl Recovery {
    /// Where the fault was written. A fault that an earlier repair has caused has the origin `Placeholder`.
    fn origin_of(&self, fault: &Fault) -> Origin {
        let node = self.tree.find_nearest(&fault.path);
        match &fault.kind {
            FaultKind::UnknownKey { key, .. } => match node.as_table().and_then(|table| table.get(key)) {
                Some(entry) => entry.key_origin,
                None => node.origin,
            },
            FaultKind::MissingKey(key) if self.removed.contains(&child_path(&fault.path, key)) => Origin::Placeholder,
            _ => node.origin,
        }
    }

    /// Changes the tree so that serde gets past `fault`. Returns `None` if nothing can be changed.
    fn repair(&mut self, fault: &Fault, origin: Origin) -> Option<()> {
        if origin == Origin::Placeholder {
            return self.remove(&fault.path);
        }
        match &fault.kind {
            FaultKind::UnknownKey { key, choices } => {
                self.rename(&fault.path, key, closest(key, choices)).or_else(|| self.remove(&fault.path))
            }
            FaultKind::MissingKey(key) => {
                // The root's required numbers are physical constants. A made-up key of another table may name a
                // boundary or a count, and would lead to faults that the user has not made.
                self.is_usable &= fault.path.is_empty();
                self.insert_placeholder(&child_path(&fault.path, key)).or_else(|| self.remove(&fault.path))
            }
            _ => self.insert_placeholder(self.enclosing_key(&fault.path)),
        }
    }

    /// Gives `key` of the table at `path` the name `new_key`. Drops it if there is no such name, or if that is taken.
    fn rename(&mut self, path: &[String], key: &str, new_key: Option<&str>) -> Option<()> {
        let table = self.tree.table_mut(path)?;
        let entry = table.remove(key)?;
        if let Some(new_key) = new_key {
            table.entry(new_key.to_owned()).or_insert(entry);
        }
        Some(())
    }

    fn insert_placeholder(&mut self, path: &[String]) -> Option<()> {
        let (key, parent) = path.split_last()?;
        let node = Node { value: Value::Integer(1), origin: Origin::Placeholder };
        self.tree.table_mut(parent)?.insert(key.clone(), Entry { key_origin: Origin::Placeholder, node });
        Some(())
    }

    fn remove(&mut self, path: &[String]) -> Option<()> {
        let path = self.enclosing_key(path);
        self.tree.remove(path)?;
        self.removed.push(path.to_vec());
        self.is_usable = false;
        Some(())
    }

    /// `path` without the list indices at its end, because a repair treats a list as a whole.
    fn enclosing_key<'a>(&self, mut path: &'a [String]) -> &'a [String] {
        while let [parent @ .., _] = path
            && self.tree.table(parent).is_none()
        {
            path = parent;
        }
        path
    }
}

fn child_path(path: &[String], key: &str) -> Vec<String> {
    [path, &[key.to_owned()]].concat()
}

/// The key that causes a fault which serde has reported for a whole table.
///
/// Serde copies the table of a tagged enum before it reads the values, so the path of a wrong value ends at the table.
/// The faulty key is the one that gives the same fault when the table holds nothing else but its tag.
fn find_faulty_key<T: DeserializeOwned>(tree: &Node, fault: &Fault) -> Option<String> {
    let table = tree.table(&fault.path)?;
    let names_its_key = matches!(fault.kind, FaultKind::UnknownKey { .. } | FaultKind::MissingKey(_));
    if names_its_key || table.len() > MAX_SEARCHED_KEYS {
        return None;
    }
    let fault_with_only = |kept: &[&str]| {
        let mut trial = tree.clone();
        trial.table_mut(&fault.path)?.retain(|key, _| kept.contains(&key.as_str()));
        T::deserialize(&trial).err()
    };
    // The tag is the first key that serde misses in an empty table.
    let FaultKind::MissingKey(tag) = fault_with_only(&[])?.kind else { return None };
    let mut candidates = [tag].into_iter().chain(table.keys().map(String::as_str));
    let faulty = candidates.find(|&key| fault_with_only(&[tag, key]).as_ref() == Some(fault))?;
    table.contains_key(faulty).then(|| faulty.to_owned())
}
