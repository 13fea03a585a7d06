//! What a run says of its coupling when it ends or fails.

use crate::support::{SMALL, Sandbox, XML, assert_mentions};
use crate::untuned::{BDF2, TOLERANCE, kept_inflow, run};

#[test]
fn a_leak_is_named_and_its_remedy_ends_it() {
    let leaking = run("balloon", &["time.end=3"]);
    assert!(kept_inflow(&leaking) < 0.95);
    assert_mentions(&leaking.verdict(), &["warning", "has leaked through its wall", TOLERANCE, BDF2]);
    assert!(!leaking.verdict().contains("robin=auto"));
    assert!(!run("balloon", &["time.end=3", TOLERANCE, BDF2]).verdict().contains("warning"));
}

#[test]
fn a_wall_that_has_come_to_rest_gets_no_warning() {
    for scheme in ["coupling.corrections=0", TOLERANCE] {
        let verdict = run("lame-cylinder", &[scheme]).verdict();
        assert!(!verdict.contains("warning"), "{verdict}");
    }
}

#[test]
fn unconverged_windows_are_counted() {
    let sandbox = Sandbox::with("pressure-wave");
    sandbox.run(&[SMALL[0], SMALL[1], "coupling.tolerance=1e-8"]);
    sandbox.write(XML, sandbox.read("out-0/case/precice-config.xml"));
    sandbox.edit(XML, "<max-iterations value=\"100\"", "<max-iterations value=\"2\"");
    let results = sandbox.run(&SMALL[..1]);
    assert_eq!(results.summary()["fluid"]["splitting"]["unconverged_windows"], 30);
    assert_mentions(&results.verdict(), &["warning: 30 of 30 windows ended after 2 solves", "max-iterations"]);
}

#[test]
fn after_a_restart_the_advice_is_to_run_from_the_start() {
    let sandbox = Sandbox::with("pressure-wave");
    sandbox.run(&SMALL);
    let restart = ["run", "case", "--restart", "--out", "out-0", "--set", TOLERANCE, "--set", "time.end=0.0032"];
    assert_mentions(&sandbox.succeed(&restart), &["warning", "run from the start"]);
}

#[test]
fn a_failure_names_a_fixed_robin_parameter_that_has_caused_it() {
    let message = Sandbox::with_case("lame-cylinder").fail(&["run", "case"], &["coupling.robin=100"]);
    assert_mentions(&message, &["L = 1.00e2", "auto"]);
}

#[test]
fn a_fault_that_both_sides_meet_is_shown_once() {
    let sandbox = Sandbox::with("pressure-wave");
    for change in ["mesh.file=absent.msh", "solver.tolerance=-1", "time.integrator=bdf3", "mesh.refinment=2"] {
        for command in ["run", "check"] {
            let message = sandbox.fail(&[command, "case"], &[change]);
            assert_eq!(message.matches("error: ").count(), 1, "{message}");
        }
    }
    assert_mentions(&sandbox.fail(&["check", "case"], &["coupling.tolerence=1e-3"]), &["did you mean `tolerance`?"]);
}
