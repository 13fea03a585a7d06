//! Cases on meshes from Gmsh.

use crate::support::{Sandbox, assert_near};

/// A thick tube of radii 1 and 2 under a pressure inside. In plane strain its wall moves by
/// `r p / (6 (λ + μ)) + 2 p / (3 μ r)`.
#[test]
fn curved_cells_give_lames_solution_on_a_very_coarse_mesh() {
    let sandbox = Sandbox::empty();
    sandbox.write(
        "solid.toml",
        "material = 'linear'\ndensity = 1\nmu = 100\nlambda = 100\ntime.steady = true\nmesh = { file = '', region = 7 }\n\
         boundary = { 'côté mouillé'.pressure = 3, sides.symmetry = true }",
    );
    for (dimension, probe) in [(2, "[1.2, 1.6]"), (3, "[1.2, 1.6, 0.5]")] {
        let mesh =
            format!("{}/numerics/mesh/tests/meshes/{dimension}d-curved-41-binary.msh", env!("CARGO_MANIFEST_DIR"));
        std::fs::copy(mesh, sandbox.path("my mesh.msh")).unwrap();
        let results =
            sandbox.solve(&["solid"], &["solid.mesh.file=my mesh.msh", &format!("solid.probes.outside.at={probe}")]);
        let [x, y] = ["displacement_x", "displacement_y"].map(|title| results.last("probes/outside.csv", title));
        assert_near(x.hypot(y), 0.015, 0.02);
    }
}
