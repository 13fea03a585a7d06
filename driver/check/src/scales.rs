//! The physical scales of a case. They show a slip in the units, or a window that is too long, before the run.

use precice_config::Role;
use robin_fsi_case::Case;
use robin_fsi_common::BulkProperties;

/// BDF2 needs about this many windows in a period to follow a vibration.
const WINDOWS_PER_PERIOD: f64 = 20.0;
const LARGEST_REYNOLDS_NUMBER: f64 = 1e6;

/// This consumes the case, because measuring a solid's period changes its state.
pub fn describe_scales(mut case: Case) -> Vec<String> {
    let mut lines = Vec::new();
    for participant in &mut case.participants {
        let setup = &mut participant.setup;
        let scales = setup.model.scales(case.schedule.end);
        lines.push(match setup.role {
            Role::Fluid => describe_reynolds_number(&setup.bulk, scales.speed),
            Role::Solid => describe_period(scales.period, case.schedule.window),
        });
        if scales.speed.is_some_and(|speed| speed * reynolds_per_speed(&setup.bulk) > LARGEST_REYNOLDS_NUMBER) {
            lines.push(
                "warning: no mesh resolves a flow at this Reynolds number, and the run may take long to fail"
                    .to_owned(),
            );
            lines.push(
                "help: check the units of the inflow, its waveform's `scale`, the viscosity and `mesh.scale`"
                    .to_owned(),
            );
        }
    }
    if let [fluid, solid] = &case.participants[..] {
        let ratio = solid.setup.bulk.density / fluid.setup.bulk.density;
        lines.push(format!("the solid is {} times as dense as the fluid", three_digits(ratio)));
    }
    lines
}

fn three_digits(value: f64) -> String {
    let scientific = format!("{value:.2e}");
    if (1e-3..1e6).contains(&value) { scientific.parse().unwrap_or(value).to_string() } else { scientific }
}

fn reynolds_per_speed(fluid: &BulkProperties) -> f64 {
    fluid.density * fluid.width / fluid.viscosity
}

fn describe_reynolds_number(fluid: &BulkProperties, speed: Option<f64>) -> String {
    let per_speed = reynolds_per_speed(fluid);
    match speed {
        Some(speed) => format!(
            "the Reynolds number is {}, by the largest prescribed speed, {}, and the fluid's mean width, {}",
            three_digits(per_speed * speed),
            three_digits(speed),
            three_digits(fluid.width)
        ),
        None => {
            format!("no velocity is prescribed; the Reynolds number is {} times the speed", three_digits(per_speed))
        }
    }
}

fn describe_period(period: Option<f64>, window: f64) -> String {
    let Some(period) = period else {
        return "the solid's period is not known: it is too large or too slender for a quick estimate".to_owned();
    };
    if period.is_infinite() {
        return "the solid has no longest period: nothing holds it, or next to nothing".to_owned();
    }
    let mut line = format!("without the fluid, the solid's longest period is {}", three_digits(period));
    // A steady solve has no windows.
    if window.is_finite() {
        let windows = period / window;
        line += &format!(", or {} windows", three_digits(windows));
        if windows < WINDOWS_PER_PERIOD {
            line += "; it will follow slow loads, but not its own vibration, unless the fluid slows that";
        }
    }
    line
}
