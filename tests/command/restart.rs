//! Runs that are killed, stopped or starved of space, and then go on.

use std::fs;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use crate::support::{FLUID, Results, SMALL, Sandbox, assert_mentions, assert_near, difference, succeeded};
use crate::untuned::{LAME, TOLERANCE};

/// A case with every kind of state: two earlier steps, an L that changes, and a Windkessel.
pub const STATEFUL: [&str; 8] = [
    "mesh.refinement=0.2",
    "time.integrator=bdf2",
    "coupling.robin=auto",
    "solver.tolerance=1e-11",
    "fluid.boundary.inlet={ pressure = '2000 * sin(200 * t)^2', backflow = 1 }",
    "fluid.boundary.outlet={ windkessel = { proximal = 300, compliance = 1e-5, distal = 3000 }, backflow = 1 }",
    "fluid.forces.wall.boundaries=interface",
    "output.every=0.01",
];
const LONG: &str = "time.end=0.2";

pub fn start(sandbox: &Sandbox, arguments: &[&str], set: &[&str]) -> Child {
    let mut command = sandbox.command(arguments, set);
    command.process_group(0).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

pub fn rows(sandbox: &Sandbox, folder: &str) -> usize {
    fs::read_to_string(sandbox.path(folder).join("fluid/history.csv")).unwrap_or_default().lines().count()
}

/// Waits until the history in `folder` has `count` rows. The run must not end before.
pub fn wait_for_rows(sandbox: &Sandbox, folder: &str, count: usize, run: &mut Child) {
    while rows(sandbox, folder) <= count {
        if run.try_wait().unwrap().is_some() {
            panic!("the run has ended: {}", std::io::read_to_string(run.stderr.take().unwrap()).unwrap());
        }
        sleep(Duration::from_millis(1));
    }
}

#[track_caller]
fn assert_same(sandbox: &Sandbox, folder: &str, unbroken: &Results, tolerance: f64) {
    let results = sandbox.results(folder);
    for (file, titles) in [
        ("history.csv", &["window", "robin", "fluid_energy", "solid_energy", "viscous_loss", "coupling_loss"][..]),
        ("probes/midpoint.csv", &["displacement_y"]),
        ("lines/axis.csv", &["pressure"]),
        ("forces/wall.csv", &["lift"]),
        ("flows/outlet.csv", &["outflow", "pressure"]),
    ] {
        assert_eq!(results.column(file, "time"), unbroken.column(file, "time"), "{file}");
        for title in titles {
            let gap = difference(&results.column(file, title), &unbroken.column(file, title));
            assert!(gap < tolerance, "{file}, {title}: {gap}");
        }
    }
    assert_eq!(results.summary()["status"], "completed");
}

pub fn assert_survives_twenty_kills(coupler: &str) {
    let sandbox = Sandbox::with("pressure-wave");
    let set = [&STATEFUL[..], &[LONG, "output.checkpoint_seconds=0.004"]].concat();
    let unbroken = sandbox.solve(&["run", "case", "--coupler", coupler], &set[..set.len() - 1]);
    let arguments = ["run", "case", "--coupler", coupler, "--restart", "--out", "broken"];
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[6; 32]);
    for kill in 0..20 {
        let mut run = start(&sandbox, &arguments, &set);
        // The others strike while it starts up, or takes its results back.
        if kill % 4 != 0 {
            wait_for_rows(&sandbox, "broken", 60 * kill + random.random_range(0..60), &mut run);
        }
        sleep(Duration::from_micros(random.random_range(0..if kill % 4 == 0 { 20_000 } else { 2000 })));
        kill_process_group(Pid::from_child(&run), Signal::KILL).unwrap();
        let output = run.wait_with_output().unwrap();
        assert_eq!(output.status.code(), None, "{}", String::from_utf8_lossy(&output.stderr));
    }
    assert_mentions(&succeeded(sandbox.command(&arguments, &set).output().unwrap()), &["going on from window"]);
    assert_same(&sandbox, "broken", &unbroken, 1e-8);
    assert_eq!(sandbox.read("broken/solid/solid.pvd"), sandbox.read("out-0/solid/solid.pvd"));
    assert_eq!(sandbox.results("broken").summary()["solves"], unbroken.summary()["solves"]);
}

#[test]
fn a_run_survives_twenty_kills() {
    assert_survives_twenty_kills("embedded");
}

