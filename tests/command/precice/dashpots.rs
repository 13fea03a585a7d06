//! The fluid's side of the coupling with dashpots. robin-fsi's own solid plays the other code. Its wall is thin, so
//! damping on its outside stands for dashpots on its interface.

use crate::support::{Results, SMALL, Sandbox, XML, assert_mentions, difference};

pub const DAMPED: [&str; 7] = [
    SMALL[0],
    "solid.boundary.outside.damping=500",
    "coupling.dashpots.check=false",
    "coupling.thickness=0.1",
    "coupling.dashpots.integrator=backward-euler",
    "solver.tolerance=1e-11",
    "output.vtu=false",
];

pub fn pressure_wave_with_dashpots() -> Sandbox {
    let sandbox = Sandbox::with("pressure-wave");
    std::fs::copy(sandbox.path("case/solid-calculix/precice-config.xml"), sandbox.path(XML)).unwrap();
    sandbox
}

pub fn midpoint(results: &Results) -> Vec<f64> {
    results.column("watch-points/Midpoint.csv", "Displacement_y")
}

#[test]
fn a_restarted_run_goes_on_as_an_unbroken_one() {
    let sandbox = pressure_wave_with_dashpots();
    let [unbroken, broken] =
        ["time.end=0.006", "time.end=0.003"].map(|end| sandbox.run(&[&DAMPED[..], &[end]].concat()));
    sandbox.succeed(&["run", "case", "--restart", "--out", "out-1", "--set", "time.end=0.006"]);
    let gap = difference(&midpoint(&broken), &midpoint(&unbroken));
    assert!(gap < 1e-7, "{gap}");

    let deck = "case/solid-calculix/wall.inp";
    sandbox.succeed(&["dashpots", deck, "interface", "--robin", "400", "--plane", "--overwrite"]);
    let message =
        sandbox.fail(&["run", "case", "--restart", "--out", "out-1"], &["time.end=0.007", "coupling.robin=400"]);
    assert_mentions(&message, &["not of a run with these dashpots"]);
}
