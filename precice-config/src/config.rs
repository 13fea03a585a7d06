//! A parsed configuration, and the changes to it that suit any coupling.

use crate::xml::{self, Element};
use crate::{Error, vocabulary};

/// A configuration as a tree of elements, each of which remembers its line.
#[derive(Debug, Clone)]
pub struct Config {
    pub(crate) root: Element,
}

impl Config {
    /// Reads `text`. Errors call it `file`.
    pub fn parse(file: &str, text: &str) -> Result<Self, Error> {
        let root = xml::parse(file, text)?;
        vocabulary::check_names("", &root)?;
        Ok(Self { root })
    }

    /// The configuration as text, with its comments.
    pub fn to_xml(&self) -> String {
        xml::write(&self.root)
    }

    /// Sets the folder in which participants find each other, relative to where each of them runs.
    pub fn set_exchange_directory(&mut self, folder: &str) {
        for connection in self.root.children.iter_mut().filter(|child| child.name.starts_with("m2n:")) {
            connection.set("exchange-directory", folder);
        }
    }

    /// Lets every participant look at the meshes that it receives.
    pub fn grant_mesh_access(&mut self) {
        let parts = self.root.children.iter_mut().flat_map(|participant| &mut participant.children);
        parts.filter(|part| part.name == "receive-mesh").for_each(|mesh| mesh.set("api-access", true));
    }

    /// Makes every exchange start from the data that its sender has, in place of zeros, as a restart needs.
    pub fn initialize_exchanges(&mut self) {
        let parts = self.root.children.iter_mut().flat_map(|scheme| &mut scheme.children);
        parts.filter(|part| part.name == "exchange").for_each(|exchange| exchange.set("initialize", true));
    }

    /// Whether every exchange starts from the data that its sender has.
    pub fn initializes_exchanges(&self) -> bool {
        self.root.children.iter().flat_map(|scheme| scheme.all("exchange")).all(|exchange| exchange.is_on("initialize"))
    }

    pub(crate) fn scheme_index(&self) -> Result<usize, Error> {
        let children = self.root.children.iter().enumerate();
        let mut schemes = children.filter(|(_, child)| child.name.starts_with("coupling-scheme:"));
        match (schemes.next(), schemes.next()) {
            (Some((index, _)), None) => Ok(index),
            (None, _) => Err(self.root.error("there is no coupling scheme", "add <coupling-scheme:parallel-explicit>")),
            (_, Some((_, second))) => Err(second.error("there is a second coupling scheme", "keep one")),
        }
    }

    pub(crate) fn scheme(&self) -> Result<&Element, Error> {
        Ok(&self.root.children[self.scheme_index()?])
    }

    pub(crate) fn scheme_mut(&mut self) -> Result<&mut Element, Error> {
        let index = self.scheme_index()?;
        Ok(&mut self.root.children[index])
    }
}
