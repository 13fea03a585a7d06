//! `check`: what a case would do, without solving.

mod inspection;
mod scales;

use std::path::Path;

use precice_config::{Quantity, Role};
use robin_fsi_input::{Error, Result};

use crate::case::{self, CONFIG_FILE, Case, Link, Side, settings_file};
use crate::changes::Change;
use crate::cli::Choice;
use crate::{say, warn};

pub fn check(path: &Path, choice: &Choice, set: &[String]) -> Result<()> {
    let is_ours = |role: Role| {
        let mut folders = case::candidates(path, role).into_iter().map(|folder| path.join(folder));
        path.join(settings_file(role)).exists()
            || folders.any(|folder| folder.join(format!("{}.toml", role.name())).exists())
    };
    let is_foreign =
        choice.fluid.is_empty() && choice.solid.is_empty() && !is_ours(Role::Fluid) && !is_ours(Role::Solid);
    if path.is_file() && path.extension().is_some_and(|ending| ending == "xml") {
        return survey(path, set);
    } else if is_foreign && path.join(CONFIG_FILE).exists() {
        return survey(&path.join(CONFIG_FILE), set);
    }
    let mut case = match [Role::Fluid, Role::Solid]
        .into_iter()
        .find(|role| path.is_file() && path.ends_with(format!("{}.toml", role.name())))
    {
        Some(role) => Case::one_side(role, path, false, set)?,
        None => Case::whole(path, choice, set)?,
    };
    describe(&case);
    inspection::inspect(&case);
    scales::show(&mut case);
    if let Some(refusal) = case.link.and_then(|link| link.robin?.needs_precice) {
        say(format!("it needs --coupler precice: {}:{}: {}", refusal.file, refusal.line, refusal.message));
    }
    say(format!("{} is ready to run", path.display()));
    Ok(())
}

pub fn describe(case: &Case) {
    for Side { setup, part, .. } in &case.sides {
        let (grid, unknowns) = (&setup.grid, setup.grid.whole_unknowns(&*setup.model));
        let cells = if grid.dimension == 2 { "triangles" } else { "tetrahedra" };
        let ranks = match grid.partition.communicator() {
            communicator if communicator.size() > 1 => format!(" on {} ranks", communicator.size()),
            _ => String::new(),
        };
        let part = part.as_ref().map_or(String::new(), |part| format!("; as {}, it {}", part.member.name, part.about));
        say(format!("{}: {} {cells}, {unknowns} unknowns{ranks}{part}", setup.role.name(), grid.partition.whole_cells));
    }
    for external in &case.externals {
        say(format!("{}: {}", external.role.name(), external.folder.join("run.sh").display()));
    }
    say(match case.schedule.window {
        f64::INFINITY => "one steady solve".to_owned(),
        window => {
            format!("{} windows of {window:?} to t = {}", case.timeline().rest().windows(), case.schedule.end as f32)
        }
    });
    if case.start.window > 0 {
        say(format!("going on from window {} (t = {})", case.start.window, case.start.time as f32));
    }
    for (name, end) in case.sides.iter().flat_map(|side| &side.setup.waveform_ends) {
        if *end < case.schedule.end * (1.0 - 1e-9) {
            warn(format!(
                "the waveform `{name}` ends at t = {}, and then holds its last value\nhelp: `periodic = true` repeats it",
                *end as f32
            ));
        }
    }
    case.added_mass_warning().into_iter().for_each(warn);
}

/// Tells which participants of any configuration robin-fsi can play.
fn survey(path: &Path, set: &[String]) -> Result<()> {
    let link = Link::read(path.to_owned(), &Change::parse_all(set)?)?;
    if let Some(coupling) = &link.robin {
        let [fluid, solid] = [Role::Fluid, Role::Solid].map(|role| &coupling.side(role).member.name);
        say(format!("{fluid} and {solid} exchange Robin data; `robin-fsi fluid` and `robin-fsi solid` can play them"));
        return Ok(());
    }
    let (mut playable, mut refusals) = (0, Vec::new());
    for name in link.config.participants() {
        match link.config.classic_coupling(name, &Quantity::of_name) {
            Ok(coupling) => {
                let role = if coupling.is_dirichlet() { Role::Fluid } else { Role::Solid };
                let (usual, other) = (role.name(), role.peer().name());
                say(format!(
                    "{name} {}: `robin-fsi {usual}` can play it, or `robin-fsi {other}` if told to",
                    case::describe(&coupling)
                ));
                playable += 1;
            }
            Err(refusal) => refusals.push(refusal.to_string()),
        }
    }
    if playable == 0 {
        return Err(Error::in_file(
            path,
            format!("robin-fsi can play none of its participants\n{}", refusals.join("\n")),
        ));
    }
    refusals.into_iter().for_each(say);
    Ok(())
}
