//! The pressure wave against an independent implementation.

use crate::support::{SMALL, Sandbox, XML, difference, largest, reference};

#[test]
fn the_linear_problem_matches_with_0_1_and_2_corrections() {
    let sandbox = Sandbox::with("pressure-wave");
    for corrections in 0..=2 {
        let set = ["fluid.model=stokes", "solid.material=linear", &format!("coupling.corrections={corrections}")];
        let results = sandbox.run(&set);
        for (line, title) in [("interface", "displacement_y"), ("axis", "pressure")] {
            let found = results.column(&format!("lines/{line}.csv"), title);
            let expected = reference(&format!("linear-corrections-{corrections}.csv"), &format!("{line}_{title}"));
            let error = difference(&found[2 * 301..], &expected);
            assert!(error < 1e-4, "{corrections} corrections, {line}: {error}");
        }
        assert_eq!(results.summary()["solves"]["fluid"], 120 * (corrections + 1));
        assert_eq!([results.count("fluid", "factorisations"), results.count("solid", "factorisations")], [1, 1]);
    }
}

#[test]
fn the_full_problem_matches_with_little_work() {
    let results = Sandbox::with("pressure-wave").run(&[]);
    for title in ["displacement_x", "displacement_y"] {
        let error = difference(&results.column("probes/midpoint.csv", title), &reference("nonlinear-probe.csv", title));
        assert!(error < 1e-4, "{title}: {error}");
    }
    // A slowdown shows in these counts, with no timing.
    for side in ["fluid", "solid"] {
        let work = [results.count(side, "iterations"), results.count(side, "factorisations")];
        assert!(work[0] <= 340 && work[1] <= 7, "{side}: {work:?}");
    }
}

#[test]
fn threads_and_simd_instructions_do_not_change_the_result() {
    let sandbox = Sandbox::with("pressure-wave");
    let set = ["mesh.refinement=0.6", "time.end=0.002"];
    let with_threads =
        |threads| sandbox.solve(&["run", "case", "--threads", threads], &set).column("lines/axis.csv", "pressure");
    let on_one = with_threads("1");
    assert_eq!(on_one, with_threads("3"));
    let with_level =
        |level| sandbox.command(&["run", "case", "--out", level], &set).env("ROBIN_FSI_SIMD", level).output().unwrap();
    let levels: &[&str] = if cfg!(target_arch = "x86_64") { &["baseline", "avx2"] } else { &["baseline"] };
    for level in levels {
        assert!(with_level(level).status.success());
        assert!(difference(&sandbox.results(level).column("lines/axis.csv", "pressure"), &on_one) < 1e-7);
    }
    assert!(String::from_utf8_lossy(&with_level("fastest").stderr).contains("ROBIN_FSI_SIMD is `fastest`"));
    let check = sandbox.command(&["check", "case"], &set).env("ROBIN_FSI_SIMD", "fastest").output().unwrap();
    assert!(!check.status.success());
}

#[test]
fn interfaces_that_do_not_match_give_nearly_the_same_wave() {
    let sandbox = Sandbox::with("pressure-wave");
    let wave =
        |solid: &str| sandbox.run(&["mesh.refinement=0.4", solid]).column("lines/interface.csv", "displacement_y");
    let matching = wave("solid.mesh.refinement=0.4");
    let projected = difference(&wave("solid.mesh.refinement=0.57"), &matching);
    sandbox.edit(XML, "nearest-projection", "nearest-neighbor");
    let nearest = difference(&wave("solid.mesh.refinement=0.57"), &matching);
    assert!(projected < 0.01 && projected < nearest && nearest < 0.1, "{projected} {nearest}");
}

#[test]
fn a_wall_a_thousand_times_lighter_stays_bounded() {
    let set = [SMALL[0], "solid.density=0.0011", "time.end=0.1", "output.vtu=false"];
    let motion = Sandbox::with("pressure-wave").run(&set).column("probes/midpoint.csv", "displacement_y");
    assert!((0.005..0.05).contains(&largest(&motion[..200])) && largest(&motion[800..]) < largest(&motion[..200]));
}
