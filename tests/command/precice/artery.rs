//! A prestress and the stop when two beats agree, through preCICE.

use super::robin::THROUGH_PRECICE;
use crate::beats::{assert_both_have_stopped_early, beating_channel};
use crate::prestress::{assert_rests, resting_artery};

#[test]
fn a_prestressed_artery_rests() {
    let sandbox = resting_artery();
    let set = ["time.end=0.024", "output.vtu=false"];
    assert_rests(&sandbox.solve(&THROUGH_PRECICE, &set), 3);
    if cfg!(feature = "mpi") {
        assert_rests(&sandbox.solve(&["run", "case", "--ranks", "fluid=2,solid=2"], &set), 3);
    }
}

#[test]
fn both_processes_stop_when_two_beats_agree() {
    let (sandbox, set) = beating_channel();
    assert_both_have_stopped_early(&sandbox.solve(&THROUGH_PRECICE, &set));
}
