//! robin-fsi's reading and changing of the XML, against the verdict of preCICE's own `precice-config-validate`.

use std::collections::HashSet;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use precice_config::{Config, Iteration};
use robin_fsi_case::CouplingConfig;

use crate::support::dirichlet_neumann::{Layout, USUAL};
use crate::support::ranks::ON_THIS_MACHINE;
use crate::support::{SMALL, Sandbox, XML, assert_mentions, succeeded};

static VALIDATOR: LazyLock<PathBuf> = LazyLock::new(|| {
    let headers = succeeded(Command::new("pkg-config").args(["--variable=includedir", "libprecice"]).output().unwrap());
    PathBuf::from(headers.trim()).join("../bin/precice-config-validate")
});

/// preCICE's message, if it refuses `xml`.
pub fn refusal_of_precice(sandbox: &Sandbox, xml: &str) -> Option<String> {
    sandbox.write("judged.xml", xml);
    // Without the name of their participant, it would pass over the watch points.
    let output =
        Command::new(&*VALIDATOR).arg(sandbox.path("judged.xml")).arg("Solid").envs(ON_THIS_MACHINE).output().unwrap();
    (!output.status.success()).then(|| String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}

/// The Robin exchange in its explicit, parallel and serial forms, with one element on each line.
fn robin_configurations() -> [String; 3] {
    let mut xml = Config::parse("", &Sandbox::with("pressure-wave").read(XML)).unwrap();
    let explicit = xml.to_xml();
    xml.set_iteration(Iteration::Converged { tolerance: 1e-3, most_solves: 50 }).unwrap();
    let parallel = xml.to_xml();
    xml.set_serial_iteration(1e-3, 50).unwrap();
    [explicit, parallel, xml.to_xml()]
}

fn configuration_of_loads(scheme: &str, acceleration: &str) -> String {
    let watch = "<participant name='Solid'><watch-point name='Tip' mesh='Solid-Mesh' coordinate='0;1' />";
    let text = Layout { scheme, acceleration, ..USUAL }.xml().replace("<participant name='Solid'>", watch);
    Config::parse("", &text).unwrap().to_xml()
}

/// Every way to change one attribute or one empty element of `xml`. What has been `seen` in its parent is left out.
fn variants(xml: &str, seen: &mut HashSet<String>) -> Vec<(String, String)> {
    const VALUES: [&str; 7] = ["x", "0", "-1", "2", "1/1000", "1 ", "Solid-Mesh"];
    const ADDED: [&str; 4] = ["strikt=\"1\"", "strict=\"1\"", "method=\"fixed\"", "substeps=\"no\""];
    let mut variants = Vec::new();
    let mut parents = vec![""];
    let lines: Vec<&str> = xml.lines().map(str::trim).collect();
    for (index, &line) in lines.iter().enumerate() {
        if line.starts_with("</") {
            parents.pop();
        }
        let tag = line.trim_start_matches('<').split([' ', '>']).next().unwrap();
        if !line.starts_with('<') || !tag.starts_with(char::is_alphabetic) {
            continue;
        }
        // Within a scheme, only the window's attributes depend on its kind.
        let parent = parents.last().unwrap().split(':').next().unwrap();
        let is_new =
            seen.insert(format!("{} {tag}", if tag == "time-window-size" { parents.last().unwrap() } else { parent }));
        let is_empty = line.ends_with("/>");
        parents.extend((!is_empty).then_some(tag));
        if !is_new {
            continue;
        }
        let mut changed: Vec<String> = ADDED.map(|added| line.replacen(tag, &format!("{tag} {added}"), 1)).into();
        changed.extend([String::new(), line.repeat(2)].into_iter().filter(|_| is_empty));
        let parts: Vec<&str> = line.split('"').collect();
        for pair in parts.chunks_exact(2) {
            let name = pair[0].rsplit(' ').next().unwrap();
            let attribute = format!("{name}\"{}\"", pair[1]);
            changed.push(line.replace(&attribute, ""));
            changed.extend(VALUES.map(|value| line.replace(&attribute, &format!("{name}\"{value}\""))));
        }
        for new in changed {
            let text = [&lines[..index], &[new.as_str()], &lines[index + 1..]].concat().join("\n");
            variants.push((format!("{line} -> {new}"), text));
        }
    }
    variants
}

#[test]
fn one_changed_attribute_gets_the_verdict_of_precice() {
    let sandbox = Sandbox::empty();
    let mut seen = HashSet::new();
    let mut counts = [0, 0];
    let mut disagreements = Vec::new();
    let [explicit, parallel, serial] = robin_configurations();
    for xml in [explicit, parallel, serial, configuration_of_loads("serial-implicit", "constant")] {
        for (change, text) in variants(&xml, &mut seen) {
            let ours = Config::parse("", &text).and_then(|config| config.validate());
            let theirs = refusal_of_precice(&sandbox, &text);
            counts[usize::from(theirs.is_some())] += 1;
            match (ours, theirs) {
                (Ok(()), Some(message)) => disagreements.push(format!("{change}: only preCICE refuses: {message}")),
                (Err(error), None) if !fails_later_in_precice(&change) => {
                    disagreements.push(format!("{change}: only robin-fsi refuses: {error}"));
                }
                _ => {}
            }
        }
    }
    println!("preCICE takes {} changes, and refuses {}", counts[0], counts[1]);
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
    assert!(counts[0] > 100 && counts[1] > 300, "{counts:?}");
}

/// preCICE's check passes a mesh that is received from an unknown participant, but no run can start with it.
fn fails_later_in_precice(change: &str) -> bool {
    change.starts_with("<receive-mesh")
}

#[test]
fn every_change_of_a_study_leaves_a_configuration_that_precice_takes() {
    let sandbox = Sandbox::empty();
    let judge = |set: &[&str]| {
        let set: Vec<String> = set.iter().map(|change| format!("coupling.{change}")).collect();
        let config =
            CouplingConfig::read(sandbox.path("a.xml"), &set).unwrap_or_else(|error| panic!("{set:?}: {error}"));
        let xml = config.xml.to_xml();
        assert_eq!(refusal_of_precice(&sandbox, &xml), None, "{set:?}");
        xml
    };
    for (scheme, acceleration) in
        [("serial-implicit", "aitken"), ("parallel-implicit", "constant"), ("serial-explicit", "")]
    {
        sandbox.write("a.xml", configuration_of_loads(scheme, acceleration));
        for scheme in ["serial-explicit", "parallel-explicit", "robin-neumann"] {
            judge(&[&format!("scheme={scheme}")]);
        }
        for scheme in ["scheme=serial-implicit", "scheme=parallel-implicit"] {
            for method in Config::ACCELERATIONS {
                let xml = judge(&[&format!("acceleration={method}"), "first=Solid", scheme]);
                assert_eq!(xml.contains(&format!("<acceleration:{method}>")), method != "none");
                // A serial scheme accelerates the data of its second participant only.
                let counts =
                    ["Force", "Displacement"].map(|data| xml.matches(&format!("<data name=\"{data}\"")).count());
                let expected = if scheme.contains("serial") { [1, 0] } else { [1, 1] };
                assert_eq!(counts, if ["none", "constant"].contains(&method) { [0, 0] } else { expected }, "{xml}");
            }
        }
    }
    let xml = judge(&[
        "acceleration.filter_limit=1/8",
        "acceleration.max_used_iterations=7",
        "acceleration.time_windows_reused=3",
        "acceleration.relaxation=0.25",
        "acceleration.preconditioner=value",
        "acceleration.filter=QR1",
        "acceleration=iqn-imvj",
        "tolerance.Force=0.02",
        "tolerance=1e-5",
        "max_iterations=9",
        "mapping.support_radius=0.3",
        "mapping.basis_function=compact-polynomial-c6",
        "mapping=rbf",
        "scheme=parallel-implicit",
    ]);
    assert_mentions(
        &xml,
        &[
            "<filter type=\"QR1\" limit=\"1/8\" />",
            "<max-used-iterations value=\"7\" />",
            "<time-windows-reused value=\"3\" />",
            "<initial-relaxation value=\"0.25\" />",
            "<preconditioner type=\"value\" />",
            "limit=\"2e-2\" data=\"Force\"",
            "limit=\"1e-5\" data=\"Displacement\"",
            "<max-iterations value=\"9\" />",
            "<basis-function:compact-polynomial-c6 support-radius=\"0.3\" />",
        ],
    );
    sandbox.write("a.xml", xml);
    for method in Config::ACCELERATIONS {
        judge(&[&format!("acceleration={method}")]);
    }
    // The iterative solver needs a preCICE with PETSc.
    for method in Config::MAPPINGS.iter().filter(|method| !method.ends_with("iterative")) {
        assert_eq!(judge(&[&format!("mapping={method}")]).matches(&format!("<mapping:{method} ")).count(), 2);
    }
    sandbox.write("a.xml", judge(&["scheme=robin-neumann"]));
    assert!(!judge(&["scheme=parallel-implicit"]).contains("Indicator"));
}

#[test]
fn both_couplers_honour_a_strict_measure_and_a_fraction() {
    let sandbox = Sandbox::with("pressure-wave");
    let [_, parallel, serial] = robin_configurations();
    for xml in [parallel, serial] {
        let strict = xml.replace("limit=\"1e-3\"", "limit=\"1/1000\" strict=\"yes\"");
        for coupler in ["embedded", "precice"] {
            let run = ["run", "case", "--coupler", coupler];
            sandbox.write(XML, &strict);
            assert_eq!(sandbox.solve(&run, &[SMALL[0], "time.end=2e-4"]).summary()["tolerance"], 1e-3);
            assert_mentions(
                &sandbox.fail(&run, &[SMALL[0], "coupling.max_iterations=2"]),
                &["strict convergence measure"],
            );
        }
    }
}
