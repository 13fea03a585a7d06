//! A neo-Hookean, incompressible tube with radii of 10 and 12 mm at 10 kPa. Its other radii come from a quadrature of the
//! exact solution.

use crate::support::alone::sandbox;
use crate::support::tube::{SYMMETRIC, quarter_tube};
use crate::support::{FLUID, Results, SOLID, Sandbox, assert_mentions, assert_near, largest};

const WALL: &str = "material = 'neo-hookean'\ndensity = 1100\nmu = 3e5\npoisson = 0.5\nprestress.pressure = 1e4\n";

fn tube_alone() -> Sandbox {
    let settings = format!(
        "{WALL}{SYMMETRIC}coupling.interface = 'inner'\ntime.steady = true\n\
         probes = {{ inner.at = [0.01, 0], outer.at = [0.012, 0] }}"
    );
    sandbox("solid", &quarter_tube(&[0.01, 0.012], &["wall"], 1e-3, None), &settings)
}

#[test]
fn a_prestressed_tube_has_the_exact_radii_at_other_pressures() {
    let sandbox = tube_alone();
    let alone = ["solid", "--alone"];
    assert!(sandbox.solve(&alone, &[]).last("probes/inner.csv", "displacement_x").abs() < 1e-12);
    for (pressure, radius) in [(0.0, 9.46544e-3), (13e3, 10.18633e-3), (16e3, 10.38777e-3)] {
        let load = format!("solid.boundary.inner={{ pressure = {pressure}, follower = true }}");
        for method in ["solver.method=direct", "solver.method=iterative"] {
            let mut all = vec![sandbox.solve(&alone, &[&load, method])];
            all.extend(
                (cfg!(feature = "mpi") && pressure == 0.0).then(|| sandbox.solve_on(2, &alone, &[&load, method])),
            );
            for results in all {
                assert_near(results.last("probes/inner.csv", "displacement_x"), radius - 0.01, 1e-3);
                if pressure == 0.0 {
                    assert_near(results.last("probes/outer.csv", "displacement_x"), 11.55831e-3 - 0.012, 1e-3);
                }
            }
        }
    }
}

#[test]
fn the_unloaded_shape_is_a_mesh_that_inflates_to_the_imaged_one() {
    let sandbox = tube_alone();
    sandbox.succeed(&["solid", "--alone", "--out", "imaged"]);
    let settings = format!(
        "{}{SYMMETRIC}time.steady = true\nboundary.inner = {{ pressure = 1e4, follower = true }}\n\
         probes.inner.at = [9.46544e-3, 0]\nmesh.file = 'imaged/solid/unloaded.vtu'\n\
         mesh.select = {{ left = 'x < 1e-9', bottom = 'y < 1e-9', inner = 'nx * x + ny * y < -0.005' }}",
        WALL.replace("prestress.pressure = 1e4", "")
    );
    sandbox.write("solid.toml", settings);
    assert_near(sandbox.solve(&["solid"], &[]).last("probes/inner.csv", "displacement_x"), 0.01 - 9.46544e-3, 1e-3);
}

#[test]
fn a_wall_that_cannot_hold_its_shape_is_explained() {
    let message = tube_alone().fail(&["solid", "--alone"], &["solid.mu=3"]);
    assert_mentions(&message, &["solid.toml", "no unloaded shape", "units"]);
}

/// The tutorial's branching artery, without inflow, and with Windkessels that drain to the prestress.
pub fn resting_artery() -> Sandbox {
    let sandbox = Sandbox::with("branching-artery");
    sandbox.edit(FLUID, "flow_rate = \"heartbeat", "flow_rate = \"0 * heartbeat");
    sandbox.edit(FLUID, "e9 }", "e9, distal_pressure = 1e4 }");
    sandbox.edit(FLUID, "[beats]\ntolerance = 0.01", "");
    sandbox.edit(
        SOLID,
        "[probes.trunk]",
        "[lines.fork]\nfrom = [0, 0, 0.0034]\nto = [0.001, 0, 0.0033]\npoints = 2\n[probes.trunk]",
    );
    sandbox
}

