//! The fluid's mesh survives large motions, with no setting for it.

use crate::support::assert_near;
use crate::untuned::{BDF2, TOLERANCE, run, widening};

/// The wall moves by more than the size of the cells beside it, within two planes of symmetry and two open ends.
#[test]
fn the_mesh_slides_along_planes_of_symmetry_and_open_ends() {
    let results = run("quarter-tube", &["time.window=0.1", TOLERANCE]);
    assert_near(widening(&results), 9.5268e-4, 0.005);
    assert!(results.column("history.csv", "fluid_least_jacobian").iter().all(|&ratio| ratio > 0.9));
}

/// Either linear motion inverts a cell before t = 0.21. The right value is from shorter windows and finer cells.
#[test]
fn the_mesh_follows_thin_leaflets() {
    let results = run("leaflets", &[TOLERANCE, BDF2, "time.end=0.3"]);
    assert_near(results.column("probes/tip.csv", "displacement_x")[29], 0.357, 0.02);
    assert!(results.last("probes/tip.csv", "displacement_x") > 0.5);
}
