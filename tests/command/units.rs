//! No tolerance depends on the units.

use crate::support::{Sandbox, difference};

const IN_SI: [&str; 12] = [
    "mesh.scale=0.01",
    "fluid.density=1000",
    "fluid.viscosity=0.0035",
    "fluid.define.peak=1333",
    "fluid.lines=",
    "solid.density=1100",
    "solid.mu=5.75e4",
    "solid.lambda=1.7e5",
    "solid.recoil=4e9",
    "solid.probes=",
    "solid.lines.interface.from=[0, 0.005]",
    "solid.lines.interface.to=[0.06, 0.005]",
];

#[test]
fn the_pressure_wave_is_the_same_in_si_and_in_cgs() {
    let sandbox = Sandbox::with("pressure-wave");
    let coarse = "mesh.refinement=0.4";
    for (set, robin, bound) in [
        (&[][..], "coupling.robin=5000", 1e-6),
        (&[coarse, "solver.method=iterative"], "coupling.robin=5000", 1e-6),
        (&[coarse, "coupling.tolerance=1e-3", "solver.tolerance=1e-6"], "coupling.robin=5000", 1e-6),
        // Inexact solves keep the rounding of factors in half precision, which can change how often a window is solved. So
        // two such runs agree only to the coupling's tolerance.
        (&[coarse, "coupling.tolerance=1e-3", "time.end=0.004"], "coupling.robin=5000", 1e-3),
        (&[coarse, "coupling.robin=auto"], "coupling.robin=auto", 1e-6),
    ] {
        let [cgs, si] = [set, &[set, &IN_SI, &[robin]].concat()].map(|set| sandbox.run(set));
        let [in_cm, in_m] = [&cgs, &si].map(|results| results.column("lines/interface.csv", "displacement_y"));
        let gap = difference(&in_m.iter().map(|value| 100.0 * value).collect::<Vec<_>>(), &in_cm);
        println!("{set:?}: {gap:.1e}");
        assert!(gap < bound, "{set:?}: {gap}");
    }
}
