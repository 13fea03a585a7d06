//! The iterative path against the direct one, within and outside the regime where inertia dominates.

use crate::support::alone::sandbox;
use crate::support::tube::{SYMMETRIC, quarter_tube};
use crate::support::{FLUID, Results, SOLID, Sandbox, difference};

/// Returns the iterative run.
#[track_caller]
fn assert_paths_agree(sandbox: &Sandbox, arguments: &[&str], set: &[&str], file: &str, titles: &[&str]) -> Results {
    let [direct, iterative] = ["direct", "iterative"].map(|method| {
        let results = sandbox.solve(
            arguments,
            &[&["solver.tolerance=1e-9", "output.vtu=false", &format!("solver.method={method}")], set].concat(),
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
    // The Reynolds numbers are 1.75 and 17.5, and the solves take about 30 and 60 iterations. All vertices of this
    // mesh's outlet lie on walls, so only the edges leave it open.
    for (viscosity, most) in [("fluid.viscosity=100", 40), ("fluid.viscosity=10", 80)] {
        let arguments = ["fluid", FLUID, "--alone"];
        let set = ["mesh.refinement=0.45", "time.steady=true", viscosity];
        let results =
            assert_paths_agree(&Sandbox::with("beam-3d"), &arguments, &set, "forces/obstacle.csv", &["drag", "lift"]);
        assert!(results.count("fluid", "iterations") <= most);
    }
}

/// A blunt profile develops along a quarter of a pipe.
#[test]
fn on_steady_flow_at_a_reynolds_number_of_500_the_iterations_do_not_grow_with_the_mesh() {
    let settings = format!(
        "density = 1\nviscosity = 0.004\nstabilisation = 'supg'\ntime.steady = true\n{SYMMETRIC}\
         boundary.outside.no_slip = true\nboundary.far.pressure = 0\nprobes.axis.at = [0.1, 0.1, 2]\n\
         boundary.near.velocity = [0, 0, '1.5 * (1 - (x^2 + y^2)^2)']"
    );
    let [coarse, fine] = [0.4, 0.2].map(|size| {
        let sandbox = sandbox("fluid", &quarter_tube(&[0.0, 1.0], &["all"], size, Some(4.0)), &settings);
        let results = assert_paths_agree(&sandbox, &["fluid"], &[], "probes/axis.csv", &["velocity_z", "pressure"]);
        assert!(results.count("fluid", "longest_linear_solve") < 60);
        results.count("fluid", "iterations")
    });
    // The solves take about 440 and 170 iterations, with all steps of Newton's method and all stages of continuation.
    assert!(coarse <= 520 && fine <= 200, "{coarse}, {fine}");
}

/// The block preconditioner takes about 70 iterations in window 14, and then gives way to the monolithic one.
#[test]
fn on_fast_flow_in_the_branching_artery() {
    let sandbox = Sandbox::with("branching-artery");
    let arguments = ["fluid", FLUID, "--alone"];
    let set = ["time.window=0.008", "time.end=0.16", "output.vtu=false"];
    // The tolerance is relative to the whole solution, in which the blood's pressure outweighs the slow flow in the bulb.
    let tight = [&set[..], &["solver.tolerance=1e-11"]].concat();
    assert_paths_agree(&sandbox, &arguments, &tight, "probes/bulb.csv", &["velocity_x"]);
    let results = sandbox.solve(&arguments, &[&set[..], &["solver.method=iterative"]].concat());
    let iterations = results.column("history.csv", "fluid_iterations");
    assert!(iterations[15..].iter().all(|&count| count <= 22.0), "{iterations:?}");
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

#[test]
fn on_a_nearly_incompressible_wall_a_finer_mesh_needs_no_more_iterations() {
    let sandbox = Sandbox::with("elastic-tube-3d");
    // The longest linear solves take 25, 47 and 21 iterations without a pressure, and 14, 26 and 10 with one.
    for (poisson, bounds) in [(0.49, [30, 55, 25]), (0.5, [17, 31, 13])] {
        for ((refinement, window), most) in [(0.5, 1e-4), (0.5, 1e-2), (1.0, 1e-2)].into_iter().zip(bounds) {
            let set = [
                format!("solid.poisson={poisson}"),
                format!("mesh.refinement={refinement}"),
                format!("time.window={window}"),
                format!("time.end={}", 2.0 * window),
                "solid.boundary.interface.pressure=500".to_owned(),
                "solver.method=iterative".to_owned(),
            ];
            let results = sandbox.solve(&["solid", SOLID, "--alone"], &set.each_ref().map(String::as_str));
            let longest = results.count("solid", "longest_linear_solve");
            assert!((1..=most).contains(&longest), "{set:?}: {longest}");
        }
    }
}

/// Inertia no longer dominates such long steps, so each takes hundreds of iterations.
#[test]
fn auto_changes_to_the_direct_method_when_the_iterations_grow() {
    let set = ["mesh.refinement=0.6", "time.window=0.5", "time.end=2", "output.vtu=false"];
    let sandbox = Sandbox::with("beam-3d");
    let solve = |set: &[&str]| sandbox.solve(&["fluid", FLUID, "--alone"], set);
    let short_steps = solve(&[set[0], "time.window=1e-3", "time.end=2e-3", set[3]]);
    assert_eq!(short_steps.summary()["fluid"]["method"], "iterative");
    assert!(!short_steps.verdict().contains("linear solves"));
    let long_steps = solve(&set);
    assert_eq!(long_steps.summary()["fluid"]["method"], "direct");
    assert!(long_steps.verdict().contains("one of the fluid's linear solves took"));
}

/// The fluid's Robin parameter is far above its impedance here, and magnifies any error in the interface's velocity.
#[test]
fn a_coupling_takes_about_as_many_solves_on_either_path() {
    let sandbox = Sandbox::with("beam-3d");
    let set =
        ["mesh.refinement=0.6", "time.window=4e-3", "time.end=0.12", "coupling.tolerance=1e-3", "output.vtu=false"];
    let [direct, iterative] = ["fluid.solver.method=direct", "fluid.solver.method=iterative"]
        .map(|method| sandbox.run(&[&set[..], &[method, "time.integrator=bdf2"]].concat()).solves_per_window());
    assert!(iterative <= 1.5 * direct, "{iterative} {direct}");
}

#[test]
fn inexact_solves_save_iterations_and_keep_the_result() {
    let sandbox = Sandbox::with("elastic-tube-3d");
    let set = ["mesh.refinement=0.5", "time.window=2e-4", "time.integrator=bdf2", "coupling.tolerance=1e-3"];
    let wall = |results: &Results| results.column("probes/midpoint.csv", "displacement_y");
    let converged = wall(&sandbox.run(&[&set[..3], &["coupling.tolerance=1e-6"]].concat()));
    for (method, most) in [("solver.method=direct", 2.0), ("solver.method=iterative", 9.0)] {
        let inexact = sandbox.run(&[&set[..], &[method]].concat());
        let exact = sandbox.run(&[&set[..], &[method, "solver.tolerance=1e-6"]].concat());
        let errors = [&inexact, &exact].map(|results| difference(&wall(results), &converged));
        assert!(errors[0] < 1.5 * errors[1], "{errors:?}");
        let [fewer, more] = [&inexact, &exact].map(|results| results.count("fluid", "iterations") as f64);
        assert!(fewer < 0.8 * more && fewer < most * inexact.count("fluid", "solves") as f64, "{fewer} {more}");
    }
}
