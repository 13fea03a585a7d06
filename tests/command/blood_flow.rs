//! The conditions for blood flow, each against an analytic answer.

use std::f64::consts::PI;

use crate::support::alone::{CHANNEL, TURNED, sandbox, solve};
use crate::support::{Sandbox, assert_mentions, assert_near, difference, largest};

const PIPE: &str = "region = [{ name = 'all', inside = [0, 0] }]\n\
    curve = [{ name = 'wall', centre = [0, 0], points = [[1, 0], [0, 1], [-1, 0], [0, -1], [1, 0]], size = 0.22 }]\n\
    extrude = { first.all = 'inlet', last.all = 'outlet', layers = [{ to = 1, cells = 3 }] }";

/// Between these sides, a uniform flow meets no friction.
const PLUG: &str = "density = 3\nviscosity = 0.5\nboundary.bottom.symmetry = true\nboundary.top.symmetry = true\n";

/// ber and bei, which are the parts of J₀(i^(3/2) x).
fn kelvin(x: f64) -> [f64; 2] {
    let mut term = 1.0;
    let mut parts = [0.0; 2];
    for k in 0..30_u8 {
        parts[usize::from(k % 2)] += if k % 4 < 2 { term } else { -term };
        term *= (x / 2.0 / f64::from(k + 1)).powi(2);
    }
    parts
}

#[test]
fn a_periodic_waveform_of_pressure_drives_womersley_flow() {
    // The Womersley number is 3, and the start has died out by the third period.
    let sandbox = sandbox(
        "fluid",
        PIPE,
        &format!(
            "density = 1\nviscosity = {}\ntime = {{ window = 0.01, end = 3, integrator = 'bdf2' }}\n\
             waveforms.beat = {{ file = 'beat.csv', periodic = true }}\nboundary.wall.no_slip = true\n\
             boundary.inlet = {{ pressure = 'beat', velocity_x = 0, velocity_y = 0 }}\n\
             boundary.outlet = {{ pressure = 0, velocity_x = 0, velocity_y = 0 }}\noutput.vtu = false\n\
             probes = {{ axis.at = [0, 0, 0.5], side.at = [0.7, 0, 0.5] }}",
            2.0 * PI / 9.0
        ),
    );
    let row = |n: u8| format!("{},{}\n", f64::from(n) / 40.0, (PI * f64::from(n) / 20.0).cos());
    sandbox.write("beat.csv", (0..=40).map(row).collect::<String>());
    let results = sandbox.solve(&["fluid"], &["solver.tolerance=1e-6"]);
    for (file, radius) in [("probes/axis.csv", 0.0), ("probes/side.csv", 0.7)] {
        let [a, b] = kelvin(3.0 * radius);
        let [c, d] = kelvin(3.0);
        let [real, imaginary] = [a * c + b * d, b * c - a * d].map(|part| part / (c * c + d * d));
        let exact = |t: &f64| ((1.0 - real) * (2.0 * PI * t).sin() - imaginary * (2.0 * PI * t).cos()) / (2.0 * PI);
        let exact: Vec<f64> = results.column(file, "time")[200..].iter().map(exact).collect();
        let error = difference(&results.column(file, "velocity_z")[200..], &exact);
        assert!(error < 3e-3, "{file}: {error}");
    }
}

