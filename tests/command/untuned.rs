//! The cases of `tests/cases`, which leave the Robin parameter and the solvers to their defaults.

use crate::support::{Results, Sandbox, assert_near, largest};

pub const TOLERANCE: &str = "coupling.tolerance=1e-3";
pub const BDF2: &str = "time.integrator=bdf2";
/// Lamé's solution for the inner face of the ring.
pub const LAME: f64 = 1.90667e-5;

pub fn run(case: &str, set: &[&str]) -> Results {
    Sandbox::with_case(case).run(&[set, &["output.vtu=false"]].concat())
}

pub fn widening(results: &Results) -> f64 {
    results.last("probes/inner.csv", "displacement_x")
}

/// How much the polygon of the balloon's five lines has grown at the end, as a share of what has flowed in.
pub fn kept_inflow(results: &Results) -> f64 {
    let end = results.last("history.csv", "time");
    let mut points = Vec::new();
    for side in 1..=5 {
        let [time, x, y, dx, dy] = ["time", "x", "y", "displacement_x", "displacement_y"]
            .map(|title| results.column(&format!("lines/side-{side}.csv"), title));
        points.extend((0..time.len()).filter(|&row| time[row] == end).map(|row| [x[row] + dx[row], y[row] + dy[row]]));
    }
    let edges = points.iter().zip(points.iter().cycle().skip(1));
    let area: f64 = edges.map(|(from, to)| (from[0] * to[1] - to[0] * from[1]) / 2.0).sum();
    (area - 9.0) / (2.0 / 3.0 * (end - 0.5))
}

#[test]
fn the_ring_follows_lame_for_any_stiffness_and_window() {
    for (young, window) in [(1e9, 0.02), (1e8, 0.1), (1e12, 0.1), (1e12, 0.01)] {
        let set = [format!("solid.young={young:e}"), format!("time.window={window}")];
        assert_near(widening(&run("lame-cylinder", &[&set[0], &set[1]])), LAME * 1e9 / young, 0.02);
        let converged = run("lame-cylinder", &[&set[0], &set[1], TOLERANCE]);
        assert_near(widening(&converged), LAME * 1e9 / young, 0.01);
    }
    assert_near(widening(&run("lame-cylinder", &["time.window=0.2", TOLERANCE])), LAME, 0.01);
}

/// In the first windows, the fluid must not rush through the wall: that flow would go on, and end the run.
#[test]
fn a_ring_of_water_starts_at_one_solve_a_window() {
    for window in ["time.window=0.01", "time.window=0.02", "time.window=0.025", "time.window=0.05"] {
        assert_near(widening(&run("lame-cylinder", &["fluid.viscosity=1e-3", window])), LAME, 0.002);
    }
}

/// The fluid slips here too, but a larger L would weigh the flap down.
#[test]
fn a_sudden_inflow_does_not_raise_the_robin_parameter() {
    let results = Sandbox::with("perpendicular-flap").run(&["time.end=0.1", "output.vtu=false"]);
    let values = results.column("history.csv", "robin");
    assert!(largest(&values) == values[0] && values[0] < 1000.0, "{values:?}");
}

/// With the kilogram and the second as they were, the unit of pressure is then 1,000 Pa.
#[test]
fn the_ring_is_the_same_in_millimetres() {
    let millimetres = [
        "mesh.scale=1000",
        "fluid.density=9e-7",
        "fluid.viscosity=1e-4",
        "solid.density=1.2e-6",
        "solid.young=1e6",
        "fluid.boundary.bore.pressure=100 * if(t < 1, (1 - cos(pi * t)) / 2, 1)",
        "solid.probes.inner.at=[100, 0]",
    ];
    for scheme in ["coupling.corrections=0", TOLERANCE] {
        let scaled = run("lame-cylinder", &[&millimetres[..], &[scheme]].concat());
        assert_near(widening(&scaled), 1000.0 * widening(&run("lame-cylinder", &[scheme])), 1e-4);
    }
}

#[test]
fn the_block_in_a_channel_settles_at_one_solve_a_window() {
    let set = ["mesh.refinement=0.5"];
    let [explicit, steady] = [&set[..], &[set[0], "time.steady=true"]].map(|set| run("richter-3d", set));
    assert_near(explicit.last("probes/a.csv", "displacement_x"), steady.last("probes/a.csv", "displacement_x"), 0.005);
    assert_near(explicit.last("forces/block.csv", "drag"), steady.last("forces/block.csv", "drag"), 0.005);
}

#[test]
fn the_balloon_keeps_its_inflow_on_meshes_that_match_or_not() {
    for solid in ["solid.mesh.refinement=1", "solid.mesh.refinement=1.5", "solid.mesh.refinement=0.7"] {
        let results = run("balloon", &[TOLERANCE, BDF2, "time.end=4", solid]);
        assert_near(kept_inflow(&results), 1.0, 0.005);
        assert!(results.solves_per_window() < 4.0, "{}", results.solves_per_window());
    }
}

/// The right value is from a run with windows ten times shorter.
#[test]
fn an_impulsive_start_converges() {
    let results = run("impulsive-start", &[TOLERANCE]);
    assert_near(results.last("probes/tip.csv", "displacement_x"), 0.0273, 0.01);
    assert!(results.solves_per_window() < 3.9, "{}", results.solves_per_window());
}

#[test]
fn a_light_flag_survives_a_sudden_wind() {
    let explicit = run("wall-flag", &["mesh.refinement=0.5", "time.end=0.3"]);
    let converged = run("wall-flag", &["mesh.refinement=0.5", "time.end=0.3", TOLERANCE]);
    assert!(converged.solves_per_window() < 5.6, "{}", converged.solves_per_window());
    for results in [explicit, converged] {
        assert!(largest(&results.column("probes/tip.csv", "displacement_y")) < 0.5);
    }
}

#[test]
fn a_neutrally_buoyant_block_or_disc_stays_where_it_is() {
    for shape in ["mesh.file=case/geometry.toml", "mesh.file=case/disc.toml"] {
        let results = run("neutral-body", &[TOLERANCE, BDF2, shape, "time.end=0.5"]);
        let motion = largest(&results.column("probes/centre.csv", "displacement_y"));
        assert!(motion < 1e-5, "{shape}: {motion}");
        assert!(!results.verdict().contains("warning"), "{}", results.verdict());
    }
}

/// The steady pressure in the artery must not hide the wall's motion from the tolerance. The right value is from a run
/// with a tolerance of 1e-6.
#[test]
fn a_tolerance_bounds_the_error_in_the_artery() {
    let results = Sandbox::with("compliant-artery").run(&[TOLERANCE, "time.end=0.17", "output.vtu=false"]);
    assert_near(results.last("probes/axis.csv", "pressure"), 4571.0, 0.002);
    assert!(results.solves_per_window() < 3.25, "{}", results.solves_per_window());
}

#[test]
fn both_sides_at_once_converge_to_the_same_answer() {
    let [in_turns, at_once] = ["serial-implicit", "parallel-implicit"]
        .map(|scheme| run("lame-cylinder", &[TOLERANCE, "time.end=0.6", &format!("coupling.scheme={scheme}")]));
    assert_near(widening(&at_once), widening(&in_turns), 1e-3);
}
