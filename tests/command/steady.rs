//! Coupled steady solves.

use crate::support::{Sandbox, assert_mentions, assert_near};
use crate::untuned::{LAME, run, widening};

pub const STEADY: &str = "time.steady=true";

#[test]
fn fsi1_gives_the_published_values() {
    let set = ["define.mean_inflow=0.2", "solid.mu=5e5", "solid.lambda=2e6", STEADY];
    let results = Sandbox::with("turek-hron-fsi3").run(&set);
    assert_near(results.last("probes/tip.csv", "displacement_x"), 2.271e-5, 0.01);
    assert_near(results.last("probes/tip.csv", "displacement_y"), 8.209e-4, 0.01);
    assert_near(results.last("forces/obstacle.csv", "drag"), 14.294, 0.01);
    assert_near(results.last("forces/obstacle.csv", "lift"), 0.7638, 0.01);
    assert!(results.count("fluid", "solves") < 15);
}

#[test]
fn the_ring_gives_lames_solution() {
    assert_near(widening(&run("lame-cylinder", &[STEADY])), LAME, 0.002);
}

#[test]
fn what_has_no_steady_state_is_refused() {
    let fail = |case, set: &[&str]| Sandbox::with_case(case).fail(&["run", "case"], set);
    assert_mentions(&fail("balloon", &[STEADY]), &["enclosed", "help: "]);
    assert_mentions(&fail("lame-cylinder", &["fluid.time.steady=true"]), &["time.steady", "both"]);
    assert_mentions(&fail("lame-cylinder", &[STEADY, "time.window=0.1"]), &["no windows"]);
}