pub fn assert_signals_stop_at_a_checkpoint(coupler: &str) {
    for (scheme, tolerance) in [("coupling.corrections=1", 1e-8), ("coupling.tolerance=1e-6", 1e-4)] {
        let sandbox = Sandbox::with("pressure-wave");
        let set = [&STATEFUL[..], &["time.end=0.06", scheme]].concat();
        let arguments = ["run", "case", "--coupler", coupler, "--restart"];
        // A terminal sends Ctrl-C to every process, and a batch system may send its signal to one.
        for is_terminal in [true, false] {
            let mut run = start(&sandbox, &arguments, &set);
            wait_for_rows(&sandbox, "case/results", rows(&sandbox, "case/results") + 20, &mut run);
            let own = Pid::from_child(&run);
            if is_terminal { kill_process_group(own, Signal::INT) } else { kill_process(own, Signal::TERM) }.unwrap();
            assert_eq!(run.wait().unwrap().code(), Some(130));
            let results = sandbox.results("case/results");
            let last = results.last("history.csv", "window") as u64;
            assert!(results.summary()["status"] == "interrupted" && results.summary()["windows"] == last);
            assert!(sandbox.path(&format!("case/results/checkpoints/solid-{last:06}.checkpoint")).exists());
        }
        assert_mentions(&sandbox.succeed(&arguments), &["as before: --set"]);
        let unbroken = sandbox.solve(&arguments[..4], &set);
        if tolerance < 1e-6 {
            assert_same(&sandbox, "case/results", &unbroken, tolerance);
        }
        let motion = |results: &Results| results.column("probes/midpoint.csv", "displacement_y");
        assert!(difference(&motion(&sandbox.results("case/results")), &motion(&unbroken)) < tolerance);
        assert_mentions(&sandbox.succeed(&arguments), &["has come to its end"]);
    }
}

#[test]
fn signals_stop_a_run_at_a_checkpoint() {
    assert_signals_stop_at_a_checkpoint("embedded");
}

/// `timeout` sends one signal to the process, and another to its group.
#[test]
fn two_signals_in_quick_succession_count_as_one() {
    let sandbox = Sandbox::with("pressure-wave");
    for pause in [0, 100, 1000, 5000] {
        let mut run = start(&sandbox, &["run", "case", "--restart"], &["mesh.refinement=0.4", "time.end=10"]);
        wait_for_rows(&sandbox, "case/results", rows(&sandbox, "case/results") + 2, &mut run);
        kill_process(Pid::from_child(&run), Signal::TERM).unwrap();
        sleep(Duration::from_micros(pause));
        kill_process_group(Pid::from_child(&run), Signal::TERM).unwrap();
        assert_eq!(run.wait().unwrap().code(), Some(130));
        assert_eq!(sandbox.results("case/results").summary()["status"], "interrupted");
    }
}

pub fn assert_a_failed_run_goes_on_from_its_last_good_window(coupler: &str) {
    let faults = [
        "fluid.boundary.outlet.pressure=if(t < 0.00105, 0, sqrt(-t))",
        "solid.body_force=[0, 'if(t < 0.00105, 0, sqrt(-t))']",
    ];
    let mended = ["fluid.boundary.outlet.pressure=0", "solid.body_force=[0, 0]"];
    for (scheme, tolerance) in [("coupling.corrections=0", 1e-8), ("coupling.tolerance=1e-6", 1e-4)] {
        let sandbox = Sandbox::with("pressure-wave");
        let set = [SMALL[0], SMALL[1], "solver.tolerance=1e-11", scheme];
        let unbroken = sandbox.run(&set).column("probes/midpoint.csv", "displacement_y");
        for (side, out) in ["fluid-fails", "solid-fails"].into_iter().enumerate() {
            let arguments = ["run", "case", "--coupler", coupler, "--restart", "--out", out];
            let message = sandbox.fail(&arguments, &[&set[..], &[faults[side]]].concat());
            assert_mentions(&message, &["--restart goes on from window 10"]);
            assert_mentions(&succeeded(sandbox.command(&arguments, &[mended[side]]).output().unwrap()), &["window 10"]);
            let gap = difference(&sandbox.results(out).column("probes/midpoint.csv", "displacement_y"), &unbroken);
            assert!(gap < tolerance, "{scheme}, {out}: {gap}");
        }
    }
}

#[test]
fn a_failed_run_goes_on_from_its_last_good_window() {
    assert_a_failed_run_goes_on_from_its_last_good_window("embedded");
}

