//! Checkpoints of participants that are processes of their own.

use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::restart::{
    assert_a_failed_run_goes_on_from_its_last_good_window, assert_signals_stop_at_a_checkpoint,
    assert_survives_twenty_kills, rows, wait_for_rows,
};
use crate::support::{BINARY, SMALL, Sandbox, difference, succeeded};

#[test]
fn a_run_survives_twenty_kills() {
    assert_survives_twenty_kills("precice");
}

#[test]
fn signals_stop_a_run_at_a_checkpoint() {
    assert_signals_stop_at_a_checkpoint("precice");
}

#[test]
fn a_failed_run_goes_on_from_its_last_good_window() {
    assert_a_failed_run_goes_on_from_its_last_good_window("precice");
}

#[test]
fn started_by_hand_both_sides_stop_when_one_is_asked_to_and_go_on() {
    let sandbox = Sandbox::with("pressure-wave");
    let set = [SMALL[0], "time.end=0.1", "solver.tolerance=1e-11"];
    let start = |side: &str| {
        let mut script = Command::new(sandbox.path(&format!("case/{side}-robin/run.sh")));
        script.env("ROBIN_FSI", BINARY).args(["--restart", "--wait=100"]).args(set.map(|set| format!("--set={set}")));
        script.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
    };
    for asked in 0..2 {
        let mut sides = ["fluid", "solid"].map(start);
        let folder = "case/fluid-robin/results";
        wait_for_rows(&sandbox, folder, rows(&sandbox, folder) + 50, &mut sides[0]);
        kill_process(Pid::from_child(&sides[asked]), Signal::TERM).unwrap();
        assert_eq!(sides.map(|mut side| side.wait().unwrap().code()), [Some(130); 2]);
    }
    for side in ["fluid", "solid"].map(start) {
        succeeded(side.wait_with_output().unwrap());
    }
    let [broken, unbroken] = [sandbox.results("case/solid-robin/results"), sandbox.run(&set)]
        .map(|results| results.column("probes/midpoint.csv", "displacement_y"));
    assert!(difference(&broken, &unbroken) < 1e-7);
}

#[test]
fn dirichlet_neumann_coupling_restarts() {
    let sandbox = Sandbox::with("perpendicular-flap");
    let set = ["mesh.refinement=0.5", "solver.tolerance=1e-10"];
    let [unbroken, broken] = ["time.end=0.2", "time.end=0.1"].map(|end| sandbox.run(&[set[0], set[1], end]));
    sandbox.succeed(&["run", "case", "--restart", "--out", "out-1", "--set", "time.end=0.2"]);
    let [broken, unbroken] = [broken, unbroken].map(|results| results.column("probes/tip.csv", "displacement_x"));
    assert!(difference(&broken, &unbroken) < 1e-3);
}
