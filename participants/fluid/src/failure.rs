//! Explains why the flow's equations could not be solved.

use robin_fsi_common::Stepper;
use robin_fsi_fem::Failure;
use robin_fsi_input::Error;

use crate::flux::Flow;
use crate::moving_mesh::MovingMesh;
use crate::open_boundaries::{OpenBoundary, largest_speed};

/// Inflow through an open boundary is blamed if it has this fraction of the largest speed.
const SUSPICIOUS_INFLOW: f64 = 0.5;

/// All ranks must call this.
pub fn explain_failure<const D: usize>(
    failure: Failure,
    stepper: &Stepper<D>,
    mesh: &MovingMesh<D>,
    flow: &Flow,
    open_boundaries: &[OpenBoundary],
) -> Error {
    let space = &stepper.space;
    let singular_help = "check that every part of the fluid meets a wall, and has more than one layer of cells";
    let error = stepper.explain(failure, || mesh.inverted_cell_error(space), singular_help);
    // Only convection in time lets inflow gain energy.
    if !flow.has_convection || flow.rate == 0.0 || failure == Failure::Inverted {
        return error;
    }
    let largest_speed = space.communicator().largest(largest_speed(stepper.velocity()));
    let unstabilised = open_boundaries.iter().filter(|boundary| boundary.is_unstabilised);
    let inflows =
        unstabilised.map(|open| (&open.name, open.fastest_inflow(space, &mesh.positions, stepper.velocity())));
    match inflows.max_by(|(_, a), (_, b)| a.total_cmp(b)) {
        Some((name, speed)) if speed > SUSPICIOUS_INFLOW * largest_speed => error.help(format!(
            "the fastest flow, at {speed:.2e}, was entering through the open boundary `{name}`, where it gains energy \
             without bound; add `backflow = 1` to [boundary.{name}]"
        )),
        _ => error,
    }
}
