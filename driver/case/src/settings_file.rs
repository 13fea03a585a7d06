//! A `fluid.toml` or a `solid.toml`: first as a document with the overrides applied, and then as typed settings.

use std::path::Path;

use precice_config::Role;
use robin_fsi_common::settings::{CommonSettings, Solver};
use robin_fsi_common::{Communicator, InterfaceMode, Setup};
use robin_fsi_fluid::FluidSettings;
use robin_fsi_input::{Document, Parsed, Result, suggest};
use robin_fsi_solid::SolidSettings;

use crate::adapter_config::apply_adapter_config;
use crate::change::Change;
use crate::xml_key::XML_ONLY_COUPLING_KEYS;

/// A settings file whose keys are known, but not yet their meaning.
pub struct SettingsDocument {
    role: Role,
    pub document: Document,
    /// The names in the file's own `[define]` table.
    defined_names: Vec<String>,
    /// The labels of the changes that have removed a key from this file.
    removals: Vec<String>,
}

impl SettingsDocument {
    /// Reads the file, and applies the adapter configuration beside it and the `changes` that are not for the XML.
    pub fn read(role: Role, path: &Path, changes: &[Change]) -> Result<Self> {
        let mut document = Document::read(path)?;
        document.check_syntax()?;
        refuse_keys_of_xml(&document)?;
        let defined_names = document.root().at("define").keys();
        apply_adapter_config(&mut document)?;
        let mut file = Self { role, document, defined_names, removals: Vec::new() };
        for change in changes.iter().filter(|change| change.xml_key().is_none()) {
            file.apply(change)?;
        }
        Ok(file)
    }

    pub fn apply(&mut self, change: &Change) -> Result<()> {
        if let Some(key_change) = change.override_for(self.role)? {
            if self.document.loses(&key_change) {
                self.removals.push(change.label.clone());
            }
            self.document.apply(key_change);
        }
        Ok(())
    }

    /// Gives the keys their types. This is the only place where a run parses a participant's settings.
    pub fn parse(self) -> Result<SettingsFile> {
        let (settings, faults) = match self.role {
            Role::Fluid => {
                let Parsed { value, faults } = self.document.parse_leniently()?;
                (ParticipantSettings::Fluid(value), faults)
            }
            Role::Solid => {
                let Parsed { value, faults } = self.document.parse_leniently()?;
                (ParticipantSettings::Solid(value), faults)
            }
        };
        let common = settings.common();
        Ok(SettingsFile {
            role: self.role,
            document: self.document,
            common,
            parsed: Parsed { value: settings, faults },
        })
    }
}

fn refuse_keys_of_xml(document: &Document) -> Result<()> {
    for key in XML_ONLY_COUPLING_KEYS {
        let place = document.root().at("coupling").at(key);
        if place.is_given() {
            let help = format!(
                "run with --set coupling.{key}=..., and copy the XML from the output folder's case/ to keep it"
            );
            return Err(place.error("the XML states this, for all participants").help(help));
        }
    }
    Ok(())
}

/// Refuses a change that would do nothing in any of the `files`, as one with a misspelt name would. That is the
/// removal of a key that no file has, or a value for a name that no `[define]` table has.
pub fn check_has_effect(change: &Change, files: &[&SettingsDocument]) -> Result<()> {
    let concerned = || files.iter().filter(|file| change.key_in_file(file.role).is_some());
    let key = files.iter().find_map(|file| change.key_in_file(file.role)).unwrap_or_default();
    if let Some(name) = key.strip_prefix("define.") {
        let known_names: Vec<&String> = concerned().flat_map(|file| &file.defined_names).collect();
        if !known_names.iter().any(|known| *known == name) {
            return Err(change.error(format!("no [define] table has `{name}`")).help(suggest(name, known_names)));
        }
    }
    let is_removal = change.value.trim().is_empty();
    if is_removal && !concerned().any(|file| file.removals.contains(&change.label)) {
        return Err(change.error("there is no such key to remove").help("check its spelling, or give it a value"));
    }
    Ok(())
}

/// A parsed settings file. If some keys are wrong, the others are still usable, so that all faults can show at once.
pub struct SettingsFile {
    pub role: Role,
    /// From here on, the document only gives errors their place, and the run its copy of the case.
    pub document: Document,
    /// A copy of the tables that both participants have.
    pub common: CommonSettings,
    pub parsed: Parsed<ParticipantSettings>,
}

impl SettingsFile {
    /// Builds the participant, and reports the faults of the parse together with those of the build.
    pub fn build(self, mode: InterfaceMode, communicator: Communicator) -> Result<(Document, Setup)> {
        let setup = self.parsed.and_build(|settings| settings.build(&self.document, mode, communicator))?;
        Ok((self.document, setup))
    }
}

/// The typed settings of either participant.
pub enum ParticipantSettings {
    Fluid(Box<FluidSettings>),
    Solid(Box<SolidSettings>),
}

impl ParticipantSettings {
    fn common(&self) -> CommonSettings {
        match self {
            Self::Fluid(settings) => settings.common(),
            Self::Solid(settings) => settings.common(),
        }
    }

    pub fn solver_mut(&mut self) -> &mut Solver {
        match self {
            Self::Fluid(settings) => &mut settings.solver,
            Self::Solid(settings) => &mut settings.solver,
        }
    }

    /// Reads the mesh, and builds the part of the participant that belongs to this process.
    pub fn build(&self, document: &Document, mode: InterfaceMode, communicator: Communicator) -> Result<Setup> {
        match self {
            Self::Fluid(settings) => robin_fsi_fluid::build(document, settings, mode, communicator),
            Self::Solid(settings) => robin_fsi_solid::build(document, settings, mode, communicator),
        }
    }
}