#[test]
fn a_flow_rate_has_the_developed_profile_and_its_wall_shear_stress() {
    let [results, _] = solve(
        "fluid",
        TURNED,
        "density = 3\nviscosity = 0.5\ntime.steady = true\n\
         define = { s = '0.8 * x + 0.6 * y', n = '0.8 * y - 0.6 * x', u = '2 * (1 - n^2)' }\n\
         boundary.left.flow_rate = '4 / 3'\nboundary.right = { pressure = 2, traction = ['1.2 * n', '-1.6 * n'] }\n\
         boundary.bottom.symmetry = true\nboundary.top.no_slip = true\n\
         probes.wall = { at = [0.2, 1.4], fields = 'wall_shear_stress' }\n\
         exact = { velocity = ['0.8 * u', '0.6 * u'], pressure = '6 - 2 * s' }",
    );
    assert_near(results.last("probes/wall.csv", "wall_shear_stress_x"), 1.6, 1e-7);
    assert_near(results.last("probes/wall.csv", "wall_shear_stress_y"), 1.2, 1e-7);
    assert_near(results.last("flows/right.csv", "outflow"), 4.0 / 3.0, 1e-8);
    assert_near(results.last("flows/left.csv", "pressure"), 6.0, 1e-8);
}

#[test]
fn a_flow_rate_into_a_square_duct_has_the_peak_of_the_series_solution() {
    let duct = "region = [{ name = 'all', inside = [0.5, 0.5] }]\n\
        curve = [{ name = 'wall', points = [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]], size = 0.125 }]\n\
        extrude = { first.all = 'inlet', last.all = 'outlet', layers = [{ to = 0.2, cells = 2 }] }";
    let settings = "model = 'stokes'\ndensity = 1\nviscosity = 1\ntime.steady = true\nprobes.centre.at = [0.5, 0.5, 0]\n\
        boundary = { wall.no_slip = true, inlet.flow_rate = 5, outlet.pressure = 0 }";
    let results = sandbox("fluid", duct, settings).solve(&["fluid"], &[]);
    // The sums of the Fourier series of -Δw = 1, at the centre and in the mean.
    let odd = || (0..50).map(|k| (f64::from(2 * k + 1) * PI, if k % 2 == 0 { 1.0 } else { -1.0 }));
    let centre = 1.0 / 8.0 - odd().map(|(n, sign)| 4.0 * sign / n.powi(3) / (n / 2.0).cosh()).sum::<f64>();
    let mean = 1.0 / 12.0 - odd().map(|(n, _)| 16.0 * (n / 2.0).tanh() / n.powi(5)).sum::<f64>();
    assert_near(results.last("probes/centre.csv", "velocity_z"), 5.0 * centre / mean, 2e-3);
    assert_near(results.last("flows/outlet.csv", "outflow"), 5.0, 1e-8);
}

#[test]
fn a_windkessel_decays_and_fills_with_its_time_constant() {
    for (flow, method) in [(0.0, "direct"), (2.0, "direct"), (2.0, "iterative")] {
        let settings = format!(
            "{PLUG}time = {{ window = 0.004, end = 2, integrator = 'bdf2' }}\ninitial.velocity = [{flow}, 0]\n\
             boundary.left.flow_rate = {flow}\nsolver.method = '{method}'\n[boundary.right.windkessel]\n\
             proximal = 700\ncompliance = 1e-4\ndistal = 8000\ndistal_pressure = 500\ninitial_pressure = 9000"
        );
        let results = sandbox("fluid", CHANNEL, &settings).solve(&["fluid"], &[]);
        let settled = 500.0 + 8000.0 * flow;
        for (time, pressure) in
            results.column("flows/right.csv", "time").into_iter().zip(results.column("flows/right.csv", "pressure"))
        {
            assert_near(pressure, 700.0 * flow + settled + (9000.0 - settled) * (-time / 0.8).exp(), 1e-4);
        }
    }
}

#[test]
fn backflow_enters_with_the_total_pressure_and_outflow_is_left_alone() {
    for (speed, pressure) in [(2, -1), (-2, 5)] {
        let settings = format!(
            "{PLUG}time = {{ window = 0.1, end = 0.3 }}\ninitial.velocity = [{speed}, 0]\n\
             boundary.left = {{ pressure = 5, backflow = 1 }}\nboundary.right.velocity = [{speed}, 0]\n\
             exact = {{ velocity = [{speed}, 0], pressure = {pressure} }}"
        );
        solve("fluid", CHANNEL, &settings);
        let steady = "time.steady = true";
        solve("fluid", CHANNEL, &settings.replace("time = { window = 0.1, end = 0.3 }", steady));
    }
}

