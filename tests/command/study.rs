//! The `study` command.

use std::process::Stdio;

use crate::support::{FLUID, SMALL, Sandbox, assert_mentions, assert_near, succeeded, wait_until};

const CSV: &str = "case/results-study/study.csv";

pub fn study(sandbox: &Sandbox, arguments: &[&str], set: &[&str]) -> String {
    succeeded(sandbox.command(&[&["study", "case"], arguments].concat(), set).output().unwrap())
}

/// The cells of a column of the study's file, which must have no quoted ones.
pub fn cells(sandbox: &Sandbox, title: &str) -> Vec<String> {
    let text = sandbox.read(CSV);
    let index = text.lines().next().unwrap().split(',').position(|cell| cell == title).unwrap();
    text.lines().skip(1).map(|row| row.split(',').nth(index).unwrap().to_owned()).collect()
}

#[test]
fn it_runs_the_product_and_finds_orders_against_an_exact_solution() {
    let sandbox = Sandbox::with("manufactured-solution");
    let arguments = ["--vary", "time.integrator=backward-euler,bdf2", "--vary", "time.window=0.025,0.0125"];
    let shown = study(&sandbox, &arguments, &["mesh.refinement=0.5", "coupling.tolerance=1e-6"]);
    assert_mentions(&shown, &["exact solution", "solid.displacement_l2"]);
    let orders = cells(&sandbox, "solid.displacement_l2.order");
    assert_eq!([&orders[0], &orders[2]], ["", ""]);
    assert_near(orders[1].parse().unwrap(), 1.0, 0.1);
    assert_near(orders[3].parse().unwrap(), 2.0, 0.1);
    assert_eq!(cells(&sandbox, "windows"), ["20", "40", "20", "40"]);
    for (plot, points) in [("convergence", 4 * 4), ("work-precision", 2 * 4 * 4)] {
        assert_eq!(sandbox.read(&format!("case/results-study/{plot}.svg")).matches("<circle").count(), points);
    }
}

#[test]
fn the_finest_run_and_a_reference_give_the_same_order() {
    let sandbox = Sandbox::with("pressure-wave");
    let vary = ["--vary", "time.window=5e-6,2e-5,1e-5"];
    assert_mentions(&study(&sandbox, &vary, &SMALL), &["finest run"]);
    assert_eq!(cells(&sandbox, "axis.pressure")[0], "");
    assert_near(cells(&sandbox, "midpoint.displacement.order")[2].parse().unwrap(), 1.0, 0.2);

    let exact = ["time.integrator=bdf2", "coupling.tolerance=1e-5", "time.window=1e-5"];
    let shown =
        study(&sandbox, &[&vary[..], &exact.map(|change| ["--reference-set", change]).concat()].concat(), &SMALL);
    assert_mentions(&shown, &["3 of 4 runs are done already", "reference run"]);
    let errors = cells(&sandbox, "interface.displacement");
    assert_near(cells(&sandbox, "interface.displacement.order")[0].parse().unwrap(), 1.0, 0.1);
    sandbox.run(&[&SMALL[..], &exact].concat());
    study(&sandbox, &[&vary[..], &["--reference", "out-0"]].concat(), &SMALL);
    assert_eq!(cells(&sandbox, "interface.displacement"), errors);
}

#[test]
fn uneven_steps_give_no_order_and_a_short_reference_no_error() {
    let sandbox = Sandbox::with("pressure-wave");
    let vary = ["--vary", "time.window=1e-4,5e-5,1.25e-5"];
    study(&sandbox, &vary, &SMALL);
    assert_eq!(cells(&sandbox, "axis.pressure.order"), ["", "", ""]);
    sandbox.run(&[SMALL[0], "time.end=2e-4"]);
    assert_mentions(
        &study(&sandbox, &[&vary[..], &["--reference", "out-0"]].concat(), &SMALL),
        &["nothing to compare"],
    );
    assert_mentions(&sandbox.fail(&["study", "case", "--vary", "time.window=1,2,"], &[]), &["extra comma"]);
    assert_mentions(
        &sandbox.fail(&["study", "case", "--vary", "coupling.corrections=0,1"], &["coupling.tolerance=0.1"]),
        &["exclude"],
    );
}

#[test]
fn it_carries_on_past_a_failed_run_and_keeps_values_as_text() {
    let sandbox = Sandbox::with("pressure-wave");
    let vary = ["--vary", "coupling.robin=500,-1,400", "--vary", "define.peak=-1 * if(t < 1, 2, 3),sqrt(1e-3 - t)"];
    let message = sandbox.fail(&[&["study", "case"], &vary[..]].concat(), &SMALL);
    assert_mentions(&message, &["4 of 6 runs failed", "failed in window 11", "positive", "run.log"]);
    assert_mentions(&sandbox.read(CSV), &["400,\"'-1 * if(t < 1, 2, 3)\",completed", "-1,sqrt(1e-3 - t),failed"]);
    assert_mentions(&sandbox.read("case/results-study/convergence.svg"), &["if(t &lt; 1, 2, 3)"]);
    assert_mentions(&sandbox.fail(&["study", "case", "--vary", "fluid.densty=1,2"], &[]), &["did you mean `density`?"]);
}

#[test]
fn it_resumes_after_being_killed_and_starts_again_after_an_edit() {
    let sandbox = Sandbox::with("pressure-wave");
    let arguments = ["--vary", "time.end=0.3,0.001", "--jobs", "1"];
    let set = [SMALL[0], "output.vtu=false"];
    let mut first =
        sandbox.command(&[&["study", "case"], &arguments[..]].concat(), &set).stdout(Stdio::null()).spawn().unwrap();
    wait_until(|| std::fs::read_dir(sandbox.path("case/results-study/runs")).is_ok_and(|runs| runs.count() == 2));
    first.kill().and(first.wait()).unwrap();
    assert_mentions(&study(&sandbox, &arguments, &set), &["1 of 2 runs are done already", "[2/2] time.end=0.3: done"]);
    assert_eq!(cells(&sandbox, "windows"), ["3000", "10"]);
    sandbox.edit(FLUID, "13330", "1333");
    assert_mentions(&study(&sandbox, &["--vary", "time.end=0.001"], &set), &["[1/1] time.end=0.001: done"]);
}
