//! One argument of `--set KEY=VALUE`, and the file that its key belongs to.

use precice_config::Role;
use robin_fsi_input::{Error, Override, Result, closest, suggest};

use crate::xml_key::{XML_KEYS, XML_ONLY_COUPLING_KEYS, XmlKey};

/// A key in one of these tables is set in the files of both participants.
const SHARED_TABLES: [&str; 6] = ["time", "coupling", "mesh", "solver", "output", "define"];

const FILE_KEYS: [&str; 7] = [
    "fibres.file",
    "mesh.file",
    "mesh.faces",
    "mesh.markers",
    "mesh.cell_markers",
    "coupling.config",
    "coupling.dashpots.table",
];

/// Whether the argument `new` of `--set` takes the place of the argument `old`.
pub fn replaces(new: &str, old: &str) -> bool {
    let [new_key, old_key] = [new, old].map(|argument| argument.split('=').next().unwrap_or_default().trim());
    match (XmlKey::of(new_key), XmlKey::of(old_key)) {
        (Some(XmlKey::Corrections), Some(old)) if old.needs_tolerance() => true,
        (Some(XmlKey::Tolerance), Some(XmlKey::Corrections)) => true,
        _ => new_key == old_key,
    }
}

/// A parsed argument of `--set`.
pub struct Change<'a> {
    /// The argument as the user typed it, for messages.
    pub label: String,
    pub key: &'a str,
    /// An empty value removes the key.
    pub value: &'a str,
}

impl<'a> Change<'a> {
    pub fn parse_all(arguments: &'a [String]) -> Result<Vec<Self>> {
        let changes = arguments.iter().map(|argument| Self::parse(argument)).collect::<Result<Vec<_>>>()?;
        let has = |key| changes.iter().any(|change| change.xml_key() == Some(key));
        if has(XmlKey::Corrections) && has(XmlKey::Tolerance) {
            return Err(Error::new("coupling.corrections and coupling.tolerance exclude each other").help("set one"));
        }
        Ok(changes)
    }

    fn parse(argument: &'a str) -> Result<Self> {
        let label = format!("--set {argument}");
        let Some((key, value)) = argument.split_once('=') else {
            return Err(Error::new(format!("{label}: there is no value")).help("write KEY=VALUE, as in time.end=2"));
        };
        let change = Self { label, key: key.trim(), value };
        change.check_key()?;
        Ok(change)
    }

    fn check_key(&self) -> Result<()> {
        let key = self.key;
        let Some((table, rest)) = key.split_once('.') else {
            let help = format!("write fluid.{key} or solid.{key}, or a key such as time.window");
            return Err(self.error("the key names no table").help(help));
        };
        let tables = [&["fluid", "solid"][..], &SHARED_TABLES].concat();
        if !tables.contains(&table) {
            return Err(self.error(format!("unknown table `{table}`")).help(suggest(table, tables)));
        }
        // No settings file has these keys, so a misspelling of one can be recognised only here.
        let name = rest.split('.').next().unwrap_or_default();
        if table == "coupling"
            && self.xml_key().is_none()
            && let Some(meant) = closest(name, &XML_ONLY_COUPLING_KEYS)
        {
            let error = self.error(format!("unknown key `{rest}`"));
            if meant != name {
                return Err(error.help(format!("did you mean `{meant}`?")));
            }
            let prefix = format!("coupling.{name}");
            let related = XML_KEYS.iter().filter(|(key, _)| key.starts_with(&prefix));
            return Err(error.help(suggest(rest, related.map(|(key, _)| &key["coupling.".len()..]))));
        }
        Ok(())
    }

    /// An error that names this argument.
    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::new(format!("{}: {message}", self.label))
    }

    /// The part of the XML that this change sets in a coupled run, if it is not for a settings file.
    pub fn xml_key(&self) -> Option<XmlKey> {
        XmlKey::of(self.key)
    }

    /// The key within the settings file of `role`, or `None` if the change is for the other participant.
    pub fn key_in_file(&self, role: Role) -> Option<&'a str> {
        let (table, rest) = self.key.split_once('.')?;
        let is_for_fluid_only = matches!(rest, "robin" | "solid_mass") || rest.starts_with("dashpots");
        match table {
            "fluid" | "solid" => (table == role.name()).then_some(rest),
            "coupling" if is_for_fluid_only => (role == Role::Fluid).then_some(self.key),
            "mesh" if rest.starts_with("wall") => (role == Role::Solid).then_some(self.key),
            _ => Some(self.key),
        }
    }

    /// This change as it applies to the settings file of `role`, or `None` if it is for the other participant.
    pub fn override_for(&self, role: Role) -> Result<Option<Override>> {
        let Some(key) = self.key_in_file(role) else { return Ok(None) };
        if !names_a_file(key) || self.value.is_empty() {
            return Override::set(&self.label, key, self.value).map(Some);
        }
        // A path on the command line is relative to the working directory, and not to the settings file.
        let path = std::path::absolute(unquoted(self.value)).map_err(|cause| self.error(cause))?;
        let steps: Vec<&str> = key.split('.').collect();
        Ok(Some(Override::set_path(&self.label, &steps, &path)))
    }

    /// Refuses a change that has no effect on a run in which `role` is the only participant of robin-fsi's.
    pub fn check_concerns(&self, role: Role) -> Result<()> {
        if self.key_in_file(role).is_none() {
            let error = self.error(format!("this key belongs to the {}", role.peer().name()));
            return Err(error.help("set it where that participant is started"));
        }
        Ok(())
    }

    /// Refuses to give one participant of a whole case another XML than the others.
    pub fn check_keeps_config(&self) -> Result<()> {
        if self.key.ends_with("coupling.config") {
            let error = self.error("a whole case uses its own XML");
            return Err(error.help("this key is for a participant that is started by itself"));
        }
        Ok(())
    }
}

fn names_a_file(key: &str) -> bool {
    let is_waveform_file = key.starts_with("waveforms.") && key.ends_with(".file");
    is_waveform_file || FILE_KEYS.contains(&key)
}

/// A path without the pair of quotes that TOML would need around it.
fn unquoted(value: &str) -> &str {
    ['"', '\''].into_iter().find_map(|quote| value.trim().strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(value)
}
