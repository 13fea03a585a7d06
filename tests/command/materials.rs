//! The solid's materials and supports, each against an analytic answer.

use crate::support::alone::{CHANNEL, sandbox, solve};
use crate::support::assert_near;

#[test]
fn a_neo_hookean_strip_stretches_and_thins_as_its_law_says() {
    // With λ = 1.5 μ, the stretches 1.5 and 0.8 leave the sides free.
    let pull: f64 = 8.0 * (1.5 - 1.0 / 1.5) + 12.0 * 0.2 * 0.8;
    let [results, _] = solve(
        "solid",
        CHANNEL,
        &format!(
            "material = 'neo-hookean'\ndensity = 1\nmu = 8\nlambda = 12\ntime.steady = true\n\
             boundary = {{ left.symmetry = true, bottom.symmetry = true, right.traction = [{pull}, 0] }}\n\
             probes.middle = {{ at = [1, 0.4], fields = 'von_mises' }}\nexact.displacement = ['x / 2', '-y / 5']"
        ),
    );
    let [along, across] = [pull / 0.8, 12.0 * 0.2];
    let von_mises = (along * along - along * across + across * across).sqrt();
    assert_near(results.last("probes/middle.csv", "von_mises"), von_mises, 1e-7);
}

#[test]
fn regions_in_a_row_stretch_each_by_its_own_modulus() {
    let geometry = "[[block]]\nregion = 'soft'\nfrom = [0, 0]\nto = [1, 1]\ncells = [3, 4]\nleft = 'left'\n\
        [[block]]\nregion = 'stiff'\nfrom = [1, 0]\nto = [2, 1]\ncells = [5, 4]\nright = 'right'";
    solve(
        "solid",
        geometry,
        "mesh.region = ['soft', 'stiff']\nmaterial = 'linear'\ndensity = 1\nyoung = 100\npoisson = 0\n\
         regions.stiff.young = 400\ntime.steady = true\nboundary = { left.clamped = true, right.traction = [4, 0] }\n\
         exact.displacement = ['if(x < 1, 0.04 * x, 0.03 + 0.01 * x)', 0]",
    );
}

const BAR: &str = "material = 'linear'\ndensity = 1e-9\nyoung = 100\npoisson = 0\nboundary.right.traction = [4, 0]\n";

#[test]
fn an_elastic_support_gives_way_by_its_stiffness() {
    let rest = "time.steady = true\nboundary.left.stiffness = 50\nexact.displacement = ['0.08 + 0.04 * x', 0]";
    solve("solid", CHANNEL, &format!("{BAR}{rest}"));
}

#[test]
fn a_viscous_support_creeps_with_its_time_constant() {
    let rest = "time = { window = 0.002, end = 1, integrator = 'bdf2' }\nprobes.foot.at = [0, 0.5]\n\
        boundary.left = { stiffness = 50, damping = 25 }\ninitial.displacement = ['0.04 * x', 0]";
    let results = sandbox("solid", CHANNEL, &format!("{BAR}{rest}")).solve(&["solid"], &[]);
    assert_near(results.last("probes/foot.csv", "displacement_x"), 0.08 * (1.0 - (-2.0_f64).exp()), 1e-5);
}
