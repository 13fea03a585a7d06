//! Generalised-alpha in whole runs: its accuracy, its restarts and its settings.

use crate::support::{Results, Sandbox, assert_mentions, difference, succeeded};

const ALPHA: &str = "time.integrator=generalised-alpha";
const WAVE: [&str; 3] = ["mesh.refinement=0.3", "output.vtu=false", "coupling.tolerance=1e-3"];

fn final_wall_shape(results: &Results) -> Vec<f64> {
    let values = results.column("lines/interface.csv", "displacement_y");
    values[values.len() - 301..].to_vec()
}

#[test]
fn generalised_alpha_brings_the_pressure_wave_to_two_percent_in_300_solves() {
    let sandbox = Sandbox::with("pressure-wave");
    let run = |set: &[&str]| sandbox.solve(&["run", "case"], &[&WAVE, set].concat());
    let reference = final_wall_shape(&run(&["time.integrator=bdf2", "time.window=1e-5", "coupling.tolerance=1e-4"]));
    let error = |results: &Results| difference(&final_wall_shape(results), &reference);
    let alpha = run(&[ALPHA, "time.window=1e-4"]);
    assert!(error(&alpha) < 0.02 && alpha.count("fluid", "solves") <= 300);
    // In theory BDF2 errs three times as much, and so does generalised-alpha with the most damping.
    let bdf2 = error(&run(&["time.integrator=bdf2", "time.window=1e-4"]));
    assert!(bdf2 > 2.3 * error(&alpha), "{bdf2} {}", error(&alpha));
    let most_damped = error(&run(&[ALPHA, "time.window=1e-4", "time.spectral_radius=0"]));
    assert!((most_damped / bdf2 - 1.0).abs() < 0.05, "{most_damped} {bdf2}");
    let order = (error(&run(&[ALPHA, "time.window=2e-4"])) / error(&alpha)).log2();
    assert!((1.7..2.2).contains(&order), "{order}");
}

/// The artery has a Windkessel, Womersley's inflow and a moving mesh, which all carry rates.
#[test]
fn a_restart_keeps_the_rates_and_may_come_from_another_integrator() {
    let sandbox = Sandbox::with("compliant-artery");
    let common = ["output.vtu=false", "coupling.tolerance=1e-6", "time.window=0.01"];
    let pressures = |out: &str, stages: &[[&str; 2]]| {
        for (index, stage) in stages.iter().enumerate() {
            let mut arguments = vec!["run", "case", "--out", out];
            arguments.extend((index > 0).then_some("--restart"));
            succeeded(sandbox.command(&arguments, &[&common[..], stage].concat()).output().unwrap());
        }
        sandbox.results(out).column("probes/axis.csv", "pressure")
    };
    let unbroken = pressures("unbroken", &[[ALPHA, "time.end=0.12"]]);
    let restarted = pressures("restarted", &[[ALPHA, "time.end=0.06"], [ALPHA, "time.end=0.12"]]);
    let changed = pressures("changed", &[["time.integrator=bdf2", "time.end=0.06"], [ALPHA, "time.end=0.12"]]);
    assert!(difference(&restarted, &unbroken) < 1e-6, "{}", difference(&restarted, &unbroken));
    assert!((1e-5..0.02).contains(&difference(&changed, &unbroken)), "{}", difference(&changed, &unbroken));
}

#[test]
fn a_restart_can_remove_the_spectral_radius_that_the_first_run_has_set() {
    let sandbox = Sandbox::with("perpendicular-flap");
    let first = ["mesh.refinement=0.5", ALPHA, "time.spectral_radius=0.8", "time.end=0.02"];
    succeeded(sandbox.command(&["run", "case", "--out", "out"], &first).output().unwrap());
    for end in ["time.end=0.04", "time.end=0.06"] {
        let set = ["time.integrator=bdf2", "time.spectral_radius=", end];
        succeeded(sandbox.command(&["run", "case", "--out", "out", "--restart"], &set).output().unwrap());
    }
    assert_eq!(sandbox.results("out").summary()["windows"], 6);
}

#[test]
fn a_spectral_radius_is_refused_out_of_range_and_with_another_integrator() {
    let sandbox = Sandbox::with("pressure-wave");
    let refusal = |set: &[&str]| sandbox.fail(&["check", "case"], set);
    assert_mentions(&refusal(&[ALPHA, "time.spectral_radius=1.5"]), &["time.spectral_radius", "between 0 and 1"]);
    assert_mentions(&refusal(&["time.spectral_radius=0.5"]), &["generalised-alpha", "--set time.spectral_radius="]);
}

#[test]
fn check_names_the_integrators_and_shows_when_they_differ() {
    let sandbox = Sandbox::with("perpendicular-flap");
    let check = |set: &[&str]| succeeded(sandbox.command(&["check", "case"], set).output().unwrap());
    assert_mentions(&check(&[]), &["the time integrator is BDF2\n"]);
    let mixed = check(&["fluid.time.integrator=generalised-alpha"]);
    assert_mentions(&mixed, &["spectral radius of 0.5 in the fluid, but BDF2 in the solid"]);
    assert_mentions(&check(&["time.steady=true"]), &["time.integrator has no effect on a steady solve"]);
}
