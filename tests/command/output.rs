//! The output folder.

use std::collections::HashMap;
use std::fs;
use std::process::Command;

use base64::Engine;
use quick_xml::events::Event;

use crate::support::{FLUID, SMALL, SOLID, Sandbox, XML, assert_mentions, assert_near, succeeded};

#[test]
fn a_run_writes_its_summary_history_probes_and_lines() {
    let sandbox = Sandbox::with("pressure-wave");
    let shown = succeeded(sandbox.command(&["run", "case"], &[SMALL[0], "time.end=0.00905"]).output().unwrap());
    assert_mentions(&shown, &["window 91/91, t = 0.00905", "done in"]);
    assert!(!shown.contains(['\r', '\x1b']));
    let results = sandbox.results("case/results");
    let summary = results.summary();
    assert_eq!([&summary["windows"], &summary["solves"]["fluid"], &summary["solves"]["solid"]], [91, 91, 91]);
    assert!(summary["robin"] == 500.0 && summary["wall_seconds"].as_f64().unwrap() > 0.0);
    let times = results.column("history.csv", "time");
    assert_eq!((times.len(), times[2], times[90]), (91, 0.0003, 0.00905));
    assert_eq!(results.column("probes/midpoint.csv", "time"), times);
    let mut line_times = results.column("lines/axis.csv", "time");
    line_times.dedup();
    assert_eq!(line_times, [0.004, 0.008, 0.00905]);
    assert_eq!(results.column("lines/interface.csv", "x")[..3], [0.0, 0.02, 0.04]);
}

#[test]
fn changes_go_to_a_copy_that_repeats_the_run() {
    let sandbox = Sandbox::with("pressure-wave");
    let before = [FLUID, SOLID, XML].map(|file| sandbox.read(file));
    let first = sandbox.run(&[SMALL[0], SMALL[1], "coupling.corrections=1", "coupling.robin=300", "solid.density=2"]);
    assert_eq!([FLUID, SOLID, XML].map(|file| sandbox.read(file)), before);
    let again = sandbox.solve(&["run", "out-0/case"], &[]);
    assert_eq!(again.column("lines/axis.csv", "pressure"), first.column("lines/axis.csv", "pressure"));
    assert_eq!(again.summary()["robin"], 300.0);
}

#[test]
fn earlier_results_and_other_files_are_never_lost_unasked() {
    let sandbox = Sandbox::with("manufactured-solution");
    sandbox.succeed(&["run", "case"]);
    assert_mentions(&sandbox.succeed(&["run", "case"]), &["results-2"]);
    assert_mentions(&sandbox.fail(&["run", "case", "--out", "case/results"], &[]), &["--overwrite"]);
    sandbox.write("case/results/notes.txt", "mine");
    sandbox.succeed(&["run", "case", "--overwrite", "--set", "time.end=0.1"]);
    assert!(
        sandbox.path("case/results/notes.txt").exists()
            && !sandbox.path("case/results/fluid/fluid-000040.vtu").exists()
    );
    assert_mentions(&sandbox.fail(&["run", "case", "--out", ".", "--overwrite"], &[]), &["in the way"]);
    assert_mentions(
        &sandbox.fail(&["run", "case/results/case", "--out", "case/results", "--overwrite"], &[]),
        &["deleted"],
    );

    assert!(Command::new(sandbox.path("case/clean.sh")).status().unwrap().success());
    assert!(!sandbox.path("case/results").exists() && !sandbox.path("case/results-2").exists());
    sandbox.succeed(&["check", "case"]);
}

#[test]
fn every_tutorial_in_the_repository_is_listed_and_ready() {
    let listed = Sandbox::empty().succeed(&["new"]);
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tutorials")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        // This folder has only participants, which `official.rs` tests.
        if name == "official" {
            continue;
        }
        assert_mentions(&listed, &[&name]);
        assert_mentions(&Sandbox::with(&name).succeed(&["check", "case"]), &["ready to run"]);
    }
}

/// The bytes of each array of a VTU file, by name.
fn arrays(text: &str) -> HashMap<String, Vec<u8>> {
    let mut reader = quick_xml::Reader::from_str(text);
    let mut arrays = HashMap::new();
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) if tag.name().0 == "DataArray" => {
                let name = tag.try_get_attribute("Name").unwrap().unwrap().value.to_string();
                let encoded = reader.read_text(tag.name()).unwrap();
                let bytes = base64::engine::general_purpose::STANDARD.decode(encoded.trim()).unwrap();
                assert_eq!(u64::from_le_bytes(bytes[..8].try_into().unwrap()), bytes.len() as u64 - 8);
                arrays.insert(name, bytes[8..].to_vec());
            }
            Event::Eof => return arrays,
            _ => {}
        }
    }
}

#[test]
fn a_frame_holds_quadratic_cells_and_their_fields() {
    let sandbox = Sandbox::with("manufactured-solution");
    sandbox.run(&[]);
    let arrays = arrays(&sandbox.read("out-0/fluid/fluid-000000.vtu"));
    let numbers = |name: &str| arrays[name].as_chunks().0.iter().map(|&b| f64::from_le_bytes(b)).collect::<Vec<_>>();
    let points = numbers("Points");
    let velocity = numbers("velocity");
    assert_eq!(arrays["types"], [22; 800]);
    for cell in arrays["connectivity"].as_chunks::<4>().0.chunks(6) {
        let x = |node: usize| points[3 * u32::from_le_bytes(cell[node]) as usize];
        (0..3).for_each(|edge| assert_near(x(3 + edge), (x(edge) + x((edge + 1) % 3)) / 2.0, 1e-12));
    }
    for (point, velocity) in points.chunks(3).zip(velocity.chunks(3)) {
        assert_near(velocity[1], std::f64::consts::PI * (point[1] + 1.0), 1e-12);
    }
}
