//! Checks the tangent of a physics against finite differences of its flux, for the participants' tests.

use crate::dual::tangent;
use crate::physics::{Physics, PointData, PointValues};

/// Central differences with this step err by about 1e-10.
const STEP: f64 = 1e-5;

/// The largest difference between the tangent and central differences, relative to the tangent's largest entry.
/// It is taken at an arbitrary state with entries up to 0.2, in an arbitrary direction.
pub fn tangent_error<const D: usize>(physics: &impl Physics<D>) -> f64 {
    let PointValues { value: source, diffusion: motion, gradient: motion_gradient, .. } = values(|n| arbitrary(n + 50));
    let metric = std::array::from_fn(|i| std::array::from_fn(|k| if i == k { 2.0 } else { 0.3 }));
    let data = PointData { source, motion, motion_gradient, metric, fibres: [[0.6, 0.0, 0.8], [0.48, -0.6, 0.64]] };
    let state_at = |step: f64| values(|n| arbitrary(n) + step * arbitrary(n + 100));
    let derivative = entries(&tangent(physics, &state_at(0.0), &data, &values(|n| arbitrary(n + 100))));
    let above = entries(&physics.flux(&state_at(STEP), &data));
    let below = entries(&physics.flux(&state_at(-STEP), &data));

    let differences = (0..derivative.len()).map(|n| derivative[n] - (above[n] - below[n]) / (2.0 * STEP));
    // Unlike `f64::max`, this order puts NaN last.
    let largest_difference = differences.map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0);
    largest_difference / derivative.iter().map(|entry| entry.abs()).fold(0.0, f64::max)
}

fn arbitrary(number: usize) -> f64 {
    0.2 * ((number * number) as f64 + 1.0).sin()
}

/// Gives each entry the value for its own number.
fn values<const D: usize>(entry: impl Fn(usize) -> f64) -> PointValues<f64, D> {
    let vector = |first: usize| std::array::from_fn(|i| entry(first + i));
    PointValues {
        pressure: entry(0),
        value: vector(1),
        pressure_gradient: vector(4),
        diffusion: vector(7),
        gradient: std::array::from_fn(|i| vector(10 + 3 * i)),
    }
}

/// The entries of a flux that multiply a test function.
fn entries<const D: usize>(flux: &PointValues<f64, D>) -> Vec<f64> {
    [&flux.value[..], flux.gradient.as_flattened(), &[flux.pressure]].concat()
}
