//! Checks that an enclosed fluid, which cannot be compressed, gains no volume.

use robin_fsi_common::Stepper;
use robin_fsi_fem::tensor::dot;
use robin_fsi_input::{Error, Result};

/// The net inflow may be this fraction of all that flows in and out.
const ALLOWED_IMBALANCE: f64 = 0.02;
/// A wall that moves along itself counts with this fraction of its speed, so that its rounding errors pass.
const TANGENTIAL_WEIGHT: f64 = 1e-3;

/// The stepper's unknowns must hold the prescribed velocities, and its load the mass source.
pub fn check_mass_balance<const D: usize>(stepper: &Stepper<D>, positions: &[[f64; D]]) -> Result<()> {
    let Stepper { space, problem, unknowns, .. } = stepper;
    let (velocity, _) = space.split(unknowns);
    let (_, sinks) = space.split(&problem.load);
    let mut net_outflow = 0.0;
    let mut scale = 0.0;
    for (vertex, sink) in (0..).zip(sinks) {
        if space.owns(vertex) {
            net_outflow += sink;
            scale += sink.abs();
        }
    }
    for &facet in space.mesh.surface.iter().filter(|facet| space.owns_cell(facet.cell)) {
        for point in space.facet_points(positions, facet) {
            let value = point.value(velocity);
            let outflow = point.weight * dot(&value, &point.normal(facet.opposite));
            net_outflow += outflow;
            scale += outflow.abs() + TANGENTIAL_WEIGHT * point.weight * dot(&value, &value).sqrt();
        }
    }
    let [net_outflow, scale] = space.communicator().sums([net_outflow, scale]);
    if net_outflow.abs() > ALLOWED_IMBALANCE * scale {
        let message = format!("the fluid is enclosed, yet its boundaries let in a net flow of {:.3e}", -net_outflow);
        let help = "balance the prescribed velocities, or open a boundary with `pressure = 0`; \
            a solid that encloses the fluid needs a Robin condition, as by --set coupling.scheme=robin-neumann";
        return Err(Error::new(message).help(help));
    }
    Ok(())
}
