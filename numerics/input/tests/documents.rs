//! Reads settings through `Document`, and checks the values and the place and wording of each fault.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::num::NonZeroU32;
use std::path::Path;

use robin_fsi_input::{Document, Finite, Override, Positive};
use serde::Deserialize;
use serde::de::DeserializeOwned;

#[derive(Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
struct Settings {
    density: Positive,
    inner: Option<Box<Settings>>,
    law: Option<TaggedLaw>,
    shape: Option<Shape>,
    size: Option<NumberOrTable>,
    steps: Option<NonZeroU32>,
    steady: Option<bool>,
    #[serde(default)]
    line: Vec<Line>,
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(tag = "name", rename_all = "kebab-case", deny_unknown_fields)]
enum TaggedLaw {
    PowerLaw { consistency: Positive, index: Positive },
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
enum Shape {
    Square,
    Circle { radius: Positive },
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(untagged, expecting = "expected a number or a table")]
enum NumberOrTable {
    Number(Positive),
    Table(BTreeMap<String, Positive>),
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
struct Line {
    from: [Finite; 2],
    points: u32,
}

fn document(text: &str, overrides: &[(&str, &str)]) -> Document {
    let mut document = Document::new(Path::new("case.toml"), text);
    for (key, value) in overrides {
        document.apply(Override::set(&format!("--set {key}"), key, value).unwrap());
    }
    document
}

/// Checks that the faults of `document` are exactly those given, in order, each by the words that it must contain.
#[track_caller]
fn assert_faults<T: DeserializeOwned + Debug>(document: &Document, expected: &[&[&str]]) {
    let message = document.parse::<T>().unwrap_err().to_string();
    let faults: Vec<&str> = message.split("\n\nerror: ").collect();
    assert_eq!(faults.len(), expected.len(), "{message}");
    for (fault, parts) in faults.iter().zip(expected) {
        assert!(parts.iter().all(|part| fault.contains(part)), "{parts:?} in:\n{message}");
    }
}

#[test]
fn a_fault_keeps_its_line_under_overrides() {
    let document = document("# é\n\n[inner]\ndensty = 1\n", &[("density", "2")]);
    assert_faults::<Settings>(&document, &[&["case.toml:4:1", "unknown key `densty`", "did you mean `density`?"]]);
}

#[test]
fn a_fault_of_an_override_names_it() {
    let overrides = [("density", "2"), ("inner.density", "0"), ("line", "[{ from = [0, 0], points = 2, step = 1 }]")];
    assert_faults::<Settings>(
        &document("density = 1", &overrides),
        &[&["--set inner.density: expected a positive number"], &["--set line: unknown key `step`"]],
    );
}

#[test]
fn all_faults_show_in_the_order_of_the_file() {
    let text = "steps = 0\nsteady = 'yes'\nshape = 'sqare'\ninner = 3\nsize = 1979-05-27\n[[line]]\n";
    assert_faults::<Settings>(
        &document(text, &[]),
        &[
            &["case.toml: the key `density` is missing"],
            &["case.toml:1:9", "expected a positive whole number"],
            &["case.toml:2:10", "expected `true` or `false`, found the text \"yes\""],
            &["case.toml:3:9", "did you mean `square`?"],
            &["case.toml:4:9", "expected a table, found 3"],
            &["case.toml:5:8", "found a date"],
            &["case.toml:6:1", "the key `from` is missing"],
        ],
    );
}

#[test]
fn a_fault_in_a_list_points_at_its_item() {
    let text = "density = 1\n[[line]]\nfrom = [0, 0]\npoints = 2\n[[line]]\nfrom = [0, 'x']\npoints = 2";
    assert_faults::<Settings>(&document(text, &[]), &[&["case.toml:6:12", "expected a number"]]);
}

#[test]
fn backticks_in_a_key_do_not_confuse_the_message() {
    let document = document("density = 1\n'a`, `b' = 1", &[]);
    assert_faults::<Settings>(&document, &[&["unknown key `a`, `b`", "choose from `density`, `inner`"]]);
}

#[test]
fn every_form_of_enum_is_read() {
    let text = "density = 1\nlaw = { name = 'power-law', consistency = 2, index = 0.5 }\nshape.circle.radius = 3\n\
        size = 4\n[inner]\ndensity = 1\nshape = 'square'\nsize.x = 5";
    let settings: Settings = document(text, &[]).parse().unwrap();
    assert_eq!(settings.law, Some(TaggedLaw::PowerLaw { consistency: Positive(2.0), index: Positive(0.5) }));
    assert_eq!(settings.shape, Some(Shape::Circle { radius: Positive(3.0) }));
    assert_eq!(settings.size, Some(NumberOrTable::Number(Positive(4.0))));
    let inner = settings.inner.unwrap();
    assert_eq!(inner.shape, Some(Shape::Square));
    assert_eq!(inner.size, Some(NumberOrTable::Table([("x".to_owned(), Positive(5.0))].into())));
}

#[test]
fn a_fault_in_a_tagged_enum_points_at_its_key() {
    let law = |keys: &str| document(&format!("density = 1\n[law]\n{keys}"), &[]);
    assert_faults::<Settings>(
        &law("name = 'power-law'\nconsistency = -1\nindx = -1"),
        &[&["case.toml:4:15", "positive"], &["case.toml:5:1", "did you mean `index`?"], &["case.toml:5:8", "positive"]],
    );
    assert_faults::<Settings>(
        &law("name = 'power-law'"),
        &[&["case.toml:2:1", "`consistency` is missing"], &["case.toml:2:1", "`index` is missing"]],
    );
    assert_faults::<Settings>(&law("name = 'powerlaw'\nindex = 1"), &[&["case.toml:3:8", "`power-law`?"]]);
    assert_faults::<Settings>(&law("index = 1"), &[&["case.toml:2:1", "`name` is missing"]]);
}

#[test]
fn a_syntax_error_shows_its_line() {
    assert_faults::<Settings>(&document("\ndensity = 1,0", &[("density", "1")]), &[&["case.toml:2:"]]);
}

#[test]
fn a_later_check_runs_despite_a_misspelt_key_and_ignores_placeholders() {
    let document = document("density = -1\nstedy = true", &[]);
    let check = |settings: Settings| {
        assert_eq!(settings.steady, Some(true));
        let root = document.root();
        Err::<(), _>(root.at("density").error("too light").and(root.at("steps").error("no steps")))
    };
    let message = document.parse_and(check).unwrap_err().to_string();
    assert!(message.contains("`steady`?") && message.contains("no steps") && !message.contains("too light"));
}

#[test]
fn overrides_set_replace_and_remove_keys() {
    let text = "density = 1\nsteps = 3\nsize = 2\nline = [{ from = [0, 0], points = 2 }]";
    let document = document(text, &[("steps", ""), ("size.x", "7"), ("absent.key", "")]);
    assert_eq!(document.root().keys(), ["density", "line", "size"]);
    assert_eq!(document.root().at("size").keys(), ["x"]);
    assert!(document.root().at("density").is_given() && !document.root().at("steps").is_given());
    assert!(document.loses(&Override::remove(&["size", "x"])));
    assert!(!document.loses(&Override::remove(&["line", "0", "points"])));
}

#[test]
fn a_key_of_too_many_steps_is_refused() {
    assert!(Override::set("--set", &vec!["a"; 50_000].join("."), "1").is_err());
}

#[test]
fn the_edited_text_keeps_comments_and_gives_the_same_values() {
    let overrides = [("density", ".5"), ("inner.inner.density", "3e2")];
    let changed = document("# The fluid.\ndensity = 1\n[inner]\ndensity = 7\n", &overrides);
    let settings: Settings = changed.parse().unwrap();
    assert_eq!(settings.density, Positive(0.5));
    let text = changed.edited_text().unwrap();
    assert!(text.starts_with("# The fluid.\n"), "{text}");
    assert_eq!(document(&text, &[]).parse::<Settings>().unwrap(), settings);
}
