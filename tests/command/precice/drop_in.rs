//! Our own pair under XML files of loads and motion. On matching meshes, every converged coupling has one answer.

use crate::support::dirichlet_neumann::{Layout, USUAL, flap};
use crate::support::{FLUID, GEOMETRY, Results, SMALL, Sandbox, XML, assert_mentions, assert_near, difference};

/// A flap that starts bent, and changes its area as it bends further.
const PHYSICS: [&str; 3] =
    ["solid.material=st-venant-kirchhoff", "solid.initial.displacement=['0.03 * y^2', 0]", "time.end=0.3"];

/// A sudden start gives a blow that an explicit scheme or a substep resolves in its own way.
const GENTLE_INFLOW: &str = "['10 * sin(5 * t)^2', 0]";

fn tip(results: &Results) -> Vec<f64> {
    ["displacement_x", "displacement_y"].map(|title| results.column("probes/tip.csv", title)).concat()
}

struct Comparison {
    sandbox: Sandbox,
    converged: Results,
}

impl Comparison {
    fn new(sandbox: Sandbox, set: &[&str]) -> Self {
        Self { converged: sandbox.run(&[&PHYSICS, set, &["coupling.tolerance=1e-8"]].concat()), sandbox }
    }

    #[track_caller]
    fn assert_within(&self, share: f64, xml: String, set: &[&str]) -> Results {
        self.sandbox.write(XML, xml);
        let results = self.sandbox.run(&[&PHYSICS, set].concat());
        let gap = difference(&tip(&results), &tip(&self.converged));
        assert!(gap < share, "{gap}");
        results
    }
}

#[test]
fn every_kind_of_data_gives_the_converged_robin_answer() {
    let comparison = Comparison::new(flap(), &[]);
    comparison.assert_within(1e-5, USUAL.xml(), &[]);
    comparison.assert_within(1e-5, Layout { data: [&["Stress"], &["Displacement", "Velocity"]], ..USUAL }.xml(), &[]);
    comparison.assert_within(1e-5, USUAL.xml(), &["coupling.data.Force.flip=true", "coupling.thickness=0.2"]);
    let slab = Layout { dimensions: 3, ..USUAL };
    comparison.assert_within(1e-5, slab.xml(), &["coupling.thickness=0.2"]);
    // Neither of these tells the fluid of a displacement at the start.
    let unbent = ["solid.initial="];
    let comparison = Comparison::new(flap(), &unbent);
    for motion in ["DisplacementDelta", "Velocity"] {
        comparison.assert_within(1e-5, Layout { data: [&["Force"], &[motion]], ..USUAL }.xml(), &unbent);
    }
}

#[test]
fn every_scheme_and_acceleration_does() {
    let sandbox = flap();
    sandbox.edit(FLUID, "[10, 0]", GENTLE_INFLOW);
    let comparison = Comparison::new(sandbox, &[]);
    for (scheme, acceleration) in [("parallel-implicit", "IQN-ILS"), ("parallel-implicit", "constant")] {
        comparison.assert_within(1e-5, Layout { scheme, acceleration, ..USUAL }.xml(), &[]);
    }
    for scheme in ["serial-explicit", "parallel-explicit"] {
        let results = comparison.assert_within(0.06, Layout { scheme, ..USUAL }.xml(), &[]);
        assert_eq!(results.count("fluid", "solves"), 30);
    }
    let led_by_the_fluid = USUAL.xml().replace("value='0.01'", "method='first-participant'");
    comparison.sandbox.write(XML, led_by_the_fluid.clone());
    assert_mentions(&comparison.sandbox.fail(&["check", "case"], &[]), &["time.step"]);
    comparison.assert_within(1e-5, led_by_the_fluid, &["time.step=0.01"]);
}

#[test]
fn both_sides_subcycle() {
    let sandbox = flap();
    sandbox.edit(FLUID, "[10, 0]", GENTLE_INFLOW);
    let set = ["solid.initial="];
    let fine = sandbox.run(&[&PHYSICS[..], &set, &["coupling.tolerance=1e-8", "time.window=1e-3"]].concat());
    for (scheme, motion, share) in [
        ("serial-implicit", "Displacement", 0.01),
        ("serial-implicit", "DisplacementDelta", 0.01),
        ("serial-explicit", "Displacement", 0.02),
    ] {
        sandbox.write(
            XML,
            Layout { scheme, data: [&["Force"], &[motion]], ..USUAL }
                .xml()
                .replace("initialize=", "substeps='true' initialize="),
        );
        let results = sandbox.run(&[&PHYSICS[..], &set, &["fluid.time.step=0.005", "solid.time.step=0.004"]].concat());
        assert_eq!(2 * results.count("solid", "solves"), 3 * results.count("fluid", "solves"));
        assert_eq!(results.column("history.csv", "time")[..3], [0.01, 0.02, 0.03]);
        assert_near(
            results.last("probes/tip.csv", "displacement_x"),
            fine.last("probes/tip.csv", "displacement_x"),
            share,
        );
        // The wall's velocity jumps between windows, which the force feels.
        assert_near(results.last("forces/flap.csv", "drag"), fine.last("forces/flap.csv", "drag"), 0.03);
    }
}