#[track_caller]
pub fn assert_rests(results: &Results, windows: u64) {
    assert_eq!(results.count("fluid", "windows"), windows);
    assert!(largest(&results.column("probes/trunk.csv", "displacement_y")) < 1e-6 * 0.003);
    assert!(largest(&results.column("lines/fork.csv", "displacement_z")) < 1e-6 * 0.003);
    results.column("probes/bulb.csv", "pressure").into_iter().for_each(|pressure| assert_near(pressure, 1e4, 1e-5));
}

#[test]
fn a_prestressed_artery_rests_at_its_pressure_for_a_hundred_windows() {
    let sandbox = resting_artery();
    let in_turns = sandbox.run(&["time.end=0.8", "output.vtu=false"]);
    assert_rests(&in_turns, 100);
    // A window at rest takes a second solve, since the tolerance is relative to a motion that is only rounding.
    assert!(in_turns.solves_per_window() < 2.5 && !in_turns.verdict().contains("warning"), "{}", in_turns.summary());
    assert_rests(&sandbox.run(&["time.end=0.16", "output.vtu=false", "coupling.corrections=0"]), 20);
}

#[test]
fn a_coupled_tube_goes_from_its_prestress_to_the_exact_radius_across_a_restart() {
    let sandbox = Sandbox::with_case("quarter-tube");
    sandbox.edit(SOLID, "material = \"linear\"\ndensity = 1100\nyoung = 5e5\npoisson = 0.3\n", WALL);
    sandbox.edit(FLUID, "\"8000 *", "\"prestress + 6000 *");
    let set = ["mesh.refinement=0.5", "coupling.tolerance=1e-3", "time.window=0.05", "time.end=2"];
    let unbroken = sandbox.run(&set).column("probes/inner.csv", "displacement_x");
    assert_near(unbroken[39], 0.38777e-3, 2e-3);
    sandbox.command(&["run", "case", "--out", "broken"], &[&set[..3], &["time.end=0.5"]].concat()).output().unwrap();
    sandbox.command(&["run", "case", "--out", "broken", "--restart"], &["time.end=2"]).output().unwrap();
    let restarted = sandbox.results("broken").column("probes/inner.csv", "displacement_x");
    assert!(crate::support::difference(&restarted, &unbroken) < 1e-3);
}

#[test]
fn pressures_that_do_not_fit_the_prestress_are_pointed_out() {
    let sandbox = Sandbox::with_case("quarter-tube");
    let output = sandbox.command(&["check", "case"], &["solid.prestress.pressure=1e4"]).output().unwrap();
    assert_mentions(&String::from_utf8_lossy(&output.stdout), &["`inlet` starts at the pressure 0", "absolute"]);
    let message = sandbox.fail(&["check", "case"], &["solid.prestress.pressure=1e4", "fluid.prestress.pressure=1"]);
    assert_mentions(&message, &["solid.toml is 10000"]);
}

/// To keep an elliptic shape, a thin tube would have to be bent farther than it can be.
#[test]
fn a_wall_without_an_unloaded_shape_gets_a_constant_support_and_still_rests() {
    let ellipse = |step: u8| (f64::from(step) * std::f64::consts::PI / 40.0).sin_cos();
    let mut points: Vec<[f64; 2]> = (0..20).map(ellipse).map(|(sine, cosine)| [1.3 * cosine, sine]).collect();
    points.push([0.0, 1.0]);
    let lumen = format!(
        "region = [{{ name = 'fluid', inside = [0.3, 0.3] }}]\ncurve = [{{ name = 'inner', points = {points:?}, size = 0.1 }},\n\
         {{ name = 'bottom', points = [[0, 0], [1.3, 0]], size = 0.3 }}, {{ name = 'left', points = [[0, 0], [0, 1]], size = 0.3 }}]"
    );
    let settings = format!(
        "{WALL}{SYMMETRIC}coupling.interface = 'inner'\nmesh.wall.thickness = 0.04\nprobes.tip.at = [1.3, 0]\n\
         time = {{ window = 0.1, end = 10 }}"
    );
    let results = sandbox("solid", &lumen, &settings).solve(&["solid", "--alone"], &["solid.prestress.pressure=3e3"]);
    assert_mentions(&results.verdict(), &["warning: the wall alone cannot keep the shape"]);
    assert!(results.summary()["solid"]["prestress_support"].as_f64().unwrap() < 0.4);
    assert!(largest(&results.column("probes/tip.csv", "displacement_x")) < 1e-8);
}
