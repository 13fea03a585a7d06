//! Each kind of condition, on a participant that runs alone, against a solution that the elements hold exactly.

use crate::support::alone::{CHANNEL, TURNED, sandbox, solve};
use crate::support::{assert_mentions, assert_near};

#[test]
fn a_pressure_difference_drives_poiseuille_flow_and_the_wall_takes_its_force() {
    let [results, _] = solve(
        "fluid",
        CHANNEL,
        "density = 3\nviscosity = 0.5\ntime.steady = true\n\
         boundary.left = { pressure = 6, velocity_y = 0 }\nboundary.right = { pressure = 2, velocity_y = 0 }\n\
         boundary.bottom.symmetry = true\nboundary.top.no_slip = true\nforces.wall.boundaries = 'top'\n\
         exact = { velocity = ['2 * (1 - y^2)', 0], pressure = '6 - 2 * x' }",
    );
    assert_near(results.last("forces/wall.csv", "drag"), 4.0, 1e-8);
    assert_near(results.last("forces/wall.csv", "lift"), 8.0, 1e-8);
}

#[test]
fn symmetry_and_traction_hold_on_boundaries_that_follow_no_axis() {
    solve(
        "fluid",
        TURNED,
        "density = 3\nviscosity = 0.5\ntime.steady = true\n\
         define = { s = '0.8 * x + 0.6 * y', n = '0.8 * y - 0.6 * x', u = '2 * (1 - n^2)' }\n\
         boundary.left.velocity = ['0.8 * u', '0.6 * u']\n\
         boundary.right = { pressure = 2, traction = ['1.2 * n', '-1.6 * n'] }\n\
         boundary.bottom.symmetry = true\nboundary.top.no_slip = true\n\
         exact = { velocity = ['0.8 * u', '0.6 * u'], pressure = '6 - 2 * s' }",
    );
}

const WALLS: &str =
    "boundary = { left.no_slip = true, right.no_slip = true, bottom.no_slip = true, top.no_slip = true }";

#[test]
fn a_closed_cavity_has_a_pressure_of_mean_zero() {
    let rest = "density = 2\nviscosity = 1\nbody_force = [0, '-10 * density']\ntime = { window = 0.1, end = 0.3 }";
    solve("fluid", CHANNEL, &format!("{rest}\n{WALLS}\nexact = {{ velocity = [0, 0], pressure = '10 - 20 * y' }}"));
}

#[test]
fn a_closed_cavity_refuses_a_net_inflow() {
    let sandbox = sandbox("fluid", CHANNEL, &format!("density = 1\nviscosity = 1\ntime.steady = true\n{WALLS}"));
    let message = sandbox.fail(&["fluid"], &["fluid.boundary.left={ velocity = ['y * (1 - y)', 0] }"]);
    assert_mentions(&message, &["enclosed", "1.667e-1"]);
}

#[test]
fn the_driven_cavity_at_reynolds_1000_converges_from_rest() {
    let settings = format!("density = 1\nviscosity = 1e-3\ntime.steady = true\n{WALLS}\nprobes.low.at = [0.5, 0.1719]");
    let sandbox = sandbox("fluid", &CHANNEL.replace("[2, 1]", "[1, 1]").replace("[6, 4]", "[48, 48]"), &settings);
    let results = sandbox.solve(&["fluid"], &["fluid.boundary.top={ velocity = [1, 0] }"]);
    // The return flow under the vortex, which is about -0.2 for Stokes flow.
    assert!((-0.40..-0.36).contains(&results.last("probes/low.csv", "velocity_x")));
}

#[test]
fn a_pulled_strip_stretches_by_its_young_modulus_and_poisson_ratio() {
    // In plane strain, the strains are (1 - ν²) σ/E along the pull and -ν (1 + ν) σ/E across it.
    let material = "material = 'linear'\ndensity = 1\nyoung = 200\npoisson = 0.25\ntime.steady = true";
    solve(
        "solid",
        CHANNEL,
        &format!(
            "{material}\nboundary = {{ left.displacement_x = 0.1, bottom.displacement_y = 0, right.traction = [4, 0] }}\n\
             exact.displacement = ['0.1 + 0.01875 * x', '-0.00625 * y']"
        ),
    );
    solve(
        "solid",
        TURNED,
        &format!(
            "{material}\nboundary = {{ left.symmetry = true, bottom.symmetry = true, right.pressure = -4 }}\n\
             define = {{ s = '0.01875 * (0.8 * x + 0.6 * y)', n = '-0.00625 * (0.8 * y - 0.6 * x)' }}\n\
             exact.displacement = ['0.8 * s - 0.6 * n', '0.6 * s + 0.8 * n']"
        ),
    );
}

#[test]
fn a_large_stretch_follows_st_venant_kirchhoff() {
    // With λ = 0, a stretch of 1.5 takes P = 1.5 μ (1.5² - 1).
    solve(
        "solid",
        CHANNEL,
        "density = 1\nmu = 8\nlambda = 0\ntime.steady = true\nexact.displacement = ['x / 2', 0]\n\
         boundary = { left.clamped = true, right.traction = [15, 0] }",
    );
}

#[test]
fn a_solid_that_nothing_holds_has_no_steady_state_but_with_a_recoil() {
    let settings = "density = 1\nmu = 8\nlambda = 1\nbody_force = [0, -6]\ntime.steady = true\n";
    assert_mentions(&sandbox("solid", CHANNEL, settings).fail(&["solid"], &[]), &["no single solution", "clamped"]);
    solve("solid", CHANNEL, &format!("{settings}recoil = 4\nexact.displacement = [0, -1.5]"));
}