#[test]
fn upwinding_leaves_an_exact_solution_alone() {
    solve(
        "fluid",
        CHANNEL,
        "density = 3\nviscosity = 0.5\ntime.steady = true\nstabilisation = 'supg'\n\
         boundary.left = { pressure = 6, velocity_y = 0 }\nboundary.right = { pressure = 2, velocity_y = 0 }\n\
         boundary.bottom.symmetry = true\nboundary.top.no_slip = true\n\
         exact = { velocity = ['2 * (1 - y^2)', 0], pressure = '6 - 2 * x' }",
    );
}

/// The layer on a wall with suction is a twentieth of a cell thick, and the flow above it is uniform.
#[test]
fn upwinding_keeps_an_unresolved_layer_from_spoiling_the_flow() {
    let settings = "density = 1\nviscosity = 0.005\ntime = { window = 1, end = 20 }\ninitial.velocity = [1, -1]\n\
        boundary = { top.velocity = [1, -1], bottom.velocity = [0, -1], left.velocity_y = -1, right.velocity_y = -1 }\n\
        lines.up = { from = [1, 0.3], to = [1, 1], points = 15, every = 20 }";
    let sandbox = sandbox("fluid", &CHANNEL.replace("[6, 4]", "[20, 10]"), settings);
    let [plain, upwinded] = ["fluid.stabilisation=none", "fluid.stabilisation=supg"].map(|choice| {
        let speeds = sandbox.solve(&["fluid"], &[choice]).column("lines/up.csv", "velocity_x");
        largest(&speeds.iter().map(|speed| speed - 1.0).collect::<Vec<_>>())
    });
    assert!(upwinded < 0.01 && plain > 5.0 * upwinded, "{plain} {upwinded}");
}

#[test]
fn a_faulty_waveform_is_refused_at_its_row() {
    let settings = format!(
        "{PLUG}time = {{ window = 0.1, end = 0.3 }}\nboundary.left.flow_rate = 'q'\nboundary.right.pressure = 0\n\
         waveforms.q = {{ file = 'q.csv', periodic = true }}"
    );
    let sandbox = sandbox("fluid", CHANNEL, &settings);
    for (text, words) in [
        ("t,q\n0,1\n1,2\n1,1\n", ["q.csv:4", "does not rise"]),
        ("t,q\n0,1\n1,2\n", ["q.csv:3", "`period`"]),
        ("t,q\n0,1\n0.5,n/a\n1,1\n", ["q.csv:3", "n/a"]),
        ("t,q,p\n0,1,1\n1,1,1\n", ["fluid.toml:", "`q`, `p`"]),
        ("t\tq\n0\t1,500\n1\t1,500\n", ["q.csv:2", "decimal mark"]),
    ] {
        sandbox.write("q.csv", text);
        assert_mentions(&sandbox.fail(&["fluid"], &[]), &words);
    }
}

#[test]
fn the_artery_stores_what_flows_in_and_not_out() {
    let results = Sandbox::with("compliant-artery").run(&["time.end=0.2", "output.vtu=false"]);
    let [inlet, outlet] = ["flows/inlet.csv", "flows/outlet.csv"].map(|file| results.column(file, "outflow"));
    let step = results.column("history.csv", "time")[0];
    let stored: Vec<f64> = inlet.iter().zip(&outlet).map(|(inlet, outlet)| -step * (inlet + outlet)).collect();
    let volume = stored.iter().sum::<f64>() - stored[stored.len() - 1] / 2.0;
    let radius = 0.003 + results.last("probes/wall.csv", "displacement_y");
    // The clamped ends swell less than the middle.
    assert!((0.8..1.0).contains(&(volume / (0.03 * PI * (radius * radius - 0.003 * 0.003)))), "{volume} {radius}");
}
