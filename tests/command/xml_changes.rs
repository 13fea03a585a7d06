//! What `--set` refuses to do to an XML, and what the embedded coupler refuses in one. None of this needs the library.

use crate::support::dirichlet_neumann::{Layout, USUAL, flap};
use crate::support::{SMALL, Sandbox, XML, assert_mentions, succeeded};

#[test]
fn a_change_that_does_not_fit_is_named_with_its_remedy() {
    let sandbox = flap();
    sandbox.write(XML, USUAL.xml());
    for (set, words) in [
        (&["scheme=serial-implict"][..], "did you mean `serial-implicit`?"),
        (&["acceleration=IQN"], "IQN-ILS"),
        (&["acceleration.relaxation=1.5"], "above 0 and at most 1"),
        (&["acceleration.relaxaton=0.5"], "did you mean `acceleration.relaxation`?"),
        (&["acceleration.time_windows_reused=5"], "<acceleration:aitken> has no <time-windows-reused>"),
        (&["acceleration=IQN-ILS", "acceleration.filter=QR9"], "cannot be `QR9`"),
        (&["scheme=serial-explicit", "tolerance=1e-3"], "an explicit scheme does not iterate"),
        (&["scheme=robin-neumann", "acceleration=aitken"], "the fluid itself accelerates"),
        (&["tolerance.Forse=1e-3"], "did you mean `Force`?"),
        (&["first=Structure"], "Fluid, Solid"),
        (&["max_iterations=0"], "a whole number"),
        (&["mapping.support_radius=1"], "there is no <mapping:rbf"),
        (&["mapping=rbf", "mapping.basis_function=compact-polynomial-c2"], "coupling.mapping.support_radius"),
    ] {
        let set: Vec<String> = set.iter().map(|change| format!("coupling.{change}")).collect();
        let set: Vec<&str> = set.iter().map(String::as_str).collect();
        assert_mentions(&sandbox.fail(&["check", "case"], &set), &[&format!("--set {}:", set[set.len() - 1]), words]);
    }
}

#[test]
fn the_embedded_coupler_passes_over_nothing_in_silence() {
    let sandbox = Sandbox::with("pressure-wave");
    let parallel = [SMALL[0], "time.end=2e-4", "coupling.tolerance=1e-3", "coupling.scheme=parallel-implicit"];
    let shown = succeeded(sandbox.command(&["run", "case"], &parallel).output().unwrap());
    assert_mentions(&shown, &["note: ", "in place of <acceleration:IQN-ILS>"]);
    for change in ["coupling.acceleration=aitken", "coupling.acceleration.relaxation=0.1", "coupling.mapping=rbf"] {
        assert_mentions(&sandbox.fail(&["run", "case"], &[&parallel[..], &[change]].concat()), &["only preCICE"]);
    }

    let xml = sandbox.read("case/results/case/precice-config.xml");
    for (old, new, words) in [
        ("limit=\"1e-3\"", "limit=\"1e-3\" suffices=\"yes\"", "remove `suffices`"),
        ("limit=\"1e-3\"", "limit=\"1e-3\" strikt=\"yes\"", "did you mean `strict`?"),
        ("1e-3\" data=\"Velocity-Fluid", "1e-3\" data=\"Velocity-Fluyd", "did you mean `Velocity-Fluid`?"),
        ("<time-window-size", "<time-window-size method=\"fixed\"", "no attribute `method`"),
        ("scalar name=\"Robin-Parameter\"", "scalar name=\"Robin-Parameter\" lower-bound=\"0\"", "remove its bounds"),
    ] {
        sandbox.write(XML, &xml);
        let line = sandbox.edit(XML, old, new);
        assert_mentions(&sandbox.fail(&["run", "case"], &SMALL), &[&format!("precice-config.xml:{line}:"), words]);
    }
}

#[test]
fn check_offers_no_part_in_a_coupling_of_volumes() {
    let sandbox = Sandbox::empty();
    for data in [[&["Velocity"][..], &["Velocity-Back"]], [&["Displacement-Left"], &["Displacement-Right"]]] {
        sandbox.write("a.xml", Layout { data, ..USUAL }.xml());
        assert_mentions(&sandbox.fail(&["check", "a.xml"], &[]), &["can play none", "couples on a surface"]);
    }
}
