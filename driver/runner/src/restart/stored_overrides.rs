//! Keeps a run's overrides with its checkpoints, so that `--restart` repeats them.

use std::path::{Path, PathBuf};

use robin_fsi_case::Overrides;
use robin_fsi_input::{Error, Result, read_text};
use robin_fsi_results::{OutputFolder, write_json};

use crate::console::say;
use crate::options::RunOptions;

fn overrides_file(out: &OutputFolder) -> PathBuf {
    out.checkpoint_folder().join("orders.json")
}

pub fn store_overrides(overrides: &Overrides, out: &OutputFolder) -> Result<()> {
    write_json(&overrides_file(out), overrides)
}

/// Returns the output folder that `--restart` refers to, if there is one, and the overrides to use. These are the
/// command line's, on top of those of that earlier run. Without `--out`, the folder is looked for in `parent`.
pub fn find_earlier_run(options: &RunOptions, parent: &Path) -> Result<(Option<OutputFolder>, Overrides)> {
    let mut overrides = options.overrides.clone();
    if options.restart.is_none() {
        return Ok((None, overrides));
    }
    let earlier_run = OutputFolder::reopen(options.out.as_deref(), parent)?;
    if let Some(out) = &earlier_run {
        let inherited = overrides.inherit(read_overrides(out)?);
        if !inherited.is_empty() {
            say(format!("as before: --set {}", inherited.join(" --set ")));
        }
    }
    Ok((earlier_run, overrides))
}

fn read_overrides(out: &OutputFolder) -> Result<Overrides> {
    let path = overrides_file(out);
    if !path.exists() {
        return Ok(Overrides::default());
    }
    serde_json::from_str(&read_text(&path)?)
        .map_err(|cause| Error::in_file(&path, cause).help("remove this file, and give every --set again"))
}
