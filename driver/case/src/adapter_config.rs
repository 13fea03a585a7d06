//! Reads `precice-adapter-config.json`, the file that preCICE's adapters share. It stands for keys of `[coupling]`.

use std::path::{Path, PathBuf};

use robin_fsi_input::{Document, Error, Override, Result, read_text};
use serde::Deserialize;

pub const ADAPTER_CONFIG_FILE: &str = "precice-adapter-config.json";

/// preCICE's schema allows other solvers' tables beside these keys, so unknown keys pass.
#[derive(Deserialize)]
struct AdapterConfig {
    participant_name: String,
    precice_config_file_path: PathBuf,
    interfaces: Vec<Interface>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Interface {
    mesh_name: String,
    #[serde(default, alias = "location_names")]
    patches: Vec<String>,
    /// The location has no effect: data are written at the registered vertices, which are always the nodes.
    #[serde(default, rename = "location")]
    _location: String,
    #[serde(default)]
    read_data: Vec<Data>,
    #[serde(default)]
    write_data: Vec<Data>,
    #[serde(default)]
    is_received: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Data {
    name: String,
    solver_name: Option<String>,
    operation: Option<String>,
    #[serde(default, rename = "flip-normal", alias = "flip_normal")]
    flip_normal: bool,
}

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
    if interface.is_received {
        let message = format!("{mesh} is received, and robin-fsi uses only meshes that it provides");
        return Err(Error::in_file(path, message).help("map the data to a mesh of its own"));
    }
    if !interface.patches.is_empty() {
        document.apply(Override::set_list(&label, &["coupling", "meshes", mesh], &interface.patches));
    }
    for data in interface.read_data.iter().chain(&interface.write_data) {
        let name = &data.name;
        if let Some(operation) = &data.operation
            && operation != "value"
        {
            let message = format!("robin-fsi has no operation `{operation}`, as on {name}");
            return Err(Error::in_file(path, message).help("use `value`"));
        }
        document.apply(Override::set_flag(&label, &["coupling", "data", name, "flip"], data.flip_normal));
        if let Some(quantity) = &data.solver_name {
            document.apply(Override::set_text(&label, &["coupling", "data", name, "quantity"], quantity));
        }
    }
    Ok(())
}
