//! `new --mesh`, which writes a case for a user's own mesh.

use crate::support::{FLUID, SOLID, Sandbox, assert_mentions, assert_near};

const MESH: &str = "case/channel.msh";

/// The flow is Poiseuille's. Away from its ends, the layer is squeezed by `p h / (λ + 2 μ)`.
#[test]
fn a_case_from_a_gmsh_file_gives_the_right_answer() {
    let sandbox = Sandbox::with_case("lined-channel");
    let guesses = sandbox.succeed(&["new", "--mesh", MESH, "own"]);
    assert_mentions(&guesses, &["the fluid is `Water`", "`wetted face`", "`base` is clamped", "`edges` is free"]);
    let scales = sandbox.succeed(&["check", "own"]);
    assert_mentions(&scales, &["the Reynolds number is", "1.1 times as dense", "longest period"]);

    let results = sandbox.solve(&["run", "own"], &["solid.probes.middle.at=[0.05, 0]"]);
    let viscosity = 1e-3;
    let speed = 2e-3;
    let length = 0.1;
    let height = 0.01;
    let thickness = 0.002;
    let modulus = 1e6 * (1.0 - 0.4) / ((1.0 + 0.4) * (1.0 - 0.8));
    assert_near(results.last("forces/solid.csv", "drag"), 6.0 * viscosity * speed / height * length, 0.01);
    let pressure = 12.0 * viscosity * speed / (height * height) * length / 2.0;
    assert_near(results.last("probes/middle.csv", "displacement_y"), -pressure * thickness / modulus, 0.01);
    let steady = sandbox.solve(&["run", "own"], &["time.steady=true"]);
    assert_near(steady.last("forces/solid.csv", "drag"), results.last("forces/solid.csv", "drag"), 1e-3);
    assert!(results.summary()["tolerance"] == 1e-3 && !results.verdict().contains("warning"), "{}", results.verdict());
}

#[test]
fn names_in_the_mesh_stay_text() {
    let sandbox = Sandbox::with_case("lined-channel");
    sandbox.edit(MESH, "\"lid\"", "\"l[i].d = 'é' #\\\"");
    sandbox.succeed(&["new", "--mesh", MESH, "own"]);
    assert_mentions(&sandbox.succeed(&["check", "own"]), &["l[i].d = ", "own is ready to run"]);
    for file in [FLUID, SOLID] {
        assert_mentions(&sandbox.read(&file.replace("case", "own")), &["integrator = \"bdf2\""]);
    }
}

#[test]
fn a_mesh_that_cannot_make_a_case_is_refused_and_nothing_is_written() {
    let sandbox = Sandbox::with_case("lined-channel");
    assert_mentions(&sandbox.fail(&["new", "--mesh", "absent.msh", "own"], &[]), &["absent.msh", "help: "]);
    sandbox.write("empty.msh", "");
    assert_mentions(&sandbox.fail(&["new", "--mesh", "empty.msh", "own"], &[]), &["empty.msh"]);
    assert!(!sandbox.path("own").exists());
    sandbox.succeed(&["new", "--mesh", MESH, "own"]);
    sandbox.write("own/fluid-robin/fluid.toml", "mine");
    sandbox.fail(&["new", "--mesh", MESH, "own"], &[]);
    assert_eq!(sandbox.read("own/fluid-robin/fluid.toml"), "mine");
}

/// The wall's impedance is ten million times the fluid's, and the pressure is as many times its drop along the pipe.
#[test]
fn a_steel_pipe_under_a_high_pressure_follows_lame_and_poiseuille() {
    let sandbox = Sandbox::with_case("steel-pipe");
    sandbox.succeed(&["new", "--mesh", "case/pipe.msh", "own"]);
    let case = [
        "fluid.viscosity=0.1",
        "fluid.boundary.inlet.flow_rate=1e-6 * min(t / 0.01, 1)",
        "fluid.boundary.outlet={ pressure = '1e7 * min(t / 0.01, 1)', velocity_x = 0, velocity_y = 0 }",
        "solid.young=2.1e11",
        "solid.poisson=0.3",
        "solid.probes.wall.at=[0.01, 0, 0.01]",
        "time.end=0.02",
    ];
    let inner = 0.01_f64;
    let outer = 0.012_f64;
    let length = 0.02;
    let widening =
        1e7 * inner * 1.3 * (0.4 * inner.powi(2) + outer.powi(2)) / (2.1e11 * (outer.powi(2) - inner.powi(2)));
    let drop = 8.0 * 0.1 * length * 4e-6 / (std::f64::consts::PI * inner.powi(4));
    let solve = |set: &[&str]| sandbox.solve(&["run", "own"], &[&case, set].concat());
    let [in_time, steady] = ["time.window=2e-3", "time.steady=true"].map(|change| solve(&[change]));
    for results in [&in_time, &steady] {
        assert_near(results.last("probes/wall.csv", "displacement_x"), widening, 0.02);
    }
    let [inlet, outlet] = ["flows/inlet.csv", "flows/outlet.csv"].map(|file| steady.last(file, "pressure"));
    assert_near(inlet - outlet, drop, 0.03);

    // The iterative method must bear a pressure that jumps by a megapascal.
    let first_window = solve(&["time.window=1e-3", "time.end=1e-3", "fluid.solver.method=iterative"]);
    assert_near(first_window.last("probes/wall.csv", "displacement_x"), widening / 10.0, 0.02);
}
