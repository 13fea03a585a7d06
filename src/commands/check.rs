//! `robin-fsi check`: validates a case, one participant or any preCICE configuration, and describes it.

use std::path::{Path, PathBuf};

use clap::Args;
use precice_config::Role;
use robin_fsi_case::{
    CONFIG_FILE, Case, Overrides, SingleParticipant, has_own_participant, load_case, settings_file_name,
};
use robin_fsi_check::{describe_geometry, describe_memory, describe_scales, survey_config};
use robin_fsi_input::Result;
use robin_fsi_runner::console::say;
use robin_fsi_runner::introduce_case;
use robin_fsi_runner::ranks::communicator;
use robin_fsi_runner::threads::check_simd_choice;

use crate::shared_arguments::{FolderArguments, SetArguments};

#[derive(Args)]
pub struct Arguments {
    /// The case's folder, a fluid.toml or a solid.toml; or any preCICE configuration, to see which of its participants
    /// robin-fsi can play
    case: PathBuf,
    #[command(flatten)]
    folders: FolderArguments,
    #[command(flatten)]
    changes: SetArguments,
}

pub fn execute(arguments: Arguments) -> Result<()> {
    let path = arguments.case;
    let overrides = arguments.changes.into_overrides(arguments.folders);
    if let Some(xml) = config_to_survey(&path, &overrides) {
        survey_config(&xml, &overrides.set)?.into_iter().for_each(say);
        return Ok(());
    }
    check_simd_choice()?;
    let case = load(&path, &overrides)?;
    let embedded_refusal = case.robin_coupling().and_then(|coupling| coupling.needs_precice.clone());
    introduce_case(&case);
    describe_geometry(&case).into_iter().for_each(say);
    if !case.participants.is_empty() {
        say(describe_memory(&case));
    }
    describe_scales(case).into_iter().for_each(say);
    if let Some(refusal) = embedded_refusal {
        say(format!("it needs --coupler precice: {}:{}: {}", refusal.file, refusal.line, refusal.message));
    }
    say(format!("{} is ready to run", path.display()));
    Ok(())
}

/// The XML that `path` names, or that of a case's folder which has no participant of robin-fsi's.
fn config_to_survey(path: &Path, overrides: &Overrides) -> Option<PathBuf> {
    if path.is_file() && path.extension().is_some_and(|extension| extension == "xml") {
        return Some(path.to_owned());
    }
    let xml = path.join(CONFIG_FILE);
    (overrides.folders.is_empty() && !has_own_participant(path) && xml.exists()).then_some(xml)
}

fn load(path: &Path, overrides: &Overrides) -> Result<Case> {
    for role in [Role::Fluid, Role::Solid] {
        if path.is_file() && path.ends_with(settings_file_name(role)) {
            return SingleParticipant::read(role, path, false, &overrides.set)?.build(communicator());
        }
    }
    load_case(path, overrides)
}
