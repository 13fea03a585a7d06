//! Walls that are grown from the surface of a lumen.

use crate::support::alone::sandbox;
use crate::support::tube::{SYMMETRIC, quarter_tube};
use crate::support::{SOLID, Sandbox, assert_mentions, assert_near, succeeded};

/// The lumen's curved surface is called `outside` in the geometry, which the wall needs for its own.
fn lumen(length: Option<f64>) -> String {
    quarter_tube(&[0.0, 1.0], &["fluid"], 0.2, length).replace("'outside'", "'surface'")
}

#[test]
fn a_wall_of_two_layers_on_a_round_lumen_has_the_displacement_of_lames_tube() {
    for length in [None, Some(0.2)] {
        let ends = if length.is_some() { "boundary.near.symmetry = true\nboundary.far.symmetry = true" } else { "" };
        let settings = format!(
            "material = 'linear'\ndensity = 1\nmu = 100\npoisson = 0.5\nregions.outer.mu = 700\ntime.steady = true\n\
             {SYMMETRIC}{ends}\nboundary.surface.pressure = 1\nprobes.inner.at = {:?}\n\
             [mesh.wall]\non = 'surface'\nthickness = '0.5 * (x^2 + y^2)'\n\
             layers = [{{ name = 'inner', fraction = 0.6, cells = 2 }}, {{ name = 'outer', fraction = 0.4 }}]",
            &[1, 0, 0][..2 + usize::from(length.is_some())]
        );
        let results = sandbox("solid", &lumen(length), &settings).solve(&["solid"], &[]);
        // An incompressible layer from a to b bears the pressure 2 μ u (1/a² - 1/b²), where u is the displacement at r = 1.
        let stiffness = 200.0 * (1.0 - 1.3_f64.powi(-2)) + 1400.0 * (1.3_f64.powi(-2) - 1.5_f64.powi(-2));
        assert_near(results.last("probes/inner.csv", "displacement_x"), 1.0 / stiffness, 3e-3);
    }
}

#[test]
fn a_wall_that_would_fold_in_a_notch_is_thinned_with_a_warning() {
    let notched = "region = [{ name = 'fluid', inside = [0.2, 0.2] }]\ncurve = [\n\
        { name = 'base', points = [[0, 0], [2, 0]], size = 0.1 },\n\
        { name = 'surface', points = [[2, 0], [2, 2], [1.2, 2], [1, 1], [0.8, 2], [0, 2], [0, 0]], size = 0.1 }]";
    let settings = "density = 1\nyoung = 1\npoisson = 0.3\ntime.steady = true\nboundary.ends.clamped = true\n\
        mesh.wall = { on = 'surface', thickness = 0.6, layers = 2 }";
    let output = sandbox("solid", notched, settings).command(&["solid"], &[]).output().unwrap();
    let message = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{message}");
    assert_mentions(&message, &["warning: the wall has less than half of `mesh.wall.thickness`"]);
}

#[test]
fn faulty_keys_of_a_wall_are_refused() {
    let settings =
        "density = 1\nyoung = 1\npoisson = 0.3\ntime.steady = true\nmesh.wall = { on = 'surface', thickness = 0.1 }";
    let sandbox = sandbox("solid", &lumen(None), settings);
    for (change, words) in [
        ("mesh.wall.thickness=x - 0.5", "make it positive"),
        ("mesh.wall.on=surfce", "did you mean `surface`"),
        ("mesh.wall.on=", "name that boundary by `on`"),
        ("mesh.wall.layers=0", "1 to 255"),
        ("mesh.wall.layers=[{ name = 'a', fraction = 0.5 }]", "add up to 0.5"),
        ("solid.regions.media.young=2", "no layer `media`"),
    ] {
        assert_mentions(&sandbox.fail(&["solid"], &[change]), &[words]);
    }
}

#[test]
fn the_branching_artery_fills_from_its_lumen_alone() {
    let sandbox = Sandbox::with("branching-artery");
    let results = sandbox.run(&["time.end=0.16"]);
    let outflows = ["inlet", "large", "small"].map(|name| results.last(&format!("flows/{name}.csv"), "outflow"));
    assert!(outflows[1] > outflows[2] && outflows.iter().sum::<f64>().abs() < 0.1 * outflows[1], "{outflows:?}");
    assert!(results.last("probes/trunk.csv", "displacement_y") > 1e-5);
    assert!(results.solves_per_window() < 4.0, "{}", results.summary());
    assert!(sandbox.read("out-0/report.html").contains(r#""surfaces":[{"participant":"fluid""#));
}

#[test]
fn the_fibres_of_the_branching_artery_wind_around_its_trunk_and_its_branch() {
    let sandbox = Sandbox::with("branching-artery");
    let probes = "solid.probes={ trunk = { at = [-0.007, 0, 0.0031], fields = 'first_fibre' }, \
        small = { at = [0.00766, -0.00643, 0.0019], fields = 'first_fibre' } }";
    let results = sandbox.solve(&["solid", SOLID, "--alone"], &["solid.prestress=", "time.steady=true", probes]);
    for (file, angle) in [("probes/trunk.csv", 0.0), ("probes/small.csv", -40_f64.to_radians())] {
        let along =
            results.last(file, "first_fibre_x") * angle.cos() + results.last(file, "first_fibre_y") * angle.sin();
        assert_near(along.abs(), 35_f64.to_radians().sin(), 0.05);
    }
}

#[test]
fn settings_of_the_branching_artery_that_cannot_be_meant_are_pointed_out() {
    let sandbox = Sandbox::with("branching-artery");
    for (change, words) in
        [("fluid.beats.period=1", "repeats after 0.8"), ("solid.fibres.inlet=wall", "is the inner surface")]
    {
        assert_mentions(&sandbox.fail(&["check", "case"], &[change]), &[words]);
    }
    let wall_on_wall = [
        "solid.boundary=",
        "solid.probes=",
        "solid.lines=",
        "fluid.mesh.region=fluid",
        "solid.mesh.region=solid",
        "solid.mesh.wall.thickness=0.01",
    ];
    assert_mentions(
        &Sandbox::with("pressure-wave").fail(&["check", "case"], &wall_on_wall),
        &["the fluid has another region"],
    );
    let set = ["solid.boundary.inlet.displacement_x=1e-4", "fluid.waveforms.heartbeat.scale=1"];
    let output = succeeded(sandbox.command(&["check", "case"], &set).output().unwrap());
    assert_mentions(&output, &["`boundary.inlet.displacement_x` in", "has no effect", "at this Reynolds number"]);
}
