//! The lines with which `run` and `check` introduce a case, and their warnings about it.

use precice_config::{Role, Schedule};
use robin_fsi_common::Integrator;

use crate::case::Case;
use crate::participant::OwnParticipant;

/// Explicit Dirichlet-Neumann coupling is taken to be safe if the solid has this many times the fluid's added mass.
const SAFE_MASS_RATIO: f64 = 3.0;
const LEAST_WINDOWS_PER_BEAT: f64 = 8.0;

/// A line for each participant, with its size and what it exchanges.
pub fn describe_participants(case: &Case) -> Vec<String> {
    let mut lines: Vec<String> = case.participants.iter().map(describe_participant).collect();
    for external in &case.externals {
        lines.push(format!("{}: {}", external.role.name(), external.script().display()));
    }
    lines
}

fn describe_participant(participant: &OwnParticipant) -> String {
    let grid = &participant.setup.grid;
    let cells = if grid.dimension == 2 { "triangles" } else { "tetrahedra" };
    let unknowns = grid.whole_unknowns(&*participant.setup.model);
    let mut line =
        format!("{}: {} {cells}, {unknowns} unknowns", participant.role().name(), grid.partition.whole_cells);
    let processes = grid.partition.communicator().size();
    if processes > 1 {
        line += &format!(" on {processes} ranks");
    }
    if let Some(pressure) = participant.setup.settings.prestress_pressure() {
        line += &format!(", starting at the pressure {}", pressure as f32);
    }
    if let Some(exchange) = &participant.exchange {
        line += &format!("; as {}, it {}", exchange.config.name, exchange.description);
    }
    line
}

/// A line on the times of a run that has `window_count` windows of the `schedule` to solve.
pub fn describe_schedule(schedule: Schedule, window_count: u64) -> String {
    if schedule.window.is_infinite() {
        return "one steady solve".to_owned();
    }
    format!("{window_count} windows of {:?} to t = {}", schedule.window, schedule.end as f32)
}

/// A line on the time integrators of robin-fsi's participants. A steady solve has this line only if its settings choose
/// an integrator.
pub fn describe_integrators(case: &Case) -> Option<String> {
    if case.schedule.window.is_infinite() {
        let is_chosen = case.participants.iter().any(|own| own.setup.settings.time.integrator != Integrator::default());
        return is_chosen.then(|| "time.integrator has no effect on a steady solve".to_owned());
    }
    let names: Vec<String> = case.participants.iter().map(integrator_name).collect();
    match &names[..] {
        [fluid, solid] if fluid != solid => {
            Some(format!("the time integrator is {fluid} in the fluid, but {solid} in the solid"))
        }
        _ => names.first().map(|name| format!("the time integrator is {name}")),
    }
}

fn integrator_name(participant: &OwnParticipant) -> String {
    let time = &participant.setup.settings.time;
    match time.integrator {
        Integrator::BackwardEuler => "backward Euler".to_owned(),
        Integrator::Bdf2 => "BDF2".to_owned(),
        Integrator::GeneralisedAlpha => {
            format!("generalised-alpha with a spectral radius of {}", time.spectral_radius())
        }
    }
}

/// What is valid in the case, but likely not what the user wants.
pub fn warnings(case: &Case) -> Vec<String> {
    let mut warnings: Vec<String> = case.participants.iter().flat_map(|own| own.setup.warnings.clone()).collect();
    for (name, end) in case.participants.iter().flat_map(|participant| &participant.setup.waveform_ends) {
        if *end < case.schedule.end * (1.0 - 1e-9) {
            warnings.push(format!(
                "the waveform `{name}` ends at t = {}, and then holds its last value\n\
                 help: `periodic = true` repeats it",
                *end as f32
            ));
        }
    }
    let Schedule { window, end } = case.schedule;
    if window.is_finite() && window > end * (1.0 + 1e-9) {
        warnings.push(format!(
            "the window of {window:?} is longer than the run, so there is only one step to t = {}\n\
             help: give a shorter window, by <time-window-size> in the XML or by --set time.window=...",
            end as f32
        ));
    }
    for period in case.participants.iter().filter_map(|own| Some(own.setup.model.beats()?.period)) {
        if !(LEAST_WINDOWS_PER_BEAT * window..=end * (1.0 + 1e-9)).contains(&period) {
            warnings.push(format!(
                "a beat of {} does not suit windows of {window:?} to t = {}, so tawss, osi and rrt will mean nothing\n\
                 help: run for at least one beat, with many windows in it",
                period as f32, end as f32
            ));
        }
    }
    warnings.extend(added_mass_warning(case));
    warnings
}

/// The warning for explicit Dirichlet-Neumann coupling, unless the solid is known to be heavy.
pub fn added_mass_warning(case: &Case) -> Option<String> {
    if !case.participants.first()?.exchange.as_ref()?.is_explicit_dirichlet_neumann {
        return None;
    }
    let added_mass = case.participant(Role::Fluid).map(|fluid| fluid.setup.bulk.added_mass());
    let solid_mass = case.participant(Role::Solid).map(|solid| solid.setup.bulk.mass());
    if let (Some(solid_mass), Some(added_mass)) = (solid_mass, added_mass)
        && solid_mass > SAFE_MASS_RATIO * added_mass
    {
        return None;
    }
    let figure = |mass: Option<f64>| mass.map_or(String::new(), |mass| format!(" (about {mass:.1e})"));
    Some(format!(
        "explicit Dirichlet-Neumann coupling diverges, whatever the window, if the solid's mass per area{} is less \
         than the fluid's added mass{}\n\
         help: for a light solid, use the Robin exchange, dashpots or an implicit scheme",
        figure(solid_mass),
        figure(added_mass)
    ))
}
