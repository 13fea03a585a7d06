//! `--set KEY=VALUE`: which file each key belongs to.

use std::path::Path;

use precice_config::{Config, Iteration, Role};
use robin_fsi_input::{Document, Error, Override, Result, closest, suggest};

/// Tables of both participants' files, which a key sets in both.
const SHARED_TABLES: [&str; 6] = ["time", "coupling", "mesh", "solver", "output", "define"];
const CONFIG_KEYS: [&str; 5] = ["time.window", "time.end", "coupling.corrections", "coupling.tolerance", SCHEME_KEY];
const SCHEME_KEY: &str = "coupling.scheme";
const ITERATION_KEYS: [&str; 2] = ["coupling.corrections", "coupling.tolerance"];
/// Where a window that iterates to a tolerance gives up.
pub const MOST_SOLVES: u32 = 100;

/// What a participant's file defines, and which changes have removed keys from it.
#[derive(Clone)]
pub struct Footprint {
    pub role: Role,
    pub defined: Vec<String>,
    pub removals: Vec<String>,
}

pub struct Change<'a> {
    label: String,
    key: &'a str,
    value: &'a str,
}

/// Whether the argument `new` of `--set` takes the place of `old`.
pub fn replaces(new: &str, old: &str) -> bool {
    let keys = [new, old].map(|argument| argument.split('=').next().unwrap_or_default().trim());
    keys[0] == keys[1] || keys == [ITERATION_KEYS[0], SCHEME_KEY] || keys.iter().all(|key| ITERATION_KEYS.contains(key))
}

fn names_a_file(key: &str) -> bool {
    let is_waveform = key.starts_with("waveforms.") && key.ends_with(".file");
    is_waveform || ["mesh.file", "mesh.markers", "coupling.config", "coupling.dashpots.table"].contains(&key)
}

impl<'a> Change<'a> {
    pub fn parse_all(arguments: &'a [String]) -> Result<Vec<Self>> {
        let mut changes = arguments.iter().map(|argument| Self::parse(argument)).collect::<Result<Vec<_>>>()?;
        if ITERATION_KEYS.iter().all(|key| changes.iter().any(|change| change.key == *key)) {
            return Err(Error::new("coupling.corrections and coupling.tolerance exclude each other").help("set one"));
        }
        // The scheme takes over the tolerance, wherever that stands on the command line.
        changes.sort_by_key(|change| change.key == SCHEME_KEY);
        Ok(changes)
    }

    fn parse(argument: &'a str) -> Result<Self> {
        let label = format!("--set {argument}");
        let Some((key, value)) = argument.split_once('=') else {
            return Err(Error::new(format!("{label}: there is no value")).help("write KEY=VALUE, as in time.end=2"));
        };
        let (key, tables) = (key.trim(), || ["fluid", "solid"].into_iter().chain(SHARED_TABLES));
        // No settings file has these keys, so only here can a slip in one be told.
        let names = ["corrections", "tolerance", "scheme"];
        if let Some(name) = key.strip_prefix("coupling.").filter(|name| !names.contains(name))
            && let Some(meant) = closest(name, &names)
        {
            return Err(Error::new(format!("{label}: unknown key `{name}`")).help(format!("did you mean `{meant}`?")));
        }
        match key.split_once('.') {
            Some((table, _)) if tables().any(|known| known == table) => Ok(Self { label, key, value }),
            Some((table, _)) => {
                Err(Error::new(format!("{label}: unknown table `{table}`")).help(suggest(table, tables())))
            }
            None => Err(Error::new(format!("{label}: the key names no table"))
                .help(format!("write fluid.{key} or solid.{key}, or a key such as time.window"))),
        }
    }

    /// Whether a coupled run keeps this key in the XML.
    pub fn is_for_config(&self) -> bool {
        CONFIG_KEYS.contains(&self.key)
    }

    /// Refuses a way of solving windows that does not give a steady state.
    pub fn check_suits_steady(&self) -> Result<()> {
        if ["time.window", "coupling.corrections", SCHEME_KEY].contains(&self.key) {
            let message = format!("{}: a steady solve has no windows, and its sides take turns", self.label);
            return Err(Error::new(message).help("remove this change, or time.steady"));
        }
        Ok(())
    }

