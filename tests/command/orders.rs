//! Orders of convergence on manufactured solutions.

use crate::support::manufactured::{self, Physics};
use crate::support::{Results, Sandbox, difference};

const FIRST_ORDER: [(&str, f64); 4] = [
    ("fluid.velocity_l2", 1.0),
    ("solid.displacement_l2", 1.0),
    ("solid.velocity_l2", 1.0),
    ("solid.displacement_h1", 1.0),
];
const SPACE_ORDERS: [(&str, f64); 5] = [
    ("fluid.velocity_l2", 3.0),
    ("fluid.velocity_h1", 2.0),
    ("fluid.pressure_l2", 2.0),
    ("solid.displacement_l2", 3.0),
    ("solid.displacement_h1", 2.0),
];

/// Each run halves the step or the cells of the one before. An order may fall short by `slack`.
#[track_caller]
fn assert_orders(runs: &[Results], expected: &[(&str, f64)], slack: f64) {
    let orders =
        |name| runs.windows(2).map(|pair| (pair[0].error(name) / pair[1].error(name)).log2()).collect::<Vec<_>>();
    let found: Vec<_> = expected.iter().map(|&(name, order)| (name, order, orders(name))).collect();
    println!("{found:.2?}");
    assert!(found.iter().all(|(_, order, all)| all.iter().all(|found| *found > order - slack)), "{found:.2?}");
}

fn halving_the_step(sandbox: &Sandbox, steps: [u32; 3], set: &[&str]) -> [Results; 3] {
    steps.map(|count| sandbox.run(&[set, &[&format!("time.window={}", 0.5 / f64::from(count))]].concat()))
}

fn coupled(physics: Physics) -> Sandbox {
    manufactured::case(2, physics)
}

/// The step falls with the cube of the cell size, so that the error in time does not hide the third order.
fn halving_the_cells(sandbox: &Sandbox, cells: [u32; 3]) -> [Results; 3] {
    cells.map(|cells| {
        let refinement = f64::from(cells) / 20.0;
        let window = 0.02 / f64::from(cells.pow(3) / 8);
        sandbox.run(&[&format!("mesh.refinement={refinement}"), &format!("time.window={window}"), "time.end=0.02"])
    })
}

#[test]
fn the_tutorial_is_of_first_order_in_time() {
    let sandbox = Sandbox::with("manufactured-solution");
    assert_orders(&halving_the_step(&sandbox, [640, 1280, 2560], &["output.vtu=false"]), &FIRST_ORDER, 0.15);
}

#[test]
fn with_a_traction_on_the_interface_the_order_in_time_is_one() {
    assert_orders(&halving_the_step(&coupled(Physics::Linear), [320, 640, 1280], &[]), &FIRST_ORDER, 0.15);
}

#[test]
fn on_a_moving_mesh_the_order_in_time_is_one() {
    assert_orders(&halving_the_step(&coupled(Physics::Nonlinear), [320, 640, 1280], &[]), &FIRST_ORDER, 0.15);
}

#[test]
fn with_corrections_the_order_in_time_is_one() {
    assert_orders(
        &halving_the_step(&coupled(Physics::Nonlinear), [80, 160, 320], &["coupling.corrections=2"]),
        &FIRST_ORDER,
        0.15,
    );
}

#[test]
fn bdf2_with_a_tolerance_is_of_second_order_on_a_moving_mesh() {
    let set = ["mesh.refinement=2", "time.integrator=bdf2", "coupling.tolerance=1e-6", "solver.tolerance=1e-10"];
    let second_order = [
        ("fluid.pressure_l2", 2.0),
        ("solid.displacement_l2", 2.0),
        ("solid.velocity_l2", 2.0),
        ("fluid.velocity_l2", 2.0),
    ];
    assert_orders(&halving_the_step(&coupled(Physics::Nonlinear), [20, 40, 80], &set), &second_order, 0.2);
}

/// The mapping interpolates linearly, which costs one order. The run is long enough for an error at the ends of the
/// interface to spread.
#[test]
fn where_the_interfaces_do_not_match_the_order_in_space_is_two() {
    let sandbox = coupled(Physics::Nonlinear);
    let runs = [1_u32, 2, 4].map(|n| {
        let [fluid, solid] = [("fluid", 4), ("solid", 5)]
            .map(|(side, cells)| format!("{side}.mesh.refinement={}", f64::from(n * cells) / 20.0));
        sandbox.run(&[&fluid, &solid, &format!("time.window={}", 1e-3 / f64::from(n * n)), "time.end=0.2"])
    });
    assert_orders(&runs, &[("fluid.velocity_l2", 2.0), ("solid.displacement_l2", 2.0)], 0.2);
}

#[test]
fn with_a_traction_on_the_interface_the_orders_in_space_are_optimal() {
    assert_orders(&halving_the_cells(&coupled(Physics::Linear), [4, 8, 16]), &SPACE_ORDERS, 0.2);
}

#[test]
fn on_a_moving_mesh_the_orders_in_space_are_optimal() {
    assert_orders(&halving_the_cells(&coupled(Physics::Nonlinear), [4, 8, 16]), &SPACE_ORDERS, 0.2);
}

#[test]
fn in_3d_on_a_moving_mesh_the_orders_in_space_are_optimal() {
    assert_orders(&halving_the_cells(&manufactured::case(3, Physics::Nonlinear), [2, 4, 8]), &SPACE_ORDERS, 0.3);
}

/// A mesh fine enough to show the error in time would take minutes. So this takes the differences between runs on one
/// mesh, in which the error in space cancels.
#[test]
fn in_3d_on_a_moving_mesh_the_order_in_time_is_one() {
    let set = ["mesh.refinement=0.15", "fluid.probes.a.at=[0.4, 0.3, 0.2]", "solid.probes.b.at=[0.4, 0.3, -0.1]"];
    let runs = halving_the_step(&manufactured::case(3, Physics::Nonlinear), [640, 1280, 2560], &set);
    for (file, field) in [("probes/a.csv", "velocity"), ("probes/b.csv", "displacement"), ("probes/b.csv", "velocity")]
    {
        let at_common_times = |run: usize| -> Vec<f64> {
            let columns = ["x", "y", "z"].map(|axis| runs[run].column(file, &format!("{field}_{axis}")));
            columns.iter().flat_map(|column| column.iter().rev().step_by(1 << run).take(320)).copied().collect()
        };
        let [coarse, middle, fine] = [0, 1, 2].map(at_common_times);
        let order = (difference(&coarse, &middle) / difference(&middle, &fine)).log2();
        println!("{file} {field}: {order:.2}");
        assert!((0.85..1.15).contains(&order), "{file}, {field}: {order}");
    }
}
