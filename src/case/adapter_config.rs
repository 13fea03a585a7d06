//! `precice-adapter-config.json`, the file that all of preCICE's adapters read. It stands for keys of `[coupling]`.

use std::path::PathBuf;

use robin_fsi_input::{Document, Error, Override, Result, read_text};
use serde::Deserialize;

pub const FILE: &str = "precice-adapter-config.json";

/// The schema leaves room for other solvers' tables beside these keys.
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
    /// Data are written at the vertices that are registered, which are always the nodes.
    #[serde(default, rename = "location")]
    _location: String,
    #[serde(default)]
    read_data: Vec<Datum>,
    #[serde(default)]
    write_data: Vec<Datum>,
    #[serde(default)]
    is_received: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Datum {
    name: String,
    solver_name: Option<String>,
    operation: Option<String>,
    #[serde(default, rename = "flip-normal", alias = "flip_normal")]
    flip_normal: bool,
}

/// Lays the file beside `document` over it, if there is one.
pub fn apply(document: &mut Document) -> Result<()> {
    let path = document.resolve(FILE.as_ref());
    if !path.exists() {
        return Ok(());
    }
    let (text, label) = (read_text(&path)?, path.display().to_string());
    let config: AdapterConfig = serde_json::from_str(&text).map_err(|fault| {
        Error::new(format!("{label}:{}: {fault}", fault.line()))
            .help("follow preCICE's schema for adapter configurations")
    })?;
    document.apply(Override::set_text(&label, &["coupling", "participant"], &config.participant_name));
    document.apply(Override::set_path(&label, &["coupling", "config"], &config.precice_config_file_path));
    let all_patches: Vec<String> = config.interfaces.iter().flat_map(|interface| interface.patches.clone()).collect();
    if !all_patches.is_empty() {
        document.apply(Override::set_list(&label, &["coupling", "interface"], &all_patches));
    }
    for Interface { mesh_name, patches, read_data, write_data, is_received, .. } in &config.interfaces {
        if *is_received {
            let message = format!("{mesh_name} is received, and robin-fsi uses only meshes that it provides");
            return Err(Error::in_file(&path, message).help("map the data to a mesh of its own"));
        }
        if !patches.is_empty() {
            document.apply(Override::set_list(&label, &["coupling", "meshes", mesh_name], patches));
        }
        for Datum { name, solver_name, operation, flip_normal } in read_data.iter().chain(write_data) {
            if let Some(operation) = operation.as_ref().filter(|operation| *operation != "value") {
                return Err(Error::in_file(&path, format!("robin-fsi has no operation `{operation}`, as on {name}"))
                    .help("use `value`"));
            }
            document.apply(Override::set_flag(&label, &["coupling", "data", name, "flip"], *flip_normal));
            if let Some(quantity) = solver_name {
                document.apply(Override::set_text(&label, &["coupling", "data", name, "quantity"], quantity));
            }
        }
    }
    Ok(())
}
