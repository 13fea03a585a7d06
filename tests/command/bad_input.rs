//! Faults that are refused before solving, with their file and line.

use crate::support::{FLUID, GEOMETRY, SMALL, SOLID, Sandbox, XML, assert_mentions};

#[track_caller]
fn assert_refused(sandbox: &Sandbox, set: &[&str], parts: &[&str]) {
    for command in ["check", "run"] {
        assert_mentions(&sandbox.fail(&[command, "case"], &[&SMALL[..1], set].concat()), parts);
    }
    assert!(!sandbox.path("case/results").exists());
}

#[test]
fn a_fault_in_a_file_is_shown_at_its_line() {
    for (file, old, new, words) in [
        (FLUID, "viscosity =", "viscocity =", "did you mean `viscosity`?"),
        (FLUID, "symmetry", "simmetry", "did you mean `symmetry`?"),
        (FLUID, "\"navier-stokes\"", "\"navier_stokes\"", "did you mean `navier-stokes`?"),
        (FLUID, "[boundary.inlet]", "[boundary.inlett]", "did you mean `inlet`?"),
        (FLUID, "interface = \"interface\"", "interface = \"wet\"", "no boundary `wet`"),
        (FLUID, "[boundary.axis]", "[boundary.interface]", "lies on the interface"),
        (FLUID, "[boundary.axis]", "[boundary.axis]\nno_slip = true", "exclude each other"),
        (FLUID, "density = 1.0", "density = 0", "positive"),
        (FLUID, "density = 1.0", "density = nan", "finite"),
        (FLUID, "density = 1.0", "density = 1,0", ""),
        (FLUID, "robin = 500", "robin = -500", "positive"),
        (FLUID, "robin = 500", "robin = 'automatic'", "or \"auto\""),
        (FLUID, "robin = 500", "relaxation = 1.5", "at most 1"),
        (FLUID, "robin = 500", "relaxation = 0.9", "in both files"),
        (FLUID, "robin = 500", "tolerance = 1e-3", "the XML states"),
        (FLUID, "peak * (1", "peek * (1", "did you mean `peak`?"),
        (FLUID, "peak = 13330", "peak = \"13330 *\"", "at the end of the expression"),
        (FLUID, "pressure = 0", "traction = [0, 0, 0]", "the mesh is 2D"),
        (FLUID, "fields = \"pressure\"", "fields = \"presure\"", "did you mean `pressure`?"),
        (FLUID, "../geometry.toml", "gone.msh", "there is no file"),
        (FLUID, "[output]", "[time]\nend = 1\n[output]", "states the times"),
        (SOLID, "density = 1.1", "density = -1.1", "positive"),
        (SOLID, "mu = 5.75e5", "young = 5.75e5", "`young` and `poisson`"),
        (SOLID, "at = [3, 0.5]", "at = [3, 5]", "outside"),
        (SOLID, "[lines.interface]", "[lines.Axis]", "two [lines] tables"),
        (SOLID, "interface = \"interface\"", "robin = 5\ninterface = \"interface\"", "the fluid sends"),
        (GEOMETRY, "cells = [300, 25]", "cells = [300000, 250000]", "limit"),
        (XML, "value=\"1e-4\"", "value=\"-1e-4\"", "must be positive"),
        (XML, "<max-time ", "<maxtime ", "did you mean `max-time`?"),
    ] {
        let sandbox = Sandbox::with("pressure-wave");
        let line = sandbox.edit(file, old, new) + usize::from(new.starts_with("[time]"));
        let name = file.rsplit('/').next().unwrap();
        assert_refused(&sandbox, &[], &[&format!("{name}:{line}:"), words]);
    }
}

#[test]
fn a_fault_in_a_change_names_it() {
    let sandbox = Sandbox::with("pressure-wave");
    for (change, words) in [
        ("time.window=0", "positive"),
        ("time.end=soon", "positive"),
        ("time.windw=1", "did you mean `window`?"),
        ("coupling.robin=-1", "positive"),
        ("coupling.corrections=1.5", "whole number"),
        ("coupling.tolerance=2", "below 1"),
        ("time.step=1e-5", "one step a window"),
        ("fluid.densty=1", "did you mean `density`?"),
        ("fliud.density=1", "did you mean `fluid`?"),
        ("density=1", "fluid.density"),
        ("fluid.density", "KEY=VALUE"),
        ("solid.material=rubber", "`linear`"),
        ("define.paek=1", "did you mean `peak`?"),
        ("solid.define.peak=1", "no [define] table"),
        ("solid.recoill=", "no such key"),
        ("fluid.coupling.config=other.xml", "its own XML"),
    ] {
        assert_refused(&sandbox, &[change], &[&format!("--set {change}"), words]);
    }
}

#[test]
fn a_fluid_boundary_without_a_condition_is_refused() {
    let sandbox = Sandbox::with("pressure-wave");
    sandbox.edit(FLUID, "[boundary.axis]\nsymmetry = true", "");
    assert_refused(&sandbox, &[], &["fluid.toml:", "`axis` has no condition"]);
    sandbox.edit(GEOMETRY, "bottom = \"axis\"", "");
    assert_refused(&sandbox, &[], &["no named boundary", ", 0.0)"]);
}

#[test]
fn interfaces_that_do_not_overlap_are_refused() {
    for (old, new) in
        [("from = [0, 0.5]\nto = [6, 0.6]", "from = [0, 0.55]\nto = [6, 0.65]"), ("to = [6, 0.6]", "to = [7, 0.6]")]
    {
        let sandbox = Sandbox::with("pressure-wave");
        sandbox.edit(GEOMETRY, old, new);
        assert_refused(&sandbox, &["solid.probes={}", "solid.lines={}"], &[".toml:", "interface = ", "do not overlap"]);
    }
}

#[test]
fn the_embedded_coupler_refuses_by_name_what_only_precice_does() {
    let sandbox = Sandbox::with("pressure-wave");
    let provide = "<provide-mesh name=\"Solid-Mesh\" />";
    let line = sandbox.edit(XML, provide, &format!("{provide}<export:vtu />"));
    assert_mentions(&sandbox.fail(&["run", "case"], &SMALL), &[&format!("precice-config.xml:{line}:"), "<export:vtu>"]);
    assert_mentions(&sandbox.succeed(&["check", "case"]), &["needs --coupler precice"]);
}

#[test]
fn a_wrong_folder_or_tutorial_is_refused() {
    let sandbox = Sandbox::with("pressure-wave");
    assert_mentions(&sandbox.fail(&["run", "nowhere"], &[]), &["nowhere", "is no case"]);
    assert_mentions(&sandbox.fail(&["new", "presure-wave"], &[]), &["did you mean `pressure-wave`?"]);
    assert_mentions(&sandbox.fail(&["new", "turek-hron-fsi3", "case"], &[]), &["exists already"]);
    assert_mentions(&sandbox.read(FLUID), &["13330"]);
}

#[cfg(not(feature = "precice"))]
#[test]
fn a_build_without_precice_says_how_to_get_it() {
    let sandbox = Sandbox::with("pressure-wave");
    for arguments in [&["run", "case", "--coupler", "precice"][..], &["fluid", FLUID]] {
        assert_mentions(&sandbox.fail(arguments, &SMALL), &["--features precice"]);
    }
}
