//! The fluid, the inflow and the times of a starter case. They suit the size of the mesh, so that the case runs as it is.

use super::layout::{BoundaryKind, Layout};

/// The density of the example's fluid, which is water in SI units.
pub const DENSITY: f64 = 1000.0;
/// The dynamic viscosity of the example's fluid.
pub const VISCOSITY: f64 = 1e-3;
/// The Reynolds number at the inlet. It is low enough for a coarse mesh.
const REYNOLDS_NUMBER: f64 = 20.0;
/// The approximate number of time windows in the run.
const WINDOW_COUNT: f64 = 100.0;

/// The values that depend on the mesh. Each is rounded to one digit.
pub struct ExampleValues {
    /// The mean speed of the inflow.
    pub speed: f64,
    /// The time in which the inflow rises from rest.
    pub rise_time: f64,
    /// The length of a time window.
    pub window: f64,
    pub end_time: f64,
}

impl ExampleValues {
    pub fn new(layout: &Layout) -> Self {
        let width = match layout.fluid.boundary_of_kind(BoundaryKind::Inlet) {
            Some(inlet) if layout.dimension == 2 => inlet.area,
            Some(inlet) => inlet.area.sqrt(),
            None => layout.fluid_diameter,
        };
        // Re = density * speed * width / viscosity
        let speed = round_to_one_digit(REYNOLDS_NUMBER * VISCOSITY / (DENSITY * width));
        // The fluid passes through the domain about twice.
        let end_time = round_to_one_digit(2.0 * layout.fluid_diameter / speed);
        Self {
            speed,
            rise_time: round_to_one_digit(end_time / 5.0),
            window: round_to_one_digit(end_time / WINDOW_COUNT),
            end_time,
        }
    }
}

fn round_to_one_digit(value: f64) -> f64 {
    format!("{value:.0e}").parse().unwrap_or(value)
}
