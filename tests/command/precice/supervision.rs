//! Peers that die, never come, or are started by their own script.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::{BINARY, FLUID, SMALL, SOLID, Sandbox, XML, assert_mentions, difference, wait_until};

const RUN: [&str; 4] = ["run", "case", "--solid", "solid-other"];
const LONG: [&str; 3] = [SMALL[0], "time.end=1000", "output.vtu=false"];

/// The pressure wave, with our solid once more as a stranger whose script leaves a child behind.
fn with_stranger() -> Sandbox {
    let sandbox = Sandbox::with("pressure-wave");
    sandbox.external("case/solid-other", "sleep 1000 &\n\"$ROBIN_FSI\" solid wall.toml --set mesh.refinement=0.2");
    let geometry = format!("{:?}", sandbox.path("case/geometry.toml"));
    sandbox.write("case/solid-other/wall.toml", sandbox.read(SOLID).replace("\"../geometry.toml\"", &geometry));
    sandbox
}

/// The number and the arguments of each process that works within the sandbox.
pub fn processes(sandbox: &Sandbox) -> Vec<(String, String)> {
    let all = fs::read_dir("/proc").unwrap().flatten();
    let inside =
        all.filter(|entry| entry.path().join("cwd").read_link().is_ok_and(|cwd| cwd.starts_with(sandbox.path(""))));
    inside
        .filter_map(|entry| {
            Some((entry.file_name().into_string().ok()?, fs::read_to_string(entry.path().join("cmdline")).ok()?))
        })
        .collect()
}

pub fn kill(sandbox: &Sandbox, subcommand: &str) {
    let (number, _) =
        processes(sandbox).into_iter().find(|found| found.1.split('\0').nth(1) == Some(subcommand)).unwrap();
    assert!(Command::new("sh").args(["-c", "kill -9 \"$0\"", &number]).status().unwrap().success());
}

