//! Reads `precice-adapter-config.json`, the file that preCICE's adapters share. It stands for keys of `[coupling]`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use robin_fsi_input::{Document, Error, Override, Result, closest, read_text};
use serde::Deserialize;
use serde::de::IgnoredAny;

pub const ADAPTER_CONFIG_FILE: &str = "precice-adapter-config.json";

/// preCICE's schema allows further keys at every level, for the settings of other solvers. So unknown keys pass.
#[derive(Deserialize)]
struct AdapterConfig {
    participant_name: String,
    #[serde(alias = "precice_config_file_name")]
    precice_config_file_path: PathBuf,
    interfaces: Vec<Interface>,
}

#[derive(Deserialize)]
struct Interface {
    mesh_name: String,
    #[serde(default, alias = "location_names")]
    patches: Vec<String>,
    #[serde(default)]
    read_data: Vec<Data>,
    #[serde(default)]
    write_data: Vec<Data>,
    #[serde(default)]
    is_received: bool,
    #[serde(flatten)]
    other_keys: OtherKeys,
}

#[derive(Deserialize)]
struct Data {
    name: String,
    solver_name: Option<String>,
    operation: Option<String>,
    #[serde(rename = "flip-normal", alias = "flip_normal")]
    flip_normal: Option<bool>,
    #[serde(flatten)]
    other_keys: OtherKeys,
}

type OtherKeys = BTreeMap<String, IgnoredAny>;

/// Applies the adapter configuration beside `document` to it, if there is one.
pub fn apply_adapter_config(document: &mut Document) -> Result<()> {
    let path = document.resolve(ADAPTER_CONFIG_FILE.as_ref());
    if !path.exists() {
        return Ok(());
    }
    let label = path.display().to_string();
    let config: AdapterConfig = serde_json::from_str(&read_text(&path)?).map_err(|fault| {
        let error = Error::new(format!("{label}:{}: {fault}", fault.line()));
        error.help("follow preCICE's schema for adapter configurations")
    })?;
    document.apply(Override::set_text(&label, &["coupling", "participant"], &config.participant_name));
    document.apply(Override::set_path(&label, &["coupling", "config"], &config.precice_config_file_path));
    let all_patches: Vec<String> = config.interfaces.iter().flat_map(|interface| interface.patches.clone()).collect();
    if !all_patches.is_empty() {
        document.apply(Override::set_list(&label, &["coupling", "interface"], &all_patches));
    }
    config.interfaces.iter().try_for_each(|interface| apply_interface(document, &path, interface))
}

fn apply_interface(document: &mut Document, path: &Path, interface: &Interface) -> Result<()> {
    let label = path.display().to_string();
    let mesh = &interface.mesh_name;
    refuse_misspelt(path, &interface.other_keys, &["patches", "read_data", "write_data", "is_received"])?;
    if interface.is_received {
        let message = format!("{mesh} is received, and robin-fsi uses only meshes that it provides");
        return Err(Error::in_file(path, message).help("map the data to a mesh of its own"));
    }
    if !interface.patches.is_empty() {
        document.apply(Override::set_list(&label, &["coupling", "meshes", mesh], &interface.patches));
    }
    for data in interface.read_data.iter().chain(&interface.write_data) {
        let name = &data.name;
        refuse_misspelt(path, &data.other_keys, &["flip-normal", "solver_name", "operation"])?;
        if let Some(operation) = &data.operation
            && operation != "value"
        {
            let message = format!("robin-fsi has no operation `{operation}`, as on {name}");
            return Err(Error::in_file(path, message).help("use `value`"));
        }
        // Naming the datum has it checked against the XML, and must not change what the settings file says of it.
        let is_flipped_in_settings = document.root().at("coupling").at("data").at(name).at("flip").is_given();
        if data.flip_normal.is_some() || !is_flipped_in_settings {
            let flip = data.flip_normal.unwrap_or(false);
            document.apply(Override::set_flag(&label, &["coupling", "data", name, "flip"], flip));
        }
        if let Some(quantity) = &data.solver_name {
            document.apply(Override::set_text(&label, &["coupling", "data", name, "quantity"], quantity));
        }
    }
    Ok(())
}

/// Refuses a key that is so close to one of the `known` ones that it is not meant for another solver.
fn refuse_misspelt(path: &Path, keys: &OtherKeys, known: &[&str]) -> Result<()> {
    for key in keys.keys() {
        if let Some(meant) = closest(key, known).filter(|meant| meant.len().abs_diff(key.len()) <= 1) {
            return Err(Error::in_file(path, format!("has the key `{key}`")).help(format!("did you mean `{meant}`?")));
        }
    }
    Ok(())
}
