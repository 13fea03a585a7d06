//! A user's names stay text, and write nothing outside the output folder.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{FLUID, GEOMETRY, SMALL, SOLID, Sandbox, assert_mentions, assert_near};

pub const NAMES: [&str; 4] = ["</script><img src=x onerror=alert(1)>", "=1+1,\"a\"&'b'", "../../../up", "/root"];

/// The pressure wave, with each name for a probe, a line, a force and a boundary.
pub fn named_case() -> Sandbox {
    let sandbox = Sandbox::with("pressure-wave");
    let mut tables = [sandbox.read(FLUID), sandbox.read(SOLID)];
    for (name, boundary) in NAMES.iter().zip(["inlet", "outlet", "axis", "ends"]) {
        sandbox.edit(GEOMETRY, &format!("\"{boundary}\""), &format!("{name:?}"));
        tables = tables.map(|text| text.replace(&format!("boundary.{boundary}"), &format!("boundary.{name:?}")));
        tables[0] += &format!("[forces.{name:?}]\nboundaries = 'interface'\n");
        tables[1] += &format!("[probes.{name:?}]\nat = [3, 0.5]\n");
        tables[1] += &format!("[lines.{name:?}]\nfrom = [0, 0.5]\nto = [6, 0.5]\npoints = 9\n");
    }
    [FLUID, SOLID].into_iter().zip(tables).for_each(|(file, text)| sandbox.write(file, text));
    sandbox
}

fn files(folder: &Path) -> BTreeSet<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { [path].into() }).collect()
}

#[test]
fn in_a_run() {
    let sandbox = named_case();
    let before = files(&sandbox.path(""));
    sandbox.succeed(&["run", "case", "--out", "a/b/c", "--set", SMALL[0], "--set", SMALL[1]]);
    let written = &files(&sandbox.path("")) - &before;
    assert!(written.iter().all(|path| path.starts_with(sandbox.path("a/b/c"))));
    for (kind, count) in [("probes", 5), ("lines", 7), ("forces", 4), ("flows", 2)] {
        assert_eq!(files(&sandbox.path("a/b/c").join(kind)).len(), count, "{kind}");
    }
    for path in written.iter().filter(|path| path.extension().is_some_and(|end| end == "csv" || end == "vtu")) {
        let text = fs::read_to_string(path).unwrap();
        assert!(NAMES.iter().all(|name| !text.contains(name)), "{}", path.display());
    }
    let last = |file: &str| sandbox.results("a/b/c").last(file, "displacement_y");
    assert_near(last("probes/%2E.%2F..%2F..%2Fup.csv"), last("probes/midpoint.csv"), 0.0);

    let report = sandbox.read("a/b/c/report.html");
    let data = report.split_once("id=\"data\"").unwrap().1.split_once('>').unwrap().1.split_once('<').unwrap().0;
    let data: serde_json::Value = serde_json::from_str(data).unwrap();
    let is_shown = |name: &&str| data["charts"]["all"].as_array().unwrap().iter().any(|chart| chart["title"] == **name);
    assert!(NAMES.iter().all(is_shown) && !report.contains("<img"));
}

#[test]
fn in_a_study() {
    let sandbox = named_case();
    sandbox.succeed(&["study", "case", "--vary=time.window=2e-4,1e-4", "--set", SMALL[0], "--set", SMALL[1]]);
    let table = sandbox.read("case/results-study/study.csv");
    let titles = csv::Reader::from_reader(table.as_bytes()).headers().unwrap().clone();
    assert!(titles.iter().any(|title| title.contains("1%2B1")));
    assert!(titles.iter().all(|title| !title.starts_with(['=', '+', '-', '@'])));
    for file in ["report.html", "convergence.svg", "work-precision.svg"] {
        assert!(!sandbox.read(&format!("case/results-study/{file}")).contains("<img src=x"), "{file}");
    }
    assert_mentions(&sandbox.read("case/results-study/report.html"), &["onerror"]);
}
