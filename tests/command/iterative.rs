//! The iterative path against the direct one, within and outside the regime where inertia dominates.

use crate::support::{FLUID, Results, SOLID, Sandbox, difference};

/// Returns the iterative run.
#[track_caller]
fn assert_paths_agree(sandbox: &Sandbox, arguments: &[&str], set: &[&str], file: &str, titles: &[&str]) -> Results {
    let [direct, iterative] = ["direct", "iterative"].map(|method| {
        let results = sandbox.solve(
            arguments,
            &[set, &["solver.tolerance=1e-9", "output.vtu=false", &format!("solver.method={method}")]].concat(),
        );
        assert!(
            ["fluid", "solid"]
                .iter()
                .all(|side| results.summary().get(side).is_none_or(|side| side["method"] == method))
        );
        results
    });
    let all = |results: &Results| titles.iter().flat_map(|title| results.column(file, title)).collect::<Vec<_>>();
    let gap = difference(&all(&iterative), &all(&direct));
    assert!(gap < 1e-6, "{set:?}: {gap}");
    iterative
}

const DISPLACEMENT: [&str; 3] = ["displacement_x", "displacement_y", "displacement_z"];

#[test]
fn on_the_tube() {
    let set = ["mesh.refinement=0.5", "time.window=1e-4", "time.end=0.004"];
    let results = assert_paths_agree(
        &Sandbox::with("elastic-tube-3d"),
        &["run", "case"],
        &set,
        "probes/midpoint.csv",
        &DISPLACEMENT,
    );
    assert!(results.count("fluid", "iterations") <= 40 * 22 && results.count("solid", "iterations") <= 40 * 22);
}

#[test]
fn on_the_pressure_wave_with_corrections() {
    let set = ["mesh.refinement=0.4", "time.end=0.003", "coupling.corrections=1"];
    assert_paths_agree(&Sandbox::with("pressure-wave"), &["run", "case"], &set, "lines/axis.csv", &["pressure"]);
}

#[test]
fn on_steady_viscous_flow() {
    // The Reynolds numbers are 1.75 and 17.5, and the solves take about 310 and 3,640 iterations. The second bound is
    // so high because the preconditioner leaves convection to GMRES, and a steady flow has no inertia to outweigh it.
    // The bounds guard against a further loss. `solver.method = "auto"` factorises a steady flow of this size.
    for (viscosity, most) in [("fluid.viscosity=100", 400), ("fluid.viscosity=10", 4000)] {
        let arguments = ["fluid", FLUID, "--alone"];
        let set = ["mesh.refinement=0.45", "time.steady=true", viscosity];
        let results =
            assert_paths_agree(&Sandbox::with("beam-3d"), &arguments, &set, "forces/obstacle.csv", &["drag", "lift"]);
        assert!(results.count("fluid", "iterations") <= most);
    }
}

#[test]
fn on_steps_a_hundred_times_too_large() {
    let set = ["mesh.refinement=0.45", "time.window=0.1", "time.end=0.6"];
    assert_paths_agree(&Sandbox::with("beam-3d"), &["run", "case"], &set, "probes/tip.csv", &DISPLACEMENT);
}

#[test]
fn on_a_slender_nearly_incompressible_solid_under_its_weight() {
    // Poisson's ratio is 0.499.
    let set = ["time.steady=true", "solid.lambda=1e9", "solid.body_force=[0, '-2 * density', 0]"];
    let sandbox = Sandbox::with("beam-3d");
    let arguments = ["solid", SOLID, "--alone"];
    let results = assert_paths_agree(&sandbox, &arguments, &set, "probes/tip.csv", &DISPLACEMENT);
    assert!(results.count("solid", "iterations") <= 500);
}

/// Inertia no longer dominates such long steps, so each takes hundreds of iterations.
#[test]
fn auto_changes_to_the_direct_method_when_the_iterations_grow() {
    let set = ["mesh.refinement=0.6", "time.window=0.5", "time.end=2", "output.vtu=false"];
    let sandbox = Sandbox::with("beam-3d");
    let method = |set: &[&str]| sandbox.solve(&["fluid", FLUID, "--alone"], set).summary()["fluid"]["method"].clone();
    assert_eq!(method(&[set[0], "time.window=1e-3", "time.end=2e-3", set[3]]), "iterative");
    assert_eq!(method(&set), "direct");
}
