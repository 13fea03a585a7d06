//! The physical scales that `check` shows, so that a slip in units or a window too long is seen before the run.

use precice_config::Role;
use robin_fsi_common::{BulkProperties, Scales};

use crate::case::Case;
use crate::say;

/// BDF2 needs about this many windows in a period to follow a vibration.
const WINDOWS_PER_PERIOD: f64 = 20.0;

/// The participants of `case` cannot be run afterwards.
pub fn show(case: &mut Case) {
    let schedule = case.schedule;
    for setup in case.sides.iter_mut().map(|side| &mut side.setup) {
        let Scales { speed, period } = setup.model.scales(schedule.end);
        say(match setup.role {
            Role::Fluid => reynolds_number(setup.bulk, speed),
            Role::Solid => vibration(period, schedule.window),
        });
    }
    if let [fluid, solid] = &case.sides[..] {
        let ratio = solid.setup.bulk.density / fluid.setup.bulk.density;
        say(format!("the solid is {} times as dense as the fluid", rounded(ratio)));
    }
}

/// To three digits.
fn rounded(value: f64) -> String {
    let short = format!("{value:.2e}");
    if (1e-3..1e6).contains(&value) { short.parse().unwrap_or(value).to_string() } else { short }
}

fn reynolds_number(BulkProperties { density, viscosity, width, .. }: BulkProperties, speed: Option<f64>) -> String {
    let Some(speed) = speed else {
        let per_speed = rounded(density * width / viscosity);
        return format!("no velocity is prescribed; the Reynolds number is {per_speed} times the speed");
    };
    let [number, speed, width] = [density * speed * width / viscosity, speed, width].map(rounded);
    format!(
        "the Reynolds number is {number}, by the largest prescribed speed, {speed}, and the fluid's mean width, {width}"
    )
}

fn vibration(period: Option<f64>, window: f64) -> String {
    match period {
        None => "the solid's period is not known: it is too large or too slender for a quick estimate".to_owned(),
        Some(f64::INFINITY) => "the solid has no longest period: nothing holds it, or next to nothing".to_owned(),
        Some(period) if window.is_infinite() => {
            format!("without the fluid, the solid's longest period is {}", rounded(period))
        }
        Some(period) => {
            let windows = period / window;
            let remark = match windows < WINDOWS_PER_PERIOD {
                true => "; it will follow slow loads, but its own vibration is damped away unless the fluid slows it",
                false => "",
            };
            format!(
                "without the fluid, the solid's longest period is {}, or {} windows{remark}",
                rounded(period),
                rounded(windows)
            )
        }
    }
}
