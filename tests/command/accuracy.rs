//! What reduces the splitting error, and what a run says of it.

use crate::support::{Results, SMALL, Sandbox, assert_mentions, assert_near, difference, largest, reference};

const LINEAR: [&str; 3] = ["fluid.model=stokes", "solid.material=linear", "output.vtu=false"];

fn wave(set: &[&str]) -> Results {
    Sandbox::with("pressure-wave").run(&[&LINEAR, set].concat())
}

fn error(results: &Results) -> f64 {
    let found = results.column("lines/interface.csv", "displacement_y");
    difference(&found[2 * 301..], &reference("linear-converged.csv", "interface_displacement_y"))
}

#[test]
fn bdf2_with_a_tolerance_is_accurate_in_few_solves() {
    let results = wave(&["time.window=5e-5", "time.integrator=bdf2", "coupling.tolerance=1e-3"]);
    assert!(error(&results) < 0.02, "{}", error(&results));
    // The flow and the mesh take one factorisation each, and the learnt L one more.
    assert!(results.count("fluid", "solves") <= 240 * 2 && results.count("fluid", "factorisations") <= 3);
    assert!(!results.summary()["verdict"].to_string().contains("warning"));
}

/// Both sides prescribe the velocity at the ends of this interface, and not quite alike.
#[test]
fn a_converged_scheme_does_not_depend_on_its_robin_parameter() {
    let sandbox = Sandbox::with("manufactured-solution");
    let set = ["mesh.refinement=0.5", "coupling.tolerance=1e-7"];
    let [first, second] = ["coupling.robin=1", "coupling.robin=20"].map(|robin| sandbox.run(&[set[0], set[1], robin]));
    assert_near(first.error("solid.displacement_l2"), second.error("solid.displacement_l2"), 0.01);
}

#[test]
fn full_relaxation_nearly_halves_the_splitting_error() {
    let with =
        |relaxation| error(&wave(&["mesh.refinement=0.4", "time.window=2.5e-5", "time.integrator=bdf2", relaxation]));
    assert!((0.45..0.65).contains(&(with("coupling.relaxation=1") / with("coupling.relaxation=0.5"))));
}

#[test]
fn an_automatic_robin_parameter_is_as_good_as_the_best_and_rarely_changes() {
    let with = |robin| wave(&["mesh.refinement=0.4", "time.window=2.5e-5", robin]);
    let automatic = with("coupling.robin=");
    let best = with("coupling.robin=380");
    let poor = with("coupling.robin=3000");
    assert!(error(&automatic) < 1.05 * error(&best) && error(&poor) > 2.0 * error(&best));
    let mut values = automatic.column("history.csv", "robin");
    values.dedup();
    assert!(values.len() <= 7, "{values:?}");
    assert_near(best.summary()["best_robin"].as_f64().unwrap(), 385.0, 0.05);
    assert_mentions(&poor.summary()["verdict"].to_string(), &["splitting error is large", "coupling.robin=auto"]);
    assert_mentions(&best.summary()["verdict"].to_string(), &["splitting error is large", "coupling.tolerance=1e-3"]);
}

#[test]
fn the_signal_falls_with_the_window() {
    let [coarse, fine] = ["time.window=1e-5", "time.window=5e-6"].map(|window| wave(&[SMALL[0], window]));
    for title in ["leaked_volume", "coupling_loss"] {
        assert_near(
            largest(&coarse.column("history.csv", title)) / largest(&fine.column("history.csv", title)),
            2.0,
            0.1,
        );
    }
    for title in ["velocity_mismatch", "traction_mismatch"] {
        assert_near(coarse.last("history.csv", title) / fine.last("history.csv", title), 2.0, 0.1);
    }
}

/// With closed ends no work is done, and BDF2 with such small steps takes next to no energy of its own.
#[test]
fn the_energy_balance_accounts_for_the_energy() {
    let set = [
        SMALL[0],
        "time.window=2e-6",
        "time.end=0.004",
        "time.integrator=bdf2",
        "output.vtu=false",
        "fluid.viscosity=3",
        "fluid.boundary.inlet={ no_slip = true }",
        "fluid.boundary.outlet={ no_slip = true }",
        "solid.initial.displacement=[0, '0.02 * sin(pi * x / 1.5) * sin(pi * x / 6)^2']",
    ];
    let results = Sandbox::with("pressure-wave").run(&set);
    let [fluid, solid, viscous, coupling] = ["fluid_energy", "solid_energy", "viscous_loss", "coupling_loss"]
        .map(|title| results.column("history.csv", title));
    let total = |row: usize| fluid[row] + solid[row] + viscous[row] + coupling[row];
    assert!(viscous[1999] > 0.03 * total(0) && coupling[1999].abs() > 0.003 * total(0));
    (0..2000).for_each(|row| assert_near(total(row), total(0), 2e-3));
    let least = results.column("history.csv", "fluid_least_jacobian")[0];
    assert!((0.9..0.98).contains(&least), "{least}");
}

#[test]
fn sides_that_take_turns_give_the_same_results() {
    let pressure =
        |set: &str| wave(&[SMALL[0], SMALL[1], "coupling.corrections=1", set]).column("lines/axis.csv", "pressure");
    assert_eq!(pressure("coupling.sequential=true"), pressure("coupling.sequential=false"));
}
