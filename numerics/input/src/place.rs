//! A key of a document. Code that checks settings after they are parsed uses it to point at the faulty line.

use std::fmt::Display;

use crate::document::Document;
use crate::error::Error;
use crate::tree::Origin;

/// A key of a document, which the document may or may not give.
#[derive(Debug, Clone)]
pub struct Place<'a> {
    document: &'a Document,
    path: Vec<String>,
}

impl Document {
    /// The place of the root table, from which [`Place::at`] leads to every key.
    pub fn root(&self) -> Place<'_> {
        Place { document: self, path: Vec::new() }
    }
}

impl<'a> Place<'a> {
    /// The place of the key, or of the list index, `step` below this place.
    #[must_use]
    pub fn at(&self, step: impl Display) -> Self {
        let mut path = self.path.clone();
        path.push(step.to_string());
        Self { document: self.document, path }
    }

    pub fn document(&self) -> &'a Document {
        self.document
    }

    /// The dotted key.
    pub fn key(&self) -> String {
        self.path.join(".")
    }

    /// Whether the file or an override gives this key.
    pub fn is_given(&self) -> bool {
        self.document.tree().is_ok_and(|tree| tree.find(&self.path).is_some())
    }

    /// The keys of the table at this place. The list is empty if there is no such table.
    pub fn keys(&self) -> Vec<String> {
        let Ok(tree) = self.document.tree() else { return Vec::new() };
        match tree.table(&self.path) {
            Some(table) => table.keys().cloned().collect(),
            None => Vec::new(),
        }
    }

    /// An error at this key, or at the nearest of its parents that the document gives.
    pub fn error(&self, message: impl Display) -> Error {
        let origin = match self.document.tree() {
            Ok(tree) => tree.find_nearest(&self.path).origin,
            Err(_) => Origin::WholeFile,
        };
        self.document.error_at(origin, message)
    }
}
