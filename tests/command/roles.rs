//! How participants find their parts in an XML of loads and motion. None of this needs the library.

use crate::support::dirichlet_neumann::{Layout, USUAL, flap};
use crate::support::{FLUID, SMALL, Sandbox, XML, assert_mentions};

const CHECK: [&str; 2] = ["check", "case"];
const JSON: &str = "case/fluid-robin/precice-adapter-config.json";

#[test]
fn check_tells_which_participants_of_any_configuration_fit() {
    let sandbox = Sandbox::empty();
    sandbox.write("a.xml", Layout { data: [&["Stress"], &["DisplacementDelta"]], ..USUAL }.xml());
    let shown = sandbox.succeed(&["check", "a.xml"]);
    assert_mentions(
        &shown,
        &["Fluid reads DisplacementDelta and writes Stress: `robin-fsi fluid` can", "Solid reads Stress"],
    );
    sandbox.edit(
        "a.xml",
        "<data:vector name='Stress' />",
        "<data:vector name='Stress' /><data:scalar name='Heat-Flux' />",
    );
    sandbox.edit("a.xml", "<use-data name='Stress' />", "<use-data name='Stress' /><use-data name='Heat-Flux' />");
    let writing = "<write-data name='Stress'";
    let line =
        sandbox.edit("a.xml", writing, &format!("<write-data name='Heat-Flux' mesh='Fluid-Mesh-Faces' />{writing}"));
    assert_mentions(&sandbox.succeed(&["check", "a.xml"]), &[&format!("a.xml:{line}: Fluid exchanges Heat-Flux")]);
    sandbox.edit("a.xml", "Stress", "Temperature");
    assert_mentions(&sandbox.fail(&["check", "a.xml"], &[]), &["can play none", "Solid exchanges Temperature"]);
}

#[test]
fn what_the_xml_leaves_open_is_asked_for() {
    let sandbox = flap();
    for (layout, words) in [
        (Layout { interfaces: &["-Front", "-Back"], ..USUAL }, "[coupling.meshes]"),
        (Layout { dimensions: 3, ..USUAL }, "coupling.thickness"),
        (Layout { data: [&["Load"], &["Displacement"]], ..USUAL }, "coupling.data"),
    ] {
        sandbox.write(XML, layout.xml());
        assert_mentions(&sandbox.fail(&CHECK, &[]), &[words]);
    }
    assert_mentions(
        &sandbox.succeed(&["check", "case", "--set", "coupling.data.Load.quantity=stress"]),
        &["writes Load"],
    );
    sandbox.write(XML, USUAL.xml());
    assert_mentions(&sandbox.fail(&CHECK, &["coupling.corrections=1"]), &["for the Robin exchange"]);
    assert_mentions(&sandbox.fail(&["run", "case", "--coupler", "embedded"], &[]), &["--coupler precice"]);
    assert_mentions(&sandbox.fail(&["check", "case", "--solid", "solid-robn"], &[]), &["did you mean `solid-robin`?"]);
}

#[test]
fn the_adapter_configuration_names_the_participant_its_meshes_and_its_data() {
    let sandbox = flap();
    sandbox.write(XML, USUAL.xml());
    let good = r#"{ "participant_name": "Fluid", "precice_config_file_path": "../precice-config.xml", "other": { "a": 1 },
        "interfaces": [{ "mesh_name": "Fluid-Mesh-Faces", "patches": ["interface"], "write_data": [{ "name": "Force" }] },
                       { "mesh_name": "Fluid-Mesh-Nodes", "location_names": ["interface"], "location": "faceNodes" }] }"#;
    sandbox.write(JSON, format!("\u{feff}{good}"));
    sandbox.succeed(&CHECK);
    for (old, new, words) in [
        ("Mesh-Nodes", "Mesh-Node", "did you mean `Fluid-Mesh-Nodes`?"),
        ("[\"interface\"], \"loc", "[\"flap\"], \"loc", "no boundary `flap`"),
        ("\"Force\"", "\"Forces\"", "did you mean `Force`?"),
        ("\"location\"", "\"is_received\": true, \"location\"", "received"),
        ("\"patches\"", "\"patchs\"", "did you mean `patches`?"),
        ("\"mesh_name\": \"Fluid-Mesh-Faces", "\"mesh\": \"Fluid-Mesh-Faces", "json:2:"),
        ("\"Force\" }", "\"Force\", \"flip-normall\": true }", "did you mean `flip-normal`?"),
    ] {
        sandbox.write(JSON, good.replace(old, new));
        assert_mentions(&sandbox.fail(&CHECK, &[]), &["precice-adapter-config.json", words]);
    }
}

#[test]
fn the_adapter_configuration_may_have_other_keys_and_keeps_a_flip_that_it_does_not_name() {
    let sandbox = flap();
    sandbox.write(XML, USUAL.xml());
    sandbox.edit(FLUID, "[time]", "[coupling.data.Force]\nflip = true\n[time]");
    for (key, is_flipped) in [(r#""unit": "N""#, true), (r#""flip-normal": false"#, false)] {
        let interface =
            format!(r#"{{ "mesh_name": "Fluid-Mesh-Faces", "rho": 1, "write_data": [{{ "name": "Force", {key} }}] }}"#);
        let head = r#""participant_name": "Fluid", "precice_config_file_path": "../precice-config.xml""#;
        sandbox.write(JSON, format!(r#"{{ {head}, "interfaces": [{interface}] }}"#));
        let case = robin_fsi_case::load_case(&sandbox.path("case"), &Default::default()).unwrap();
        assert_eq!(case.participants[0].coupling_settings().unwrap().data["Force"].flip, is_flipped);
    }
}

#[test]
fn explicit_coupling_draws_a_warning_only_with_a_light_solid() {
    let heavy = flap();
    let light = Sandbox::with("pressure-wave");
    [&heavy, &light]
        .iter()
        .for_each(|sandbox| sandbox.write(XML, Layout { scheme: "parallel-explicit", ..USUAL }.xml()));
    assert!(!heavy.succeed(&CHECK).contains("warning"));
    let shown = light.succeed(&["check", "case", "--set", SMALL[0], "--set", "coupling.dashpots="]);
    assert_mentions(&shown, &["warning: explicit Dirichlet-Neumann", "(about 1.1e-1)", "(about 7.5e0)"]);
}

#[test]
#[cfg(not(feature = "mpi"))]
fn ranks_are_refused_by_a_build_without_mpi() {
    let sandbox = Sandbox::with("pressure-wave");
    crate::support::assert_mentions(&sandbox.fail(&["run", "case", "--ranks", "fluid=2"], &[]), &["--features mpi"]);
    let mut command = sandbox.command(&["fluid", FLUID, "--alone"], &[]);
    let output = command.env("OMPI_COMM_WORLD_SIZE", "2").output().unwrap();
    assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains("--features mpi"));
}
