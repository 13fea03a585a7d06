//! The 3D tutorials, made small.

use crate::support::{Sandbox, assert_near};

/// By Lamé's solution the pulse's pressure widens the tube by 2.4 %, which makes long waves travel at 5.25 m/s.
/// The front of a step in a dispersive wave is where it has a third of its height.
#[test]
fn the_pulse_travels_down_the_tube_at_its_wave_speed() {
    let set =
        ["mesh.refinement=0.6", "time.window=5e-5", "time.end=0.006", "coupling.corrections=1", "output.vtu=false"];
    let results = Sandbox::with("elastic-tube-3d").run(&set);
    let bulge = results.column("probes/midpoint.csv", "displacement_y");
    let front = bulge.iter().position(|&bulge| bulge > 0.024 * 0.005 / 3.0).unwrap();
    assert_near(0.025 / results.column("probes/midpoint.csv", "time")[front], 5.25, 0.08);
}

#[test]
fn the_beams_fluid_takes_the_iterative_path_with_few_iterations() {
    let results = Sandbox::with("beam-3d").run(&["time.end=0.04", "output.vtu=false"]);
    assert_eq!([&results.summary()["fluid"]["method"], &results.summary()["solid"]["method"]], ["iterative", "direct"]);
    let iterations = results.count("fluid", "iterations");
    assert!(iterations <= 40 * 7, "{iterations}");
    assert!(results.last("forces/obstacle.csv", "drag") > 10.0 * results.last("forces/obstacle.csv", "side").abs());
}