    pub fn apply_to_config(&self, config: &mut Config) -> Result<()> {
        let refuse = |wanted: &str| Error::new(format!("{}: expected {wanted}, found `{}`", self.label, self.value));
        let positive = self.value.trim().parse::<f64>().ok().filter(|value| value.is_normal() && *value > 0.0);
        let positive = positive.ok_or_else(|| refuse("a positive number"));
        match self.key {
            "time.window" => positive.map(|window| config.set_window(window)),
            "time.end" => positive.map(|end| config.set_end(end)),
            _ if !config.is_robin() => {
                let message = format!("{}: this key is for the Robin exchange, and the XML has another", self.label);
                Err(Error::new(message).help("change the <coupling-scheme> in the XML"))
            }
            "coupling.tolerance" => {
                let tolerance = positive.ok().filter(|tolerance| (1e-12..1.0).contains(tolerance));
                let tolerance = tolerance.ok_or_else(|| refuse("a number from 1e-12 to below 1"))?;
                config.set_serial_iteration(tolerance, MOST_SOLVES).map_err(Error::new)
            }
            SCHEME_KEY => {
                let iteration = config.robin_coupling().map_err(Error::new)?.iteration;
                let Iteration::Converged { tolerance, most_solves } = iteration else {
                    let message = format!("{}: this key is for windows that iterate to a tolerance", self.label);
                    return Err(Error::new(message).help("add --set coupling.tolerance=1e-3"));
                };
                match self.value.trim().trim_matches(['"', '\'']) {
                    "serial-implicit" => config.set_serial_iteration(tolerance, most_solves).map_err(Error::new),
                    "parallel-implicit" => config.set_iteration(iteration).map_err(Error::new),
                    _ => Err(refuse("serial-implicit or parallel-implicit")),
                }
            }
            _ => {
                let corrections =
                    self.value.trim().parse::<u16>().map_err(|_| refuse("a whole number, zero or more"))?;
                config.set_iteration(Iteration::Corrections(corrections.into())).map_err(Error::new)
            }
        }
    }

    /// The key within the file of `role`, if it belongs there.
    fn key_for(&self, role: Role) -> Option<&'a str> {
        match self.key.split_once('.')? {
            (table @ ("fluid" | "solid"), rest) => (table == role.name()).then_some(rest),
            ("coupling", rest) if ["robin", "solid_mass"].contains(&rest) || rest.starts_with("dashpots") => {
                (role == Role::Fluid).then_some(self.key)
            }
            _ => Some(self.key),
        }
    }

    /// For a run of one side: refuses a change that would have no effect on it.
    pub fn check_concerns(&self, role: Role) -> Result<()> {
        let elsewhere = || Error::new(format!("{}: this key belongs to the {}", self.label, role.peer().name()));
        self.key_for(role).map(drop).ok_or_else(|| elsewhere().help("set it where that participant is started"))
    }

    /// For a run of a whole case, which has one XML for all.
    pub fn check_leaves_config(&self) -> Result<()> {
        if self.key.ends_with("coupling.config") {
            return Err(Error::new(format!("{}: a whole case uses its own XML", self.label))
                .help("this key is for a participant that is started by itself"));
        }
        Ok(())
    }

    /// Refuses a removal, or a change to `[define]`, of what none of the `files` has: a misspelt name would change nothing.
    pub fn check_effect(&self, files: &[Footprint]) -> Result<()> {
        let files = || files.iter().filter_map(|file| Some((file, self.key_for(file.role)?)));
        let names: Vec<&String> = files().flat_map(|(file, _)| &file.defined).collect();
        match files().find_map(|(_, key)| key.strip_prefix("define.")) {
            Some(name) if !names.iter().any(|known| *known == name) => {
                Err(Error::new(format!("{}: no [define] table has `{name}`", self.label)).help(suggest(name, names)))
            }
            _ if self.value.trim().is_empty() && !files().any(|(file, _)| file.removals.contains(&self.label)) => {
                Err(Error::new(format!("{}: there is no such key to remove", self.label))
                    .help("check its spelling, or give it a value"))
            }
            _ => Ok(()),
        }
    }

    /// Returns this change's label if it has removed a key.
    pub fn apply_to_document(&self, role: Role, document: &mut Document) -> Result<Option<String>> {
        let Some(key) = self.key_for(role) else { return Ok(None) };
        let change = match key {
            // A path on the command line is relative to where the command runs, not to the file.
            _ if names_a_file(key) && !self.value.is_empty() => {
                let path = std::path::absolute(Path::new(self.value.trim_matches('"')))
                    .map_err(|cause| Error::new(format!("{}: {cause}", self.label)))?;
                Override::set_path(&self.label, &key.split('.').collect::<Vec<_>>(), &path)
            }
            _ => Override::set(&self.label, key, self.value)?,
        };
        let removal = document.loses(&change).then(|| self.label.clone());
        document.apply(change);
        Ok(removal)
    }
}
