//! The output in the programs that users open it with. `--ignored` runs these, with a Python that has VTK in
//! `VTK_PYTHON`, and the browser in `CHROMIUM`.

use std::process::Command;

use crate::names::{NAMES, named_case};
use crate::support::{SMALL, Sandbox, assert_mentions, assert_near, setting, succeeded, wait_until};

/// For each frame of the series: its time, its volume, and the number of its fields.
fn read_by_vtk(sandbox: &Sandbox, series: &str) -> Vec<[f64; 3]> {
    let mut command = Command::new(setting("VTK_PYTHON"));
    command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/read_frames.py")).arg(sandbox.path(series));
    let output = command.output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    succeeded(output).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
#[ignore = "needs VTK"]
fn vtk_opens_the_frames_of_a_killed_run_and_of_one_in_3d() {
    let sandbox = named_case();
    let mut run = sandbox.command(&["run", "case"], &["output.every=1e-4", "time.end=1"]).spawn().unwrap();
    wait_until(|| sandbox.path("case/results/fluid/fluid-000009.vtu").exists());
    run.kill().and(run.wait()).unwrap();
    for (side, area, fields) in [("fluid", 3.0, 4.0), ("solid", 0.6, 3.0)] {
        let frames = read_by_vtk(&sandbox, &format!("case/results/{side}/{side}.pvd"));
        assert!(frames.len() >= 8 && frames.iter().all(|frame| frame[2] == fields));
        frames.iter().for_each(|frame| assert_near(frame[1], area, 0.01));
    }
    sandbox.succeed(&["report", "case/results"]);

    let sandbox = Sandbox::with("elastic-tube-3d");
    sandbox.run(&["time.end=1e-4"]);
    let frames = read_by_vtk(&sandbox, "out-0/fluid/fluid.pvd");
    assert_near(frames[1][1], std::f64::consts::PI * 0.005 * 0.005 * 0.05, 0.01);
}

#[test]
#[cfg(feature = "mpi")]
#[ignore = "needs VTK"]
fn vtk_joins_the_pieces_of_ranks() {
    let sandbox = Sandbox::with("pressure-wave");
    sandbox.solve_on(3, &["fluid", crate::support::FLUID, "--alone"], &SMALL);
    let frames = read_by_vtk(&sandbox, "out-0/fluid/fluid.pvd");
    assert!(frames.len() == 4 && frames.iter().all(|frame| (frame[1] - 3.0).abs() < 1e-9 && frame[2] == 5.0));
}

#[test]
#[ignore = "needs Chromium"]
fn a_browser_builds_the_report_and_shows_names_as_text() {
    let sandbox = named_case();
    sandbox.run(&SMALL);
    let mut browser = Command::new(setting("CHROMIUM"));
    browser.args(["--headless", "--no-sandbox", "--disable-background-networking", "--dump-dom"]);
    browser.arg("--host-resolver-rules=MAP * ~NOTFOUND");
    browser.arg(format!("--user-data-dir={}", sandbox.path("profile").display()));
    let page = succeeded(browser.arg(sandbox.path("out-0/report.html")).output().unwrap());
    let shown = page.split_once("<main>").unwrap().1.split_once("</main>").unwrap().0;
    assert_mentions(shown, &["<canvas", "type=\"range\"", "<polyline", "Error signal", "Where the time went"]);
    for name in NAMES {
        assert_mentions(shown, &[&name.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")]);
    }
    assert!(!shown.contains("<img"));
}
