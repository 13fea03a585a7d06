//! Reads, checks and writes `precice-config.xml`, the configuration of the [preCICE](https://precice.org) coupling
//! library.
//!
//! [`Config::parse`] takes any preCICE 3 configuration. [`Config::robin_coupling`] checks that it describes the
//! averaged Robin exchange of robin-fsi, and refuses whatever would silently change that scheme.
//! [`Config::dirichlet_neumann_coupling`] works out one participant's part in a Dirichlet-Neumann coupling.
//!
//! ```
//! use precice_config::Config;
//!
//! let text = r#"<precice-configuration>
//!   <coupling-scheme:parallel-explicit>
//!     <time-window-size value="0.1" />
//!     <max-time value="2" />
//!   </coupling-scheme:parallel-explicit>
//! </precice-configuration>"#;
//! let mut config = Config::parse("precice-config.xml", text)?;
//! config.set_window(0.5);
//! assert_eq!(config.schedule()?.windows(), 4);
//! assert!(config.to_xml().contains(r#"<time-window-size value="0.5" />"#));
//! # Ok::<(), precice_config::Error>(())
//! ```
#![warn(missing_docs)]

mod deprecated;
mod dirichlet_neumann;
mod error;
mod iteration;
mod participant;
mod robin;
mod schedule;
mod serial;
mod vocabulary;
mod xml;

#[allow(deprecated)]
pub use deprecated::*;
pub use dirichlet_neumann::{DataAccess, DirichletNeumannCoupling, Quantity, QuantityLookup};
pub use error::Error;
pub use iteration::Iteration;
pub use participant::{ParticipantConfig, Windows};
pub use robin::{Data, Mapping, RobinCoupling, RobinParticipant, Role};
pub use schedule::Schedule;
use xml::Element;

/// A configuration as a tree of elements, each of which remembers its line.
#[derive(Debug, Clone)]
pub struct Config {
    root: Element,
}

impl Config {
    /// Reads `text`. Errors call it `file`.
    pub fn parse(file: &str, text: &str) -> Result<Self, Error> {
        let root = xml::parse(file, text)?;
        vocabulary::check(&root)?;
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

    /// Whether every exchange does.
    pub fn initializes_exchanges(&self) -> bool {
        self.root.children.iter().flat_map(|scheme| scheme.all("exchange")).all(|exchange| exchange.is_on("initialize"))
    }

    fn scheme_index(&self) -> Result<usize, Error> {
        let children = self.root.children.iter().enumerate();
        let mut schemes = children.filter(|(_, child)| child.name.starts_with("coupling-scheme:"));
        match (schemes.next(), schemes.next()) {
            (Some((index, _)), None) => Ok(index),
            (None, _) => Err(self.root.error("there is no coupling scheme", "add <coupling-scheme:parallel-explicit>")),
            (_, Some((_, second))) => Err(second.error("there is a second coupling scheme", "keep one")),
        }
    }

    fn scheme(&self) -> Result<&Element, Error> {
        Ok(&self.root.children[self.scheme_index()?])
    }

    fn scheme_mut(&mut self) -> Result<&mut Element, Error> {
        let index = self.scheme_index()?;
        Ok(&mut self.root.children[index])
    }
}
