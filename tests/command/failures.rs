//! A failure in the middle of a run stops both sides, and leaves the results so far.

use crate::support::{SMALL, Sandbox, assert_mentions};

pub const NAN: &str = "fluid.boundary.outlet.pressure=sqrt(0.00105 - t)";

fn assert_stops(coupler: &str, set: &[&str], (culprit, other): (&str, &str), words: &[&str]) {
    let sandbox = Sandbox::with("pressure-wave");
    let message = sandbox.fail(&["run", "case", "--coupler", coupler], &[&SMALL, set].concat());
    let results = sandbox.results("case/results");
    let summary = results.summary();
    let windows = results.count(culprit, "windows");
    assert_mentions(&message, &[&format!("the {culprit} failed in window {} ", windows + 1), " at (", "help: "]);
    assert_mentions(&message, words);
    assert_eq!([&summary["status"], &summary[other]["status"]], ["failed", "stopped-by-peer"]);
    assert!(windows > 0 && results.column("history.csv", "time").len() as u64 == windows);
    assert!(results.column("probes/midpoint.csv", "displacement_y").iter().all(|value| value.is_finite()));
    let frame = format!("{culprit}-{windows:06}.vtu");
    assert_mentions(&sandbox.read(&format!("case/results/{culprit}/{culprit}.pvd")), &[&frame]);
}

pub fn assert_every_failure_stops_both(coupler: &str) {
    let (fluid, solid) = (("fluid", "solid"), ("solid", "fluid"));
    assert_stops(coupler, &[NAN], fluid, &["window 11", "boundary.outlet.pressure", "NaN"]);
    assert_stops(coupler, &[NAN, "coupling.corrections=2"], fluid, &["window 11"]);
    assert_stops(coupler, &[NAN, "coupling.tolerance=1e-3"], fluid, &["window 11"]);
    assert_stops(
        coupler,
        &["solid.material=linear", "solid.body_force=[0, -2e7]"],
        fluid,
        &["mesh has an inverted cell"],
    );
    let crushed = "solid.boundary.ends={ displacement = [0, 'if(t > 0.001, -3 * (y - 0.5), 0)'] }";
    assert_stops(coupler, &[crushed], solid, &["solid has an inverted cell"]);
    let kick = "solid.body_force=[0, 'if(t > 0.001, 1e7, 0)']";
    assert_stops(coupler, &["define.peak=0", kick, "solid.solver.max_iterations=1"], solid, &["stalled"]);
    assert_stops(coupler, &["solid.body_force=[0, 'if(t > 0.001, 1e300, 0)']"], solid, &["not finite"]);
}

#[test]
fn every_failure_stops_both_threads() {
    assert_every_failure_stops_both("embedded");
}
