//! Studies of the coupling, on an XML of loads and motion.

use crate::study::{cells, study};
use crate::support::dirichlet_neumann::{USUAL, flap};
use crate::support::{Sandbox, XML, assert_mentions, assert_near, column};

fn flap_with_watch_point() -> Sandbox {
    let sandbox = flap();
    let watch = "<participant name='Solid'><watch-point name='Tip' mesh='Solid-Mesh' coordinate='0;1' />";
    sandbox.write(XML, USUAL.xml().replace("<participant name='Solid'>", watch));
    sandbox
}

#[test]
fn iterations_and_watch_points_come_from_the_logs_of_precice() {
    let sandbox = flap_with_watch_point();
    let vary = ["coupling.acceleration=constant,IQN-ILS", "coupling.scheme=serial-implicit,parallel-implicit"];
    let arguments = ["--vary", vary[0], "--vary", vary[1], "--threads", "1"];
    let shown = study(&sandbox, &arguments, &["time.end=0.1", "coupling.acceleration.relaxation=0.5"]);
    assert_mentions(&shown, &["per window", "Tip.Displacement"]);
    let counts: Vec<f64> = cells(&sandbox, "iterations_per_window").iter().map(|cell| cell.parse().unwrap()).collect();
    assert!(counts[0] > 2.0 * counts[2] && counts[1] > 2.0 * counts[3], "{counts:?}");
    for ((folder, solves), count) in cells(&sandbox, "folder").iter().zip(cells(&sandbox, "solves")).zip(counts) {
        assert_near(count, solves.parse::<f64>().unwrap() / 10.0, 1e-9);
        let run = sandbox.path(&format!("case/results-study/{folder}"));
        let watched = column(&run.join("watch-points/Tip.csv"), "Displacement_x");
        assert_near(watched[10], column(&run.join("probes/tip.csv"), "displacement_x")[9], 1e-4);
    }
    assert!(cells(&sandbox, "Tip.Displacement")[0].parse::<f64>().unwrap() < 1e-4);
    let figure = sandbox.read("case/results-study/histories.svg");
    assert_mentions(&figure, &["iterations per window", "Tip: Displacement_x", "coupling.acceleration=constant"]);
}

#[test]
fn both_participants_may_be_other_solvers() {
    let sandbox = flap_with_watch_point();
    for side in ["fluid", "solid"] {
        let settings = sandbox.path(&format!("case/{side}-robin/{side}.toml"));
        let config = "--set coupling.config=../precice-config.xml";
        let script = format!("exec \"$ROBIN_FSI\" {side} '{}' {config} --out results", settings.display());
        sandbox.external(&format!("case/{side}-other"), &script);
    }
    let others = ["--fluid", "fluid-other", "--solid", "solid-other"];
    study(&sandbox, &[&others[..], &["--vary", "coupling.max_iterations=2,50"]].concat(), &["time.end=0.05"]);
    assert_eq!(cells(&sandbox, "windows"), ["5", "5"]);
    assert_eq!(cells(&sandbox, "solves")[0], "10");
    assert_eq!(cells(&sandbox, "unconverged_windows"), ["5", "0"]);

    let run = [&["run", "case"], &others[..]].concat();
    let unconverged = sandbox.solve(&run, &["coupling.max_iterations=2", "time.end=0.02"]);
    assert_mentions(&unconverged.verdict(), &["warning: 2 of 2 windows ended without converging"]);
    assert_mentions(&sandbox.fail(&run, &["coupling.scheme=robin-neumann"]), &["another fluid takes part"]);
    assert_mentions(&sandbox.fail(&run, &["mesh.refinement=2"]), &["none takes part"]);
    sandbox.external("case/solid-other", "echo 'no solver here'");
    assert_mentions(&sandbox.fail(&run, &[]), &["solid-other ended before the run did", "no solver here"]);
}