#[test]
fn a_restart_may_change_the_scheme() {
    let sandbox = Sandbox::with_case("lame-cylinder");
    for set in [
        &["time.end=0.5"][..],
        &["time.end=1.2", TOLERANCE],
        &["time.end=1.4", "coupling.scheme=parallel-implicit"],
        &["time.end=2", "coupling.corrections=0"],
    ] {
        succeeded(sandbox.command(&["run", "case", "--restart"], set).output().unwrap());
    }
    let widening = sandbox.results("case/results").column("probes/inner.csv", "displacement_x");
    widening[59..].iter().for_each(|&found| assert_near(found, LAME, 0.01));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_gives_an_error_and_leaves_the_last_checkpoint_usable() {
    let sandbox = Sandbox::with("pressure-wave");
    let restart = ["run", "case", "--restart", "--out", "out-0"];
    sandbox.run(&[&STATEFUL[..], &["time.end=0.02"]].concat());
    for file in ["checkpoints/solid-000300.checkpoint", "checkpoints/fluid-000400.checkpoint", "summary.json"] {
        std::os::unix::fs::symlink("/dev/full", sandbox.path(&format!("out-0/{file}.partial"))).unwrap();
        let message = sandbox.fail(&restart, &["time.end=0.04", "output.checkpoint_every=0.01"]);
        assert_mentions(&message, &[file, "No space left", "free space"]);
    }
    sandbox.succeed(&restart);
    assert_same(&sandbox, "out-0", &sandbox.run(&[&STATEFUL[..], &["time.end=0.04"]].concat()), 1e-8);
}

#[test]
fn a_damaged_checkpoint_gives_way_to_the_one_before_and_another_mesh_is_refused() {
    let sandbox = Sandbox::with("pressure-wave");
    let restart = ["run", "case", "--restart", "--out", "out-0"];
    sandbox.run(&[&STATEFUL[..], &["time.end=0.02", "output.checkpoint_every=0.01"]].concat());
    let before = sandbox.read("out-0/history.csv");
    assert_mentions(&sandbox.fail(&restart, &["time.end=0.03", "mesh.refinement=0.3"]), &["another mesh"]);
    assert_eq!(sandbox.read("out-0/history.csv"), before);
    sandbox.write("out-0/checkpoints/solid-000200.checkpoint", "robin-fsi checkpoint 1\n{}\nlost");
    let shown = succeeded(sandbox.command(&restart, &["time.end=0.03"]).output().unwrap());
    assert_mentions(&shown, &["solid-000200.checkpoint", "damaged", "from window 100"]);
}

#[test]
fn a_restart_may_change_the_step_and_keeps_second_order() {
    let set = ["mesh.refinement=0.5", "time.integrator=bdf2", "coupling.tolerance=1e-7"];
    let sandbox = Sandbox::with("manufactured-solution");
    let [coarse, fine] = [0.05_f64, 0.025].map(|window| {
        let out = format!("window-{window}");
        for (window, end) in [(window, 0.2), (window / 2.0, 0.5)] {
            let times = [format!("time.window={window}"), format!("time.end={end}")];
            let set = [&set[..], &[&times[0], &times[1]]].concat();
            succeeded(sandbox.command(&["run", "case", "--restart", "--out", &out], &set).output().unwrap());
        }
        assert_eq!(sandbox.results(&out).summary()["windows"], (0.8 / window).round());
        sandbox.results(&out).error("solid.displacement_l2")
    });
    assert_near((coarse / fine).log2(), 2.0, 0.15);
}

#[test]
fn a_participant_that_runs_alone_restarts_in_3d() {
    let sandbox = Sandbox::with("elastic-tube-3d");
    let alone = ["fluid", FLUID, "--alone"];
    let set = ["mesh.refinement=0.5", "solver.method=iterative", "solver.tolerance=1e-10", "time.end=5e-4"];
    let unbroken = sandbox.solve(&alone, &set);
    let broken = sandbox.solve(&alone, &[&set[..3], &["time.end=2e-4"]].concat());
    succeeded(sandbox.command(&[&alone[..], &["--restart", "--out", "out-1"]].concat(), &set).output().unwrap());
    let [broken, unbroken] = [broken, unbroken].map(|results| results.column("flows/outlet.csv", "outflow"));
    assert!(difference(&broken, &unbroken) < 1e-8);
}

/// Never write this fixture again: every release must open it as it is.
#[test]
fn a_checkpoint_of_version_1_opens() {
    let sandbox = Sandbox::empty();
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/reference/version-1");
    succeeded(Command::new("cp").args(["-R", fixture]).arg(sandbox.path("case")).output().unwrap());
    let shown = sandbox.command(&["run", "case", "--restart", "--out", "case/stored"], &["time.end=0.006"]).output();
    assert_mentions(&succeeded(shown.unwrap()), &["going on from window 30"]);
    assert_same(&sandbox, "case/stored", &sandbox.run(&["time.end=0.006"]), 1e-8);
}
