//! The viscosity laws and the fluid's regions, each against developed flow.

use std::f64::consts::PI;

use crate::support::alone::{CHANNEL, sandbox, solve};
use crate::support::assert_near;
use crate::support::tube::{SYMMETRIC, quarter_tube};

const BLOOD: &str = "density = 1060\ntime.steady = true\n\
    viscosity = { model = 'carreau-yasuda', zero = 0.056, infinite = 0.00345, time = 1.902, a = 1.25, n = 0.22 }\n";

/// Half of a channel, which is `2 scale` wide and as long, under this pressure `gradient`.
fn half_channel(fluid: &str, scale: f64, gradient: f64) -> f64 {
    let settings = format!(
        "{fluid}mesh.scale = {scale}\nboundary.bottom.symmetry = true\nboundary.top.no_slip = true\n\
         boundary.left = {{ pressure = {}, velocity_y = 0 }}\nboundary.right = {{ pressure = 0, velocity_y = 0 }}",
        2.0 * scale * gradient
    );
    sandbox("fluid", &CHANNEL.replace("[6, 4]", "[4, 12]"), &settings)
        .solve(&["fluid"], &[])
        .last("flows/right.csv", "outflow")
}

/// The flows come from a quadrature of the exact solution.
#[test]
fn blood_by_carreau_and_yasuda_has_the_exact_flow_in_a_pipe_and_a_channel() {
    assert_near(2.0 * half_channel(BLOOD, 2e-3, 50.0), 2.65535e-5, 1e-3);
    for (gradient, flow) in [(50.0, 0.0158282e-6), (500.0, 0.708140e-6)] {
        let settings = format!(
            "{BLOOD}{SYMMETRIC}boundary.outside.no_slip = true\nstabilisation = 'supg'\n\
             boundary.near = {{ pressure = {}, velocity_x = 0, velocity_y = 0 }}\n\
             boundary.far = {{ pressure = 0, velocity_x = 0, velocity_y = 0 }}",
            1e-3 * gradient
        );
        let sandbox = sandbox("fluid", &quarter_tube(&[0.0, 2e-3], &["all"], 3e-4, Some(1e-3)), &settings);
        let mut all = vec![sandbox.solve(&["fluid"], &[]), sandbox.solve(&["fluid"], &["solver.method=iterative"])];
        all.extend(cfg!(feature = "mpi").then(|| sandbox.solve_on(2, &["fluid"], &[])));
        all.iter().for_each(|results| assert_near(4.0 * results.last("flows/far.csv", "outflow"), flow, 5e-3));
    }
}

#[test]
fn a_power_law_fluid_has_the_flow_of_its_formula() {
    for n in [0.5, 1.5] {
        let fluid = format!(
            "density = 1\ntime.steady = true\nviscosity = {{ model = 'power-law', consistency = 2, n = {n} }}\n"
        );
        assert_near(half_channel(&fluid, 1.0, 3.0), n / (2.0 * n + 1.0) * 1.5_f64.powf(1.0 / n), 1e-3);
    }
}

#[test]
fn a_fluid_of_cross_in_simple_shear_has_the_stress_of_its_formula() {
    let settings = "density = 1\ntime.steady = true\nviscosity = { model = 'cross', zero = 5, infinite = 1, time = 2, m = 0.7 }\n\
        boundary = { bottom.no_slip = true, top.velocity = [3, 0], left.velocity_y = 0, right.velocity_y = 0 }\n\
        probes.wall = { at = [1, 0], fields = 'wall_shear_stress_x' }\nexact.velocity = ['3 * y', 0]";
    let [results, _] = solve("fluid", CHANNEL, settings);
    assert_near(
        results.last("probes/wall.csv", "wall_shear_stress_x"),
        3.0 * (1.0 + 4.0 / (1.0 + 6_f64.powf(0.7))),
        1e-7,
    );
}

#[test]
fn two_layers_each_have_their_own_viscosity_weight_and_inertia() {
    let geometry = "[[block]]\nregion = 'water'\nfrom = [0, 0]\nto = [2, 1]\ncells = [4, 3]\nbottom = 'bottom'\nleft = 'ends'\nright = 'ends'\n\
        [[block]]\nregion = 'oil'\nfrom = [0, 1]\nto = [2, 2]\ncells = [4, 3]\ntop = 'top'\nleft = 'ends'\nright = 'ends'";
    let layers = "density = 3\nviscosity = 1\nmesh.region = ['water', 'oil']\nregions.oil = { density = 2, viscosity = 4 }\n\
        define.p = 'if(y < 1, 5 - 3 * y, 4 - 2 * y)'\nboundary.ends = { pressure = 'p', velocity_y = 0 }\n";
    let sheared = "time.steady = true\nbody_force = [0, '-density']\nboundary.bottom.no_slip = true\n\
        boundary.top.velocity = [5, 0]\nexact = { velocity = ['if(y < 1, 4 * y, 3 + y)', 0], pressure = 'p' }";
    solve("fluid", geometry, &format!("{layers}{sheared}"));
    let accelerated = format!(
        "time = {{ window = 0.1, end = 0.3 }}\nbody_force = ['{PI} * density', '-density']\nboundary.bottom.symmetry = true\n\
         boundary.top.symmetry = true\nexact.velocity = ['pi * t', 0]"
    );
    solve("fluid", geometry, &format!("{layers}{accelerated}"));
}
