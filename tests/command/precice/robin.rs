//! The Robin exchange between our own participants.

use std::process::{Child, Command, Stdio};

use crate::failures::{NAN, assert_every_failure_stops_both};
use crate::support::manufactured::{self, Physics};
use crate::support::{
    BINARY, FLUID, GEOMETRY, Results, SMALL, Sandbox, XML, assert_mentions, assert_near, difference, wait_until,
};

pub const THROUGH_PRECICE: [&str; 4] = ["run", "case", "--coupler", "precice"];

#[track_caller]
fn assert_couplers_agree(sandbox: &Sandbox, set: &[&str]) {
    let embedded = sandbox.run(set);
    let precice = sandbox.solve(&THROUGH_PRECICE, set);
    assert_eq!([&embedded.summary()["coupler"], &precice.summary()["coupler"]], ["embedded", "precice"]);
    assert_eq!(embedded.summary()["solves"], precice.summary()["solves"]);
    for (file, title) in [
        ("probes/midpoint.csv", "displacement_x"),
        ("probes/midpoint.csv", "displacement_y"),
        ("lines/interface.csv", "displacement_y"),
        ("lines/axis.csv", "pressure"),
    ] {
        let gap = difference(&precice.column(file, title), &embedded.column(file, title));
        assert!(gap < 1e-8, "{set:?}, {title}: {gap}");
    }
}

#[test]
fn the_couplers_agree_with_0_and_2_corrections() {
    let sandbox = Sandbox::with("pressure-wave");
    assert_couplers_agree(&sandbox, &[]);
    assert_couplers_agree(&sandbox, &["coupling.corrections=2"]);
}

#[test]
fn the_couplers_agree_where_the_meshes_do_not_match_and_the_last_window_is_short() {
    let sandbox = Sandbox::with("pressure-wave");
    let set = [SMALL[0], "solid.mesh.refinement=0.253", "time.end=0.00605", "coupling.corrections=1"];
    assert_couplers_agree(&sandbox, &set);
    sandbox.edit(XML, "nearest-projection", "nearest-neighbor");
    // With 48 and 80 cells, no vertex has two nearest neighbours.
    assert_couplers_agree(
        &sandbox,
        &[SMALL[0], "solid.mesh.refinement=0.2667", "fluid.mesh.refinement=0.16", "time.end=0.006"],
    );
}

#[test]
fn the_couplers_agree_on_an_automatic_robin_parameter_and_a_relaxation() {
    let set = [SMALL[0], "coupling.robin=auto", "coupling.relaxation=0.8", "time.integrator=bdf2"];
    assert_couplers_agree(&Sandbox::with("pressure-wave"), &set);
}

#[test]
fn both_accelerations_converge_to_one_answer_in_few_solves() {
    let sandbox = Sandbox::with("pressure-wave");
    let set = [SMALL[0], "coupling.robin=auto", "coupling.tolerance=1e-5", "coupling.scheme=parallel-implicit"];
    let runs = [sandbox.run(&set), sandbox.solve(&THROUGH_PRECICE, &set)];
    let [embedded, precice] = runs.each_ref().map(|run| run.column("lines/interface.csv", "displacement_y"));
    assert!(difference(&precice, &embedded) < 1e-3);
    assert!(runs.iter().all(|run| run.count("fluid", "solves") <= 120 * 10));
}

#[test]
fn the_solver_shows_in_precices_profile() {
    let sandbox = Sandbox::with("pressure-wave");
    sandbox.edit(XML, "<log>", "<profiling mode=\"fundamental\" /><log>");
    sandbox.solve(&THROUGH_PRECICE, &SMALL);
    let profile = std::fs::read_dir(sandbox.path("out-0/case/fluid-robin/precice-profiling")).unwrap().next().unwrap();
    assert_mentions(&std::fs::read_to_string(profile.unwrap().path()).unwrap(), &["solve\n", "output\n"]);
}

#[test]
fn the_couplers_agree_on_initial_data_in_2d_and_3d() {
    for dimension in [2, 3] {
        let sandbox = manufactured::case(dimension, Physics::Nonlinear);
        let set = ["mesh.refinement=0.2", "time.end=0.05", "coupling.corrections=1"];
        let embedded = sandbox.run(&set);
        let precice = sandbox.solve(&THROUGH_PRECICE, &set);
        for norm in ["fluid.pressure_l2", "solid.velocity_l2"] {
            assert_near(precice.error(norm), embedded.error(norm), 1e-8);
        }
    }
}

