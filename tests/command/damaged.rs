//! Every kind of file that the command reads, mutated and cut short at random. Meshes and XML have such tests of their
//! own.

use std::fs;
use std::process::Stdio;

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::support::{BINARY, FLUID, GEOMETRY, SOLID, Sandbox};

const CASES: usize = 150;
const PATCHES: [&str; 26] = [
    "",
    "0",
    "-",
    "-1",
    "1e308",
    "1e-320",
    "nan",
    "inf",
    "99999999999999999999",
    "4294967295",
    "\"",
    "'",
    "[",
    "]",
    "{",
    "}",
    "=",
    ",",
    ";",
    ".",
    "\n",
    "\0",
    "é",
    "(",
    "<",
    "[[[[[[[[[[[[[[[[",
];

/// The command must end by itself, with success or with an error, within 2 GB and 20 s of processor time.
fn assert_withstands(sandbox: &Sandbox, file: &str, arguments: &[&str]) {
    let clean = fs::read(sandbox.path(file)).unwrap();
    let mut refusals = 0;
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[4; 32]);
    let numbers: Vec<usize> = (0..clean.len()).filter(|&place| clean[place].is_ascii_digit()).collect();
    for case in 0..CASES {
        let start = match case % 2 {
            0 if !numbers.is_empty() => numbers[random.random_range(0..numbers.len())],
            _ => random.random_range(0..clean.len()),
        };
        let end = if case % 7 == 0 { clean.len() } else { clean.len().min(start + random.random_range(0..4)) };
        let patch = PATCHES[random.random_range(0..PATCHES.len())];
        sandbox.write(file, [&clean[..start], patch.as_bytes(), &clean[end..]].concat());
        let mut command = std::process::Command::new("sh");
        command.args(["-c", "ulimit -t 20; ulimit -d 2000000; exec \"$0\" \"$@\"", BINARY]).args(arguments);
        let output = command.current_dir(sandbox.path("")).stdout(Stdio::null()).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        let is_refused = output.status.code() == Some(1) && message.starts_with("error: ");
        assert!(output.status.success() || is_refused, "{file}, {start}..{end} as {patch:?}: {message}");
        refusals += usize::from(is_refused);
    }
    assert!(refusals > 0, "{file} is not read");
    sandbox.write(file, clean);
}

#[test]
fn settings_geometries_and_waveforms() {
    for (tutorial, files) in [
        ("compliant-artery", &[FLUID, SOLID, GEOMETRY, "case/fluid-robin/inflow.csv"][..]),
        ("pressure-wave", &[GEOMETRY]),
        ("perpendicular-flap", &[GEOMETRY, "case/fluid-robin/precice-adapter-config.json"]),
    ] {
        let sandbox = Sandbox::with(tutorial);
        let coarse = format!("--set=mesh.refinement={}", if tutorial == "compliant-artery" { 1.0 } else { 0.3 });
        let check = ["check", "case", &coarse];
        sandbox.succeed(&check);
        files.iter().for_each(|file| assert_withstands(&sandbox, file, &check));
    }
}

#[test]
fn results_that_a_report_or_a_restart_reads() {
    let sandbox = Sandbox::with("manufactured-solution");
    sandbox.run(&["mesh.refinement=0.1", "time.end=0.05", "solid.probes.a.at=[0.5, -0.5]"]);
    for file in ["summary.json", "history.csv", "probes/a.csv", "fluid/fluid.pvd", "fluid/fluid-000000.vtu"] {
        assert_withstands(&sandbox, &format!("out-0/{file}"), &["report", "out-0"]);
    }
    assert_withstands(&sandbox, "out-0/checkpoints/orders.json", &["run", "case", "--restart", "--out", "out-0"]);
}

#[test]
fn files_beyond_the_limits_are_refused() {
    let sandbox = Sandbox::with("perpendicular-flap");
    for (file, text) in [
        (FLUID, format!("a = {}", "[".repeat(100_000))),
        (FLUID, format!("{} = 1", ["a"; 100_000].join("."))),
        (FLUID, "#".repeat(17 << 20)),
        ("case/fluid-robin/precice-adapter-config.json", "[".repeat(100_000)),
        ("case/precice-config.xml", "<a>".repeat(100_000)),
    ] {
        let clean = sandbox.read(file);
        sandbox.write(file, text);
        let message = sandbox.fail(&["check", "case"], &[]);
        assert!(message.contains(file.rsplit('/').next().unwrap()) && message.len() < 5000, "{file}: {message:.300}");
        sandbox.write(file, clean);
    }
}
