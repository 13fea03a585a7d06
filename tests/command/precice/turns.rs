//! Sides that take turns through preCICE, against the same ones with the embedded coupler.

use super::robin::THROUGH_PRECICE;
use crate::steady::STEADY;
use crate::support::{Sandbox, assert_near, difference};
use crate::untuned::{BDF2, LAME, TOLERANCE, kept_inflow, widening};

#[test]
fn the_ring_follows_lame_in_time_and_steady_on_any_meshes() {
    let sandbox = Sandbox::with_case("lame-cylinder");
    for scheme in ["coupling.corrections=0", TOLERANCE, STEADY] {
        for solid in ["solid.mesh.refinement=1", "solid.mesh.refinement=1.5"] {
            assert_near(widening(&sandbox.solve(&THROUGH_PRECICE, &[scheme, solid])), LAME, 0.005);
        }
    }
}

#[test]
fn the_balloon_keeps_its_inflow_in_the_same_solves() {
    let sandbox = Sandbox::with_case("balloon");
    for solid in ["solid.mesh.refinement=1", "solid.mesh.refinement=1.5"] {
        let set = [TOLERANCE, BDF2, "time.end=4", solid];
        let embedded = sandbox.run(&set);
        let precice = sandbox.solve(&THROUGH_PRECICE, &set);
        assert_near(kept_inflow(&precice), 1.0, 0.005);
        assert_near(precice.solves_per_window(), embedded.solves_per_window(), 0.1);
        let [embedded, precice] = [embedded, precice].map(|results| results.column("probes/top.csv", "displacement_y"));
        assert!(difference(&precice, &embedded) < 1e-3);
    }
}