#[test]
fn the_couplers_agree_on_the_tube_where_its_meshes_match_and_where_not() {
    let sandbox = Sandbox::with("elastic-tube-3d");
    for solid in ["solid.mesh.refinement=0.5", "solid.mesh.refinement=0.6"] {
        let set = ["mesh.refinement=0.5", solid, "time.window=1e-4", "time.end=0.005", "solver.tolerance=1e-10"];
        let embedded = sandbox.run(&set);
        let precice = sandbox.solve(&THROUGH_PRECICE, &set);
        for (file, title) in [("probes/midpoint.csv", "displacement_y"), ("lines/axis.csv", "pressure")] {
            let gap = difference(&precice.column(file, title), &embedded.column(file, title));
            assert!(gap < 1e-8, "{solid}, {title}: {gap}");
        }
    }
}

#[test]
fn precice_accepts_every_tutorial_and_what_changes_make_of_it() {
    let listed = Sandbox::empty().succeed(&["new"]);
    for name in listed.lines().map_while(|line| line.split_whitespace().next()) {
        let sandbox = Sandbox::with(name);
        let mut changed = precice_config::Config::parse(XML, &sandbox.read(XML)).unwrap();
        changed.set_iteration(precice_config::Iteration::Converged { tolerance: 1e-3, most_solves: 9 }).unwrap();
        sandbox.write("changed.xml", changed.to_xml());
        changed.set_serial_iteration(1e-3, 9).unwrap();
        sandbox.write("serial.xml", changed.to_xml());
        for file in [XML, "changed.xml", "serial.xml"] {
            let verdict = Command::new("precice-config-validate").arg(sandbox.path(file)).output().unwrap();
            assert!(verdict.status.success(), "{name}: {verdict:?}");
        }
    }
}

#[test]
fn a_radial_basis_mapping_runs() {
    let sandbox = Sandbox::with("pressure-wave");
    let wave = |results: Results| results.column("lines/interface.csv", "displacement_y");
    let embedded = wave(sandbox.run(&SMALL));
    sandbox.edit(XML, "mapping:nearest-projection", "mapping:rbf");
    let basis =
        "constraint=\"consistent\"><basis-function:compact-polynomial-c2 support-radius=\"0.3\" /></mapping:rbf>";
    sandbox.edit(XML, "constraint=\"consistent\" />", basis);
    assert!(difference(&wave(sandbox.solve(&THROUGH_PRECICE, &SMALL)), &embedded) < 1e-6);
}

#[test]
fn every_failure_stops_both_processes() {
    assert_every_failure_stops_both("precice");
}

/// Starts both `run.sh`, and returns each one's exit code and error output.
fn start_by_hand(sandbox: &Sandbox, changes: [&[&str]; 2]) -> Vec<(Option<i32>, String)> {
    let start = |(side, set): (&str, &[&str])| {
        let mut script = Command::new(sandbox.path(&format!("case/{side}-robin/run.sh")));
        script.env("ROBIN_FSI", BINARY).args(SMALL.iter().chain(set).flat_map(|change| ["--set", change]));
        script.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
    };
    let mut children: Vec<Child> = ["fluid", "solid"].into_iter().zip(changes).map(start).collect();
    wait_until(|| children.iter_mut().all(|child| child.try_wait().unwrap().is_some()));
    let outputs = children.into_iter().map(|child| child.wait_with_output().unwrap());
    outputs.map(|output| (output.status.code(), String::from_utf8(output.stderr).unwrap())).collect()
}

#[test]
fn the_run_scripts_give_the_result_of_run() {
    let sandbox = Sandbox::with("pressure-wave");
    let ends = start_by_hand(&sandbox, [&[], &[]]);
    assert!(ends.iter().all(|end| end.0 == Some(0)), "{ends:?}");
    let probe = |results: Results| results.column("probes/midpoint.csv", "displacement_y");
    assert!(difference(&probe(sandbox.results("case/solid-robin/results")), &probe(sandbox.run(&SMALL))) < 1e-8);
}

#[test]
fn started_by_hand_a_failing_side_stops_the_other() {
    let ends = start_by_hand(&Sandbox::with("pressure-wave"), [&[NAN], &[]]);
    assert_eq!([ends[0].0, ends[1].0], [Some(1); 2]);
    assert_mentions(&ends[0].1, &["window 11"]);
    assert_mentions(&ends[1].1, &["the other participant, Fluid, has stopped"]);
}

#[test]
fn started_by_hand_interfaces_that_do_not_overlap_are_refused() {
    let sandbox = Sandbox::with("pressure-wave");
    sandbox.edit(GEOMETRY, "to = [6, 0.6]", "to = [7, 0.6]");
    assert_mentions(&sandbox.fail(&["fluid", FLUID, "--wait", "9"], &SMALL), &["do not overlap", "solid.toml"]);
    sandbox.edit(XML, "<receive-mesh ", "<receive-mesh api-access=\"true\" ");
    let ends = start_by_hand(&sandbox, [&[], &[]]);
    assert_eq!([ends[0].0, ends[1].0], [Some(1); 2]);
    assert_mentions(&ends[0].1, &["fluid.toml:", "do not overlap"]);
    assert!(sandbox.results("case/solid-robin/results").count("solid", "windows") <= 1);
}
