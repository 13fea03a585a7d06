//! A fluid with a Robin condition, and a solid that takes loads as in any Dirichlet-Neumann coupling. robin-fsi's own solid
//! plays that part here, and `peers.rs` has CalculiX in it.

use crate::support::dirichlet_neumann::{Layout, USUAL, flap};
use crate::support::{FLUID, Results, Sandbox, XML, assert_mentions, assert_near, difference};
use crate::untuned::kept_inflow;

pub const SCHEME: &str = "coupling.scheme=robin-neumann";

/// A case of `tests/cases`, with an XML of loads and motion in place of its own.
pub fn with_loads(case: &str) -> Sandbox {
    let sandbox = Sandbox::with_case(case);
    let schedule = precice_config::Config::parse("", &sandbox.read(XML)).unwrap().schedule().unwrap();
    let xml = USUAL.xml().replace("value='0.01'", &format!("value='{}'", schedule.window));
    sandbox.write(XML, xml.replace("value='0.3'", &format!("value='{}'", schedule.end)).replace("1e-6", "1e-3"));
    sandbox
}

fn tip(results: &Results) -> Vec<f64> {
    results.column("probes/tip.csv", "displacement_x")
}

#[test]
fn an_enclosed_fluid_keeps_its_inflow_where_a_dirichlet_condition_has_no_solution() {
    let sandbox = with_loads("balloon");
    let results = sandbox.run(&[SCHEME, "time.integrator=bdf2"]);
    assert_near(kept_inflow(&results), 1.0, 1e-3);
    assert_near(results.last("probes/top.csv", "displacement_y"), 0.709, 1e-3);
    assert!(results.solves_per_window() < 3.0 && !results.verdict().contains("warning"), "{}", results.verdict());
    assert_mentions(&sandbox.fail(&["run", "case"], &[]), &["robin-neumann"]);
}

#[test]
fn a_stiff_ring_follows_lame_with_nothing_to_tune() {
    let results = with_loads("lame-cylinder").run(&[SCHEME]);
    assert_near(results.last("probes/inner.csv", "displacement_x"), 1.9067e-5, 1e-3);
    assert!(results.solves_per_window() < 2.0);
}

#[test]
fn every_kind_of_data_gives_the_answer_of_dirichlet_neumann_coupling() {
    let sandbox = flap();
    let set = ["solid.material=st-venant-kirchhoff", "time.end=0.15"];
    sandbox.write(XML, USUAL.xml());
    let expected = tip(&sandbox.run(&set));
    for (layout, more) in [
        (USUAL, "coupling.data.Force.flip=true"),
        (
            Layout { data: [&["Stress"], &["DisplacementDelta"]], scheme: "parallel-explicit", ..USUAL },
            "coupling.tolerance=1e-6",
        ),
        (
            Layout { data: [&["Force"], &["Displacement", "Velocity"]], dimensions: 3, ..USUAL },
            "coupling.thickness=0.2",
        ),
    ] {
        sandbox.write(XML, layout.xml());
        let gap = difference(&tip(&sandbox.run(&[&set[..], &[SCHEME, more]].concat())), &expected);
        assert!(gap < 1e-5, "{more}: {gap}");
    }
}

#[test]
fn a_solid_that_subcycles_starts_each_window_from_the_load_of_the_last() {
    let sandbox = flap();
    sandbox.edit(FLUID, "[10, 0]", "['10 * sin(5 * t)^2', 0]");
    sandbox.write(XML, USUAL.xml());
    let set = ["solid.time.step=0.004", "time.end=0.1", "coupling.first=Solid"];
    let gap = difference(&tip(&sandbox.run(&[set[0], set[1], SCHEME])), &tip(&sandbox.run(&set)));
    assert!(gap < 1e-4, "{gap}");
}

#[test]
fn a_light_wall_takes_under_half_the_iterations_of_iqn_ils() {
    let sandbox = Sandbox::with("pressure-wave");
    std::fs::copy(sandbox.path("case/solid-calculix/precice-config.xml"), sandbox.path(XML)).unwrap();
    let set =
        ["mesh.refinement=0.2", "solid.density=0.011", "time.window=2.5e-5", "time.end=1e-3", "coupling.dashpots="];
    let run = |scheme| sandbox.run(&[&set[..], &[scheme]].concat());
    let [robin, dirichlet] = [SCHEME, "coupling.scheme=serial-implicit"].map(run);
    let [wall, expected] = [&robin, &dirichlet].map(|results| results.column("lines/wall.csv", "displacement_y"));
    assert!(difference(&wall, &expected) < 1e-3);
    let [few, many] =
        [robin, dirichlet].map(|results| results.column("iterations.csv", "iterations").iter().sum::<f64>());
    assert!(few < many / 2.0, "{few} and {many}");
}

#[test]
fn dirichlet_neumann_coupling_survives_a_trial_that_has_no_solution() {
    let sandbox = Sandbox::with("pressure-wave");
    sandbox.write(XML, include_str!("../../../benchmarks/dirichlet-neumann.xml"));
    let wall = ["solid.material=st-venant-kirchhoff", "solid.density=0.011", "coupling.dashpots="];
    let set = [&wall[..], &["mesh.refinement=0.2", "time.end=5e-4", "fluid.boundary.inlet.pressure=2e4"]].concat();
    let with = |more: &[&'static str]| [&set[..], more].concat();
    // The second trial is the whole load on a rigid wall.
    let unrelaxed = "coupling.acceleration.relaxation=1";
    let message = sandbox.fail(&["run", "case"], &with(&[unrelaxed, "coupling.max_iterations=2"]));
    assert_mentions(&message, &["t = 0.0001 has ended on data without a solution"]);
    let [survived, expected] = [unrelaxed, SCHEME].map(|scheme| {
        sandbox.run(&with(&[scheme, "coupling.tolerance=1e-5"])).column("lines/wall.csv", "displacement_y")
    });
    assert!(difference(&survived, &expected) < 1e-3);
}

#[test]
fn it_restarts() {
    let sandbox = with_loads("balloon");
    let set = [SCHEME, "coupling.tolerance=1e-6"];
    let [unbroken, broken] = ["time.end=2", "time.end=1"].map(|end| sandbox.run(&[set[0], set[1], end]));
    sandbox.succeed(&["run", "case", "--restart", "--out", "out-1", "--set", "time.end=2"]);
    assert_eq!(broken.column("iterations.csv", "time"), broken.column("history.csv", "time"));
    let [broken, unbroken] = [broken, unbroken].map(|results| results.column("probes/top.csv", "displacement_y"));
    assert!(difference(&broken, &unbroken) < 1e-5);
}
