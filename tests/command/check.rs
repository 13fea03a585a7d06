//! What `check` shows, and the references that come from the settings' types.

use crate::support::{FLUID, SOLID, Sandbox, XML, assert_mentions};

#[test]
fn every_fault_is_shown_at_once() {
    let sandbox = Sandbox::with("pressure-wave");
    let places = [
        ("fluid.toml", sandbox.edit(FLUID, "viscosity =", "viscocity =")),
        ("fluid.toml", sandbox.edit(FLUID, "peak * (1", "peek * (1")),
        ("fluid.toml", sandbox.edit(FLUID, "[boundary.outlet]", "[boundary.outlett]")),
        ("solid.toml", sandbox.edit(SOLID, "at = [3, 0.5]", "at = [3, 5]")),
        ("solid.toml", sandbox.edit(SOLID, "clamped", "clampd")),
        ("precice-config.xml", sandbox.edit(XML, "<max-time ", "<maxtime ")),
    ];
    let message = sandbox.fail(&["check", "case"], &[]);
    places.iter().for_each(|(file, line)| assert_mentions(&message, &[&format!("{file}:{line}:")]));
    assert_mentions(&message, &["`viscosity`?", "`peak`?", "`outlet`?", "`clamped`?", "`max-time`?"]);
}

#[test]
fn a_sound_case_shows_its_boundaries_and_meshes_and_a_slip_of_units_is_named() {
    let sandbox = Sandbox::with("pressure-wave");
    let shown = sandbox.succeed(&["check", "case"]);
    assert_mentions(&shown, &["25 facets, length 5.000e-1", "symmetry", "quality", "spans (0.0, 0.5) to (6.0, 0.5)"]);
    assert_mentions(&shown, &["601 and 601 nodes", "MB of memory"]);
    let message = sandbox.fail(&["check", "case"], &["solid.mesh.scale=1000", "solid.probes=", "solid.lines="]);
    assert_mentions(&message, &["do not overlap", "`mesh.scale` by 1e"]);
}

#[test]
fn the_reference_of_keys_is_up_to_date() {
    for side in ["fluid", "solid"] {
        let table = Sandbox::empty().succeed(&["schema", side, "--markdown"]);
        let advice = format!("put the output of `robin-fsi schema {side} --markdown` into docs/reference/keys.md");
        assert!(include_str!("../../docs/reference/keys.md").contains(&table), "{advice}");
        assert!(table.lines().all(|row| !row.ends_with("|  |")), "a key of the {side} has no description");
    }
}

#[test]
fn the_schema_and_the_completions_know_what_the_command_takes() {
    let sandbox = Sandbox::empty();
    let schema: serde_json::Value = serde_json::from_str(&sandbox.succeed(&["schema", "fluid"])).unwrap();
    assert_eq!(schema["required"], serde_json::json!(["density", "viscosity", "mesh"]));
    assert_eq!(schema["additionalProperties"], false);
    for shell in ["bash", "zsh", "fish"] {
        assert_mentions(&sandbox.succeed(&["completions", shell]), &["study", "restart"]);
    }
}

#[test]
fn a_window_longer_than_the_run_and_a_decimal_comma_are_pointed_out() {
    let sandbox = Sandbox::with("pressure-wave");
    let warning = "is longer than the run";
    assert!(!sandbox.succeed(&["check", "case"]).contains(warning));
    assert_mentions(&sandbox.succeed(&["check", "case", "--set", "time.window=0.8"]), &[warning]);
    sandbox.write(FLUID, format!("density = 1,5\n{}", sandbox.read(FLUID)));
    assert_mentions(&sandbox.fail(&["check", "case"], &[]), &["fluid.toml:1", "decimal point"]);
}
