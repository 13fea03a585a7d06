//! Incompressible solids, Mooney and Rivlin's law, plane stress and follower pressures, each against an analytic answer.

use crate::support::alone::{CHANNEL, sandbox, solve};
use crate::support::tube::{SYMMETRIC, quarter_tube};
use crate::support::{assert_mentions, assert_near};

const STRIP: &str = "density = 1\ntime.steady = true\nboundary.left.symmetry = true\nboundary.bottom.symmetry = true\n";

#[test]
fn a_thick_tube_does_not_lock_near_a_poisson_ratio_of_one_half() {
    for length in [None, Some(0.3)] {
        let ends = if length.is_some() { "boundary.near.symmetry = true\nboundary.far.symmetry = true" } else { "" };
        let settings = format!(
            "material = 'linear'\ndensity = 1\nyoung = 1000\npoisson = 0.3\ntime.steady = true\n{SYMMETRIC}{ends}\n\
             boundary.inner.pressure = 1\nprobes.inner.at = {:?}",
            &[1, 0, 0][..2 + usize::from(length.is_some())]
        );
        let sandbox = sandbox("solid", &quarter_tube(&[1.0, 2.0], &["wall"], 0.3, length), &settings);
        for poisson in [0.495, 0.49999, 0.5] {
            for method in ["solver.method=direct", "solver.method=iterative"] {
                let results = sandbox.solve(&["solid"], &[&format!("solid.poisson={poisson}"), method]);
                let lame = (1.0 + poisson) * (1.0 - 2.0 * poisson + 4.0) / 3000.0;
                assert_near(results.last("probes/inner.csv", "displacement_x"), lame, 2e-3);
                assert!(results.count("solid", "iterations") < 200, "{}", results.summary());
            }
        }
    }
}

#[test]
fn an_incompressible_region_keeps_its_volume_beside_a_compressible_one() {
    let geometry = "[[block]]\nregion = 'rubber'\nfrom = [0, 0]\nto = [1, 1]\ncells = [3, 4]\nleft = 'left'\n\
        bottom = 'bottom'\ntop = 'top'\n\
        [[block]]\nregion = 'foam'\nfrom = [1, 0]\nto = [2, 1]\ncells = [5, 4]\nright = 'right'\nbottom = 'bottom'\ntop = 'top'";
    let settings = "mesh.region = ['rubber', 'foam']\nmaterial = 'linear'\nyoung = 100\npoisson = 0\n\
        regions.rubber.poisson = 0.5\nboundary.top.symmetry = true\nboundary.right.pressure = 4\n\
        exact.displacement = ['if(x < 1, 0, 0.04 - 0.04 * x)', 0]";
    solve("solid", geometry, &format!("{STRIP}{settings}"));
}

#[test]
fn a_mooney_rivlin_sheet_under_plane_stress_follows_the_formula_for_simple_tension() {
    let stretch: f64 = 1.8;
    let pull = 2.0 * (stretch - stretch.powi(-2)) * (3.0 + 1.0 / stretch);
    let settings = format!(
        "{STRIP}material = {{ model = 'mooney-rivlin', c10 = 3, c01 = 1 }}\npoisson = 0.5\nplane = 'stress'\n\
         boundary.right.traction = [{pull}, 0]\nprobes.middle = {{ at = [1, 0.4], fields = 'von_mises' }}\n\
         exact.displacement = ['0.8 * x', '(1.8^-0.5 - 1) * y']"
    );
    let [results, _] = solve("solid", CHANNEL, &settings);
    assert_near(results.last("probes/middle.csv", "von_mises"), pull * stretch, 1e-7);
}

#[test]
fn a_mooney_rivlin_bar_in_space_follows_the_same_formula() {
    let bar = "region = [{ name = 'all', inside = [0.5, 0.5] }]\ncurve = [\n\
        { name = 'bottom', points = [[0, 0], [1, 0]], size = 0.3 },\n\
        { name = 'free', points = [[1, 0], [1, 1], [0, 1]], size = 0.3 },\n\
        { name = 'left', points = [[0, 1], [0, 0]], size = 0.3 }]\n\
        extrude = { first.all = 'near', last.all = 'far', layers = [{ to = 1, cells = 3 }] }";
    let pull = 2.0 * (1.5 - 1.5_f64.powi(-2)) * (3.0 + 1.0 / 1.5);
    let settings = format!(
        "{STRIP}material = {{ model = 'mooney-rivlin', c10 = 3, c01 = 1 }}\npoisson = 0.5\nboundary.near.symmetry = true\n\
         boundary.far.traction = [0, 0, {pull}]\nexact.displacement = ['(1.5^-0.5 - 1) * x', '(1.5^-0.5 - 1) * y', 'z / 2']"
    );
    solve("solid", bar, &settings);
}

#[test]
fn a_linear_sheet_under_plane_stress_has_its_own_modulus_and_poisson_ratio() {
    let settings = "material = 'linear'\nyoung = 100\npoisson = 0.3\nplane = 'stress'\nboundary.right.traction = [4, 0]\n\
        exact.displacement = ['0.04 * x', '-0.012 * y']";
    solve("solid", CHANNEL, &format!("{STRIP}{settings}"));
}

#[test]
fn a_follower_pressure_acts_on_the_deformed_area_and_has_its_tangent() {
    // The stretches 1.5 and 1/1.5 take the true stress μ (1.5² - 1.5⁻²).
    let settings = "material = 'neo-hookean'\nmu = 8\npoisson = 0.5\nexact.displacement = ['x / 2', '-y / 3']\n\
        boundary.right = { pressure = '-8 * (1.5^2 - 1.5^-2)', follower = true }";
    let [direct, _] = solve("solid", CHANNEL, &format!("{STRIP}{settings}"));
    assert!(direct.count("solid", "iterations") <= 30, "{}", direct.summary());
}

#[test]
fn constants_that_do_not_go_together_are_refused() {
    let sandbox = sandbox("solid", CHANNEL, &format!("{STRIP}young = 1\npoisson = 0.3"));
    for (change, words) in [
        ("solid.poisson=0.51", "at most 0.5"),
        ("solid.material={ model = 'mooney-rivlin', c10 = 3, c01 = 1 }", "the law's own constants"),
        ("solid.boundary.top={ traction = [1, 0], follower = true }", "only a pressure can follow"),
        ("solid.fibres.first=[1, 0]", "no material has fibres"),
        ("solid.prestress.pressure=1", "`coupling.interface`"),
    ] {
        assert_mentions(&sandbox.fail(&["solid"], &[change]), &[words]);
    }
}
