//! Womersley's profile, the means over a beat, and the stop when two beats agree.

use crate::support::alone::{CHANNEL, sandbox};
use crate::support::tube::{SYMMETRIC, quarter_tube};
use crate::support::{FLUID, Results, Sandbox, assert_mentions, assert_near, succeeded};

/// A quarter of a pipe that is so short that the wall's shear is right only if the inlet's profile is.
fn pulsating_pipe() -> Sandbox {
    let settings = format!(
        "density = 1060\nviscosity = 0.0035\n{SYMMETRIC}time = {{ window = 0.01, end = 9, integrator = 'bdf2' }}\n\
         boundary.outside.no_slip = true\nboundary.far = {{ pressure = 0, velocity_x = 0, velocity_y = 0 }}\n\
         boundary.near = {{ flow_rate = '(2 + 4 * cos(2 * pi * t)) * 1e-6 / 4', profile = 'womersley' }}\n\
         beats = {{ period = 1, tolerance = 1e-3 }}\noutput.every = 9\n\
         probes.wall = {{ at = [0.003, 0, 0], fields = ['tawss', 'osi', 'rrt'] }}\nprobes.inside = {{ at = [0.0027, 0, 0], fields = 'tawss' }}"
    );
    sandbox("fluid", &quarter_tube(&[0.0, 3e-3], &["all"], 2.5e-4, Some(5e-4)), &settings)
}

/// The values come from a quadrature of Womersley's solution.
#[track_caller]
fn assert_indices(results: &Results) {
    let [tawss, osi] = [0.60178, 0.22573];
    for (name, value) in [("tawss", tawss), ("osi", osi), ("rrt", 1.0 / ((1.0 - 2.0 * osi) * tawss))] {
        assert_near(results.last("probes/wall.csv", name), value, 0.01);
    }
    assert_eq!((&results.summary()["status"], results.count("fluid", "windows")), (&"completed".into(), 301));
    assert_mentions(&results.verdict(), &["the last two of 3 beats differ by 0.00 %", "within"]);
}

#[test]
fn womersley_flow_has_the_exact_indices_and_stops_when_two_beats_agree() {
    let sandbox = pulsating_pipe();
    let unbroken = sandbox.solve(&["fluid"], &["solver.tolerance=1e-6"]);
    assert_indices(&unbroken);
    assert!(unbroken.last("probes/inside.csv", "tawss").abs() < 1e-9);
    assert!(sandbox.read("out-0/fluid/fluid.pvd").contains("fluid-000200.vtu"));

    // The first part ends in the middle of the last beat. With MPI, ranks write it.
    let first_part = ["solver.tolerance=1e-6", "time.end=2.5"];
    let arguments = ["fluid", "--out", "broken"];
    let mut command = if cfg!(feature = "mpi") {
        sandbox.mpirun(2, &arguments, &first_part)
    } else {
        sandbox.command(&arguments, &first_part)
    };
    succeeded(command.output().unwrap());
    assert_mentions(&sandbox.results("broken").verdict(), &["warning: the last two of 2 beats"]);
    succeeded(sandbox.command(&["fluid", "--out", "broken", "--restart"], &["time.end=9"]).output().unwrap());
    assert_indices(&sandbox.results("broken"));
    assert_near(
        sandbox.results("broken").last("probes/wall.csv", "osi"),
        unbroken.last("probes/wall.csv", "osi"),
        1e-4,
    );
}

/// In a duct of any shape, the flow stays as it enters only if it enters developed.
#[test]
fn womersleys_profile_is_the_developed_one_in_a_triangular_duct() {
    let duct = "region = [{ name = 'all', inside = [0.3, 0.3] }]\n\
        curve = [{ name = 'wall', points = [[0, 0], [1.3, 0], [0.2, 1], [0, 0]], size = 0.12 }]\n\
        extrude = { first.all = 'inlet', last.all = 'outlet', layers = [{ to = 0.6, cells = 3 }] }";
    let settings = "density = 2\nviscosity = 0.1\ntime = { window = 0.03, end = 0.45, integrator = 'bdf2' }\n\
        boundary.wall.no_slip = true\nboundary.inlet = { flow_rate = '0.01 * sin(6 * t)', profile = 'womersley' }\n\
        boundary.outlet = { pressure = 0, velocity_x = 0, velocity_y = 0 }\n\
        probes = { first.at = [0.5, 0.35, 0], last.at = [0.5, 0.35, 0.6] }";
    let sandbox = sandbox("fluid", duct, settings);
    let [womersley, poiseuille] = ["womersley", "poiseuille"].map(|profile| {
        let results = sandbox.solve(
            &["fluid"],
            &["solver.method=iterative", "solver.tolerance=1e-6", &format!("fluid.boundary.inlet.profile={profile}")],
        );
        (results.last("probes/first.csv", "velocity_z") / results.last("probes/last.csv", "velocity_z") - 1.0).abs()
    });
    assert!(womersley < 0.01 && poiseuille > 0.1, "{womersley} {poiseuille}");
}

/// The pressure wave's channel, driven by a slow, periodic pressure.
pub fn beating_channel() -> (Sandbox, [&'static str; 7]) {
    let sandbox = Sandbox::with("pressure-wave");
    sandbox.write(FLUID, sandbox.read(FLUID) + "\n[beats]\nperiod = 0.5\ntolerance = 0.02\n");
    let pressure = "fluid.boundary.inlet.pressure=20 * sin(4 * pi * t)";
    (
        sandbox,
        [
            "mesh.refinement=0.2",
            "time.window=0.025",
            "time.end=20",
            "coupling.tolerance=1e-3",
            pressure,
            "fluid.viscosity=1",
            "output.every=5",
        ],
    )
}

#[track_caller]
pub fn assert_both_have_stopped_early(results: &Results) {
    let summary = results.summary();
    let windows = 20 * summary["fluid"]["beats"]["count"].as_u64().unwrap() + 1;
    assert!(windows < 200 && summary["fluid"]["beats"]["difference"].as_f64().unwrap() <= 0.02, "{summary}");
    for side in ["fluid", "solid"] {
        assert_eq!((&summary[side]["status"], results.count(side, "windows")), (&"completed".into(), windows));
    }
}

#[test]
fn the_solid_stops_with_the_fluid() {
    let (sandbox, set) = beating_channel();
    assert_both_have_stopped_early(&sandbox.run(&set));
}

#[test]
fn keys_of_beats_and_profiles_that_have_no_effect_are_refused() {
    let settings = "density = 1\nviscosity = 1\ntime = { window = 0.1, end = 1 }\n\
        boundary = { top.no_slip = true, bottom.no_slip = true, left.pressure = 1, right.pressure = 0 }";
    let sandbox = sandbox("fluid", CHANNEL, settings);
    assert_mentions(&sandbox.fail(&["fluid"], &["fluid.beats.tolerance=1"]), &["0.01 for 1 %"]);
    assert_mentions(&sandbox.fail(&["fluid"], &["fluid.beats.tolerance=0.1"]), &["give `period`"]);
    assert_mentions(&sandbox.fail(&["fluid"], &["fluid.beats.period=1", "time.steady=true"]), &["no beats"]);
    assert_mentions(&sandbox.fail(&["fluid"], &["fluid.boundary.left.profile=womersley"]), &["only a flow rate"]);
}
