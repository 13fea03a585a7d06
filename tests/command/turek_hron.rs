//! The benchmarks of Turek and Hron, on the tutorial's mesh.

use crate::support::{FLUID, SOLID, Sandbox, assert_near};

#[test]
fn cfd1_and_cfd2_give_the_published_drag_and_lift() {
    let sandbox = Sandbox::with("turek-hron-fsi3");
    let drag_and_lift = |inflow: &str, refinement: &str| {
        let results = sandbox.solve(&["fluid", FLUID, "--alone"], &["time.steady=true", inflow, refinement]);
        ["drag", "lift"].map(|title| results.last("forces/obstacle.csv", title))
    };
    let [drag, lift] = drag_and_lift("define.mean_inflow=0.2", "mesh.refinement=1");
    assert_near(drag, 14.29, 0.01);
    assert_near(lift, 1.119, 0.01);
    let [drag, _] = drag_and_lift("define.mean_inflow=1", "mesh.refinement=1");
    assert_near(drag, 136.7, 0.01);
    // CFD2's lift is a thirteenth of its drag, and depends on the cells at the beam's corners. On the tutorial's mesh it
    // is 1.4 % too low, so it is checked on cells of half the size.
    let [_, lift] = drag_and_lift("define.mean_inflow=1", "mesh.refinement=2");
    assert_near(lift, 10.53, 0.01);
}

#[test]
fn csm1_gives_the_published_deflection() {
    let set = ["time.steady=true", "solid.mu=5e5", "solid.lambda=2e6", "solid.body_force=[0, '-2 * density']"];
    let results = Sandbox::with("turek-hron-fsi3").solve(&["solid", SOLID, "--alone"], &set);
    assert_near(results.last("probes/tip.csv", "displacement_x"), -7.187e-3, 0.01);
    assert_near(results.last("probes/tip.csv", "displacement_y"), -66.10e-3, 0.01);
}

#[test]
fn the_elastic_mesh_keeps_its_cells_better_and_changes_no_result() {
    let load = "solid.body_force=[0, '-1.2e5 * t * (x - 0.47) / 0.13']";
    let set = [load, "define.mean_inflow=0", "time.window=0.02", "time.end=0.54", "coupling.tolerance=1e-3"];
    let sandbox = Sandbox::with("turek-hron-fsi3");
    let [harmonic, elastic] = ["harmonic", "elastic"]
        .map(|model| sandbox.run(&[&set[..], &[&format!("fluid.mesh_motion.model={model}")]].concat()));
    assert!(
        elastic.last("history.csv", "fluid_least_jacobian")
            > 1.3 * harmonic.last("history.csv", "fluid_least_jacobian")
    );
    assert_near(
        elastic.last("probes/tip.csv", "displacement_y"),
        harmonic.last("probes/tip.csv", "displacement_y"),
        0.01,
    );
}

#[test]
fn fsi3_gives_the_papers_limit_cycle() {
    let results = Sandbox::with("turek-hron-fsi3").run(&["output.vtu=false"]);
    let mean_and_amplitude = |title| {
        let last_second = results.column("probes/tip.csv", title).split_off(9000);
        let (low, high) = last_second.iter().fold((f64::MAX, f64::MIN), |(l, h), &v| (l.min(v), h.max(v)));
        [(high + low) / 2.0, (high - low) / 2.0]
    };
    assert_near(mean_and_amplitude("displacement_y")[1], 34.60e-3, 0.02);
    assert_near(mean_and_amplitude("displacement_x")[0], -2.81e-3, 0.05);
    assert_near(mean_and_amplitude("displacement_x")[1], 2.66e-3, 0.05);
    let work = [results.count("fluid", "iterations"), results.count("fluid", "factorisations")];
    assert!(work[0] <= 17_500 && work[1] <= 330, "{work:?}");
}

/// The tutorial's L suits one solve a window, and is a fiftieth of the impedance that an iteration meets.
#[test]
fn fsi3_converges_in_few_solves_while_the_beam_hardly_moves() {
    let set = ["time.integrator=bdf2", "coupling.tolerance=1e-3", "time.end=0.3", "output.vtu=false"];
    let results = Sandbox::with("turek-hron-fsi3").run(&set);
    assert!(results.count("fluid", "solves") <= 300 * 3 && results.summary()["robin"].as_f64().unwrap() > 2e4);
}
