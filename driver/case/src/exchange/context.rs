//! What an exchange is built from, and the checks that all coupling schemes share.

use std::fmt::Display;

use precice_config::{DirichletNeumannCoupling, ParticipantConfig};
use robin_fsi_common::Setup;
use robin_fsi_common::settings::Coupling;
use robin_fsi_input::{Document, Error, Place, Result, suggest};

use crate::coupling_config::CouplingConfig;

/// A built participant with its `[coupling]` table and the XML.
pub struct ExchangeContext<'a> {
    pub document: &'a Document,
    pub setup: &'a Setup,
    pub settings: &'a Coupling,
    pub config: &'a CouplingConfig,
}

impl ExchangeContext<'_> {
    /// The place of `key` in the `[coupling]` table.
    pub fn place(&self, key: &str) -> Place<'_> {
        self.document.root().at("coupling").at(key)
    }

    /// An error at `key` of the `[coupling]` table.
    pub fn error(&self, key: &str, message: impl Display) -> Error {
        self.place(key).error(message)
    }

    /// Refuses a participant, a mesh or data that the settings name, but that the XML does not give to `participant`.
    pub fn check_names(&self, participant: &ParticipantConfig, data_names: &[&str]) -> Result<()> {
        let xml = self.config.path.display();
        let own_name = &participant.name;
        if let Some(name) = &self.settings.participant
            && name != own_name
        {
            let message = format!("in {xml}, `{name}` is not the {}", self.setup.role.name());
            return Err(self.error("participant", message).help(format!("name {own_name}")));
        }
        if let Some(mesh) = self.settings.meshes.keys().find(|mesh| !participant.meshes.contains(mesh)) {
            let message = format!("in {xml}, {own_name} provides no mesh `{mesh}`");
            return Err(self.place("meshes").at(mesh).error(message).help(suggest(mesh, &participant.meshes)));
        }
        if let Some(name) = self.settings.data.keys().find(|name| !data_names.contains(&name.as_str())) {
            let message = format!("in {xml}, {own_name} exchanges no `{name}`");
            return Err(self.place("data").at(name).at("flip").error(message).help(suggest(name, data_names)));
        }
        Ok(())
    }

    /// Makes the checks that every exchange of loads and motion needs, with or without dashpots.
    pub fn check_loads_and_motion(&self, coupling: &DirichletNeumannCoupling) -> Result<()> {
        let accesses = coupling.reads.iter().chain(&coupling.writes);
        let data_names: Vec<&str> = accesses.map(|access| &*access.data).collect();
        self.check_names(&coupling.member, &data_names)?;
        if self.setup.grid.dimension == 3 && self.settings.thickness.is_some() {
            return Err(self.error("thickness", "only a 2D mesh has a thickness").help("remove this key"));
        }
        Ok(())
    }

    /// Refuses flipped signs and substeps, which a scheme with a Robin condition cannot have.
    pub fn check_suits_robin_condition(&self) -> Result<()> {
        if self.settings.data.values().any(|data| data.flip) {
            return Err(self.error("data", "the signs of the Robin exchange are fixed").help("remove the flip"));
        }
        self.refuse_substeps()
    }

    pub fn refuse_substeps(&self) -> Result<()> {
        if self.setup.settings.time.step.is_some() {
            let error = self.document.root().at("time").at("step").error("the Robin exchange takes one step a window");
            return Err(error.help("remove this key, and set time.window"));
        }
        Ok(())
    }

    /// The error for a mesh that does not have the XML's number of dimensions. `other_remedy` ends its help.
    pub fn wrong_dimensions(&self, xml_dimensions: usize, other_remedy: &str) -> Error {
        let own = self.setup.grid.dimension;
        let message =
            format!("the mesh is {own}D, and {} couples {xml_dimensions}D meshes", self.config.path.display());
        let help = format!("set dimensions=\"{own}\" on the meshes there{other_remedy}");
        self.document.root().at("mesh").at("file").error(message).help(help)
    }

    /// The thickness on which the exchanged forces of a 2D participant act.
    pub fn thickness(&self) -> f64 {
        self.settings.thickness.map_or(1.0, |thickness| thickness.0)
    }

    /// The value of `coupling.relaxation`, if it is given.
    pub fn relaxation(&self) -> Result<Option<f64>> {
        let Some(relaxation) = self.settings.relaxation else { return Ok(None) };
        if relaxation.0 > 1.0 {
            return Err(self
                .error("relaxation", "a relaxation above 1 amplifies")
                .help("give at most 1; 0.5 is usual"));
        }
        Ok(Some(relaxation.0))
    }
}