fn start(sandbox: &Sandbox, arguments: &[&str], set: &[&str]) -> Child {
    sandbox.command(arguments, set).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

fn wait_for_rows(sandbox: &Sandbox, results: &str) {
    wait_until(|| sandbox.path(results).join("history.csv").metadata().is_ok_and(|file| file.len() > 5000));
}

pub fn message_of(mut child: Child) -> String {
    wait_until(|| child.try_wait().unwrap().is_some());
    let output = child.wait_with_output().unwrap();
    assert!(!output.status.success());
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_stranger_runs_in_the_case_or_with_a_changed_xml_in_a_copy() {
    let sandbox = with_stranger();
    let probe = |folder: &str| sandbox.results(folder).column("probes/midpoint.csv", "displacement_y");
    sandbox.run(&SMALL[..1]);
    sandbox.solve(&RUN, &SMALL[..1]);
    assert!(difference(&probe("case/solid-other/results"), &probe("out-0")) < 1e-8);
    sandbox.solve(&RUN, &SMALL);
    assert!(difference(&probe("out-2/case/solid-other/results-2"), &probe("out-0")[..30]) < 1e-8);
    assert_mentions(&sandbox.read("out-2/solid.log"), &["waiting for Fluid", "done in"]);
    sandbox
        .succeed(&[&["study", "--jobs=2", "--vary=fluid.viscosity=0.03,0.04", "--set", SMALL[0]], &RUN[1..]].concat());
    wait_until(|| processes(&sandbox).is_empty());
}

#[test]
fn killing_any_process_ends_all_the_others() {
    let own = ["run", "case", "--coupler", "precice"];
    for (arguments, victim, words) in [
        (own, "solid", &["the solid ended", "solid.log"][..]),
        (own, "fluid", &["the fluid ended", "fluid.log"]),
        (RUN, "solid", &["the solid in solid-other ended", "solid.log"]),
        (RUN, "fluid", &["the fluid ended", "fluid.log"]),
        (RUN, "run", &[]),
    ] {
        let sandbox = with_stranger();
        let run = start(&sandbox, &arguments, &LONG);
        wait_for_rows(&sandbox, "case/results");
        kill(&sandbox, victim);
        let killed = Instant::now();
        assert_mentions(&message_of(run), words);
        wait_until(|| processes(&sandbox).is_empty());
        assert!(killed.elapsed() < Duration::from_secs(5), "{victim}");
    }
}

#[test]
fn started_by_hand_a_side_notices_a_dead_peer_and_records_no_stale_data() {
    for (victim, survivor, corrections) in [("solid", "fluid", 0), ("fluid", "solid", 0), ("fluid", "solid", 1)] {
        let sandbox = Sandbox::with("pressure-wave");
        let corrections = format!("coupling.corrections={corrections}");
        let [mut doomed, other] = [victim, survivor].map(|side| {
            let mut script = Command::new(sandbox.path(&format!("case/{side}-robin/run.sh")));
            script
                .env("ROBIN_FSI", BINARY)
                .args(LONG.iter().chain([&&*corrections]).map(|change| format!("--set={change}")));
            script.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
        });
        let folder = format!("case/{survivor}-robin/results");
        wait_for_rows(&sandbox, &folder);
        doomed.kill().and(doomed.wait()).unwrap();
        assert_mentions(&message_of(other).to_lowercase(), &[&format!("{victim}, has stopped")]);

        let energies = sandbox.results(&folder).column("history.csv", &format!("{survivor}_energy"));
        let unbroken = sandbox.run(&[SMALL[0], &corrections, &format!("time.end={}", energies.len() as f64 * 1e-4)]);
        assert_eq!(energies, unbroken.column("history.csv", &format!("{survivor}_energy")));
    }
}

#[test]
fn a_peer_that_never_connects_is_named() {
    let sandbox = Sandbox::with("pressure-wave");
    for (script, wait, words) in [
        ("echo no licence; exit 3", "100", &["solid-other ended with exit status: 3", "no licence", "solid.log"][..]),
        ("true", "100", &["solid-other ended before the run did"]),
        ("sleep 1000", "1", &["Solid has not connected within 1 s", "solid.log"]),
    ] {
        sandbox.external("case/solid-other", script);
        assert_mentions(&sandbox.fail(&[&RUN[..], &["--wait", wait]].concat(), &SMALL[..1]), words);
        wait_until(|| processes(&sandbox).is_empty());
    }
    sandbox.edit(XML, "exchange-directory=\"..\"", "exchange-directory=\".\"");
    let output = sandbox.command(&["fluid", FLUID, "--wait", "1"], &SMALL[..1]).output().unwrap();
    assert_mentions(&String::from_utf8_lossy(&output.stdout), &["waiting for Solid to connect through", "precice-run"]);
    assert_mentions(&String::from_utf8_lossy(&output.stderr), &["Solid has not connected"]);
}

#[test]
fn an_exchange_folder_is_cleared_only_when_no_one_waits_in_it() {
    let sandbox = with_stranger();
    // It is the connector that leaves its address.
    let mut script = Command::new(sandbox.path("case/solid-robin/run.sh"));
    let mut waiting = script
        .env("ROBIN_FSI", BINARY)
        .args(["--set", SMALL[0], "--wait", "100"])
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let has_address = || {
        let folders = fs::read_dir(sandbox.path("case/precice-run/Solid-Fluid")).into_iter().flatten().flatten();
        folders
            .flat_map(|folder| fs::read_dir(folder.path()))
            .flatten()
            .flatten()
            .any(|file| !file.path().to_string_lossy().ends_with('~'))
    };
    wait_until(has_address);
    assert_mentions(&sandbox.fail(&RUN, &SMALL[..1]), &["precice-run", "waiting for its peer"]);
    waiting.kill().and(waiting.wait()).unwrap();
    assert_mentions(&sandbox.succeed(&[&RUN[..], &["--set", SMALL[0]]].concat()), &["removed the stale", "done in"]);
}
