//! Estimates the memory that a run needs. The constants are fitted to measured runs.

use precice_config::Role;
use robin_fsi_case::Case;
use robin_fsi_common::Setup;

/// The program needs this much, whatever the case.
const BASE_MEGABYTES: f64 = 20.0;

pub fn describe_memory(case: &Case) -> String {
    let bytes: f64 = case.participants.iter().map(|participant| estimate_bytes(&participant.setup)).sum();
    let megabytes = BASE_MEGABYTES + bytes / 1e6;
    let two_digits = format!("{megabytes:.1e}").parse().unwrap_or(megabytes);
    format!("a run needs about {two_digits} MB of memory")
}

fn estimate_bytes(setup: &Setup) -> f64 {
    let unknowns = setup.model.state().unknowns.latest().len();
    let dimension = setup.grid.dimension;
    let is_transient_flow = setup.role == Role::Fluid && !setup.settings.time.steady;
    let is_direct = setup.settings.solver.method.factorises(dimension, unknowns, is_transient_flow);
    let count = unknowns as f64;
    // The factors of a direct solver grow faster than the unknowns, and much faster in 3D.
    let bytes_per_unknown = match setup.role {
        _ if is_direct && dimension == 2 => 130.0 * count.log2(),
        _ if is_direct => 260.0 * count.cbrt(),
        Role::Fluid => 1700.0,
        Role::Solid => 2500.0,
    };
    count * bytes_per_unknown
}