#[test]
fn two_interfaces_share_the_force_where_they_meet() {
    let sandbox = flap();
    let parts = "[[curve]]\nname = 'front'\npoints = [[-0.05, 0], [-0.05, 1]]\nsize = 0.03\n\
        [[curve]]\nname = 'back'\npoints = [[-0.05, 1], [0.05, 1], [0.05, 0]]\nsize = 0.03\n";
    let geometry = sandbox.read(GEOMETRY);
    sandbox.write(GEOMETRY, geometry[..geometry.rfind("[[curve]]").unwrap()].to_owned() + parts);
    let both = ["coupling.interface=['front', 'back']", "fluid.forces="];
    let meshes = [
        "fluid.coupling.meshes={ Fluid-A-Mesh-Faces = 'front', Fluid-A-Mesh-Nodes = 'front', Fluid-B-Mesh-Faces = 'back', Fluid-B-Mesh-Nodes = 'back' }",
        "solid.coupling.meshes={ Solid-A-Mesh = 'front', Solid-B-Mesh = 'back' }",
    ];
    Comparison::new(sandbox, &both).assert_within(
        1e-5,
        Layout { interfaces: &["-A", "-B"], ..USUAL }.xml(),
        &[both, meshes].concat(),
    );
}

#[test]
fn the_written_forces_sum_to_the_load_on_the_thickness() {
    let sandbox = flap();
    let watch =
        "<participant name='Solid'><watch-integral name='Sum' mesh='Solid-Mesh' scale-with-connectivity='no' />";
    sandbox.write(XML, USUAL.xml().replace("<participant name='Solid'>", watch));
    let results = sandbox.run(&["coupling.thickness=0.25"]);
    let log = sandbox.read("out-0/case/solid-robin/precice-Solid-watchintegral-Sum.log");
    let cells = |line: Option<&str>| line.unwrap().split_whitespace().map(str::to_owned).collect::<Vec<_>>();
    let titles = cells(log.lines().find(|line| line.contains("Force0")));
    let last = cells(log.lines().last());
    let sum: f64 = last[titles.iter().position(|title| title == "Force0").unwrap()].parse().unwrap();
    assert_near(sum, 0.25 * results.last("forces/flap.csv", "drag"), 1e-6);
}

#[test]
fn the_solid_can_be_the_side_whose_motion_is_prescribed() {
    let sandbox = Sandbox::with("manufactured-solution");
    let set = [
        "mesh.refinement=0.3",
        "time.window=0.01",
        "time.end=0.3",
        "solver.tolerance=1e-10",
        "fluid.viscosity=100",
        "fluid.density=100",
    ];
    let converged = sandbox.run(&[&set[..], &["coupling.tolerance=1e-8"]].concat());
    sandbox.write(XML, Layout { data: [&["Velocity"], &["Force"]], acceleration: "IQN-ILS", ..USUAL }.xml());
    let reversed =
        sandbox.run(&[&set[..], &["fluid.coupling.participant=Fluid", "solid.coupling.participant=Solid"]].concat());
    // The two errors differ by 0.14 %, also with a convergence limit of 1e-9 and with a quarter of the window. So the
    // difference lies in the discretisation, and vanishes with the error: a Dirichlet condition matches the velocities
    // at the nodes, and a Robin condition matches them only weakly.
    assert_near(reversed.error("solid.displacement_l2"), converged.error("solid.displacement_l2"), 2e-3);
}

#[test]
fn explicit_coupling_diverges_on_the_pressure_wave_and_missing_dashpots_are_noticed() {
    let sandbox = Sandbox::with("pressure-wave");
    std::fs::copy(sandbox.path("case/solid-calculix/precice-config.xml"), sandbox.path(XML)).unwrap();
    assert_mentions(
        &sandbox.fail(&["run", "case"], &[SMALL[0], "coupling.dashpots="]),
        &["the fluid failed", "coupling diverges"],
    );
    assert!(sandbox.results("case/results").summary()["windows"].as_u64().unwrap() < 20);
    assert_mentions(
        &sandbox.fail(&["run", "case"], &[SMALL[0], "coupling.thickness=0.1"]),
        &["fluid.toml:", "no dashpots", "dashpots.inp"],
    );
    assert!(sandbox.results("case/results-2").count("fluid", "windows") < 30);
}
