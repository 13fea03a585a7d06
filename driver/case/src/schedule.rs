//! Finds the window size and the end time of a run.

use std::path::Path;

use precice_config::{ParticipantConfig, Schedule, Windows};
use robin_fsi_input::{Error, Result};

use crate::coupling_config::read_xml;
use crate::participant::OwnParticipant;

/// The schedule that the XML gives. If the XML lets a participant choose the windows, their size is `time.step`.
pub fn coupled_schedule(participant: &OwnParticipant, config: &ParticipantConfig) -> Result<Schedule> {
    let time = &participant.setup.settings.time;
    let step = time.step.map(|step| step.0);
    let window = match config.windows {
        Windows::Fixed(window) => Some(window),
        _ => step,
    };
    match (window, config.end) {
        (_, Some(end)) if time.steady => Ok(Schedule { window: f64::INFINITY, end }),
        (Some(window), Some(end)) => {
            check_step_count(participant, Schedule { window: step.unwrap_or(window), end })?;
            Ok(Schedule { window, end })
        }
        _ => {
            let place = participant.document.root().at("time").at("step");
            let help = "give `time.step` here, and end the scheme by <max-time> alone";
            Err(place.error("the XML leaves the window size to a participant").help(help))
        }
    }
}

/// The schedule of a participant that runs alone. Its `[time]` table comes first, and then the XML at `xml_path`.
pub fn uncoupled_schedule(participant: &OwnParticipant, xml_path: Option<&Path>) -> Result<Schedule> {
    let time = &participant.setup.settings.time;
    let mut window = time.window.or(time.step).map(|window| window.0);
    let mut end = time.end.map(|end| end.0);
    if let Some(path) = xml_path {
        let of_xml = read_xml(path)?.schedule().map_err(Error::new)?;
        window.get_or_insert(of_xml.window);
        end.get_or_insert(of_xml.end);
    }
    let schedule = match (window, end) {
        _ if time.steady => Schedule { window: f64::INFINITY, end: end.unwrap_or(0.0) },
        (Some(window), Some(end)) => Schedule { window, end },
        _ => {
            let error =
                participant.document.root().at("time").error("a participant that runs alone needs its own times");
            return Err(error.help("add [time] with `window` and `end`, or with `steady = true`"));
        }
    };
    check_step_count(participant, schedule)?;
    Ok(schedule)
}

fn check_step_count(participant: &OwnParticipant, steps: Schedule) -> Result<()> {
    if steps.windows() > Schedule::MAX_WINDOWS {
        let message = format!("the run has over {} steps", Schedule::MAX_WINDOWS);
        return Err(participant.document.root().at("time").error(message).help("use a larger step or an earlier end"));
    }
    Ok(())
}
