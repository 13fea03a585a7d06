//! A fault on any rank ends them all, with one message.

use std::fs;

use crate::support::alone::{CHANNEL, sandbox};
use crate::support::{BINARY, Sandbox, assert_mentions};

const FLOW: &str = "density = 1\nviscosity = 1\ntime = { window = 0.1, end = 0.5 }\noutput.every = 0.1\n\
    boundary = { left.pressure = 1, right.pressure = 0, top.no_slip = true, bottom.no_slip = true }";

#[test]
fn a_formula_that_fails_at_either_end_stops_all_and_leaves_the_results() {
    for side in ["left", "right"] {
        let sandbox = sandbox("fluid", CHANNEL, FLOW);
        let key = format!("boundary.{side}.pressure");
        let message = sandbox.fail_on(3, &["fluid"], &[&format!("fluid.{key}=sqrt(0.25 - t)")]);
        assert_mentions(&message, &["failed in window 3", &key, "NaN"]);
        assert_mentions(sandbox.results("results").summary()["error"].as_str().unwrap(), &[&key]);
        assert_mentions(&sandbox.read("results/fluid/fluid.pvd"), &["000002.pvtu"]);
    }
}

#[test]
fn faults_of_the_set_up_are_told_once() {
    let sandbox = sandbox("fluid", CHANNEL, FLOW);
    for (change, words) in [
        ("fluid.initial.velocity=['sqrt(x - 0.1)', 0]", "initial.velocity"),
        ("fluid.initial.velocity=['sqrt(1.9 - x)', 0]", "initial.velocity"),
        ("fluid.boundary.right=", "`right` has no condition"),
        ("fluid.probes.far.at=[9, 9]", "outside"),
        ("fluid.viscosty=1", "viscosity"),
        ("solver.petsc='-ksp_view schur_pc_type gamg'", "lacks a dash"),
    ] {
        assert_mentions(&sandbox.fail_on(3, &["fluid"], &[change]), &[words]);
    }
    sandbox.write("geometry.toml", CHANNEL.replace("[6, 4]", "[1, 1]"));
    assert_mentions(&sandbox.fail_on(5, &["fluid"], &[]), &["too few for 5 ranks"]);
}

#[test]
fn so_is_one_of_petsc() {
    let sandbox = sandbox("fluid", CHANNEL, FLOW);
    let output = sandbox.mpirun(3, &["fluid"], &["solver.petsc='-jacobian_pc_type magic'"]).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), message.matches("error: ").count()), (Some(3), 1), "{message}");
    assert_mentions(&message, &["magic", "solver.petsc"]);
}

#[test]
fn a_whole_run_under_a_launcher_is_refused() {
    let sandbox = Sandbox::with("pressure-wave");
    let output = sandbox.mpirun(2, &["run", "case"], &[]).output().unwrap();
    assert_mentions(&String::from_utf8_lossy(&output.stderr), &["started `run` 2 times", "--ranks"]);
    assert!(!output.status.success() && !sandbox.path("case/results").exists());
}

#[test]
fn a_solid_that_nothing_holds_is_singular() {
    let sandbox =
        sandbox("solid", CHANNEL, "density = 1\nmu = 8\nlambda = 1\nbody_force = [0, -6]\ntime.steady = true");
    assert_mentions(&sandbox.fail_on(2, &["solid"], &[]), &["no single solution"]);
}

#[test]
fn a_piece_that_one_rank_cannot_write_stops_all() {
    let sandbox = sandbox("fluid", CHANNEL, FLOW);
    let message = with_last_rank_in(&sandbox, "elsewhere", &["fluid"], |folder| {
        ["fluid.toml", "geometry.toml"].iter().for_each(|file| drop(fs::copy(sandbox.path(file), folder.join(file))));
        fs::write(folder.join("results"), "").unwrap();
    });
    assert_mentions(&message, &["2.vtu", "cannot be written"]);
}

#[test]
fn a_file_that_one_rank_lacks_stops_all() {
    let sandbox = sandbox("fluid", CHANNEL, FLOW);
    assert_mentions(&with_last_rank_in(&sandbox, "elsewhere", &["fluid"], |_| {}), &["fluid.toml"]);
}

#[test]
fn so_does_a_checkpoint_that_one_rank_lacks() {
    let sandbox = sandbox("fluid", CHANNEL, FLOW);
    sandbox.succeed(&["fluid", "--set", "output.checkpoint_every=0.1"]);
    let message = with_last_rank_in(&sandbox, "elsewhere", &["fluid", "--restart", "--set", "time.end=1"], |folder| {
        let earlier = sandbox.path("results/checkpoints/fluid-000004.checkpoint");
        fs::create_dir_all(folder.join("results/checkpoints")).unwrap();
        fs::copy(earlier, folder.join("results/checkpoints/fluid-000004.checkpoint")).unwrap();
        ["fluid.toml", "geometry.toml"].iter().for_each(|file| drop(fs::copy(sandbox.path(file), folder.join(file))));
    });
    assert_mentions(&message, &["not find the same checkpoint", "--restart=WINDOW"]);
}

/// The message of three ranks, of which the last sees other files, as on a node without the shared disk.
fn with_last_rank_in(
    sandbox: &Sandbox,
    folder: &str,
    arguments: &[&str],
    fill: impl FnOnce(&std::path::Path),
) -> String {
    fs::create_dir(sandbox.path(folder)).unwrap();
    fill(&sandbox.path(folder));
    let mut command = sandbox.mpirun(2, arguments, &[]);
    command.args([":", "-n", "1", "--wdir"]).arg(sandbox.path(folder)).arg(BINARY).args(arguments);
    let output = command.output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), message.matches("error: ").count()), (Some(1), 1), "{message}");
    message
}
