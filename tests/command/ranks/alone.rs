use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use super::TIGHT;
use crate::restart::wait_for_rows;
use crate::support::alone::{CHANNEL, sandbox};
use crate::support::ranks::assert_agree;
use crate::support::{FLUID, SOLID, Sandbox, assert_mentions, succeeded};

const FLUID_ALONE: [&str; 3] = ["fluid", FLUID, "--alone"];

/// Every kind of boundary, state and record that a fluid has.
const RICH_FLOW: &str = "density = 1\nviscosity = 0.05\nstabilisation = 'supg'\nmass_source = '0.1 * x * t'\n\
    time = { window = 0.05, end = 0.6, integrator = 'generalised-alpha' }\noutput.every = 0.2\n\
    boundary.left.flow_rate = 'sin(8 * t)'\nboundary.top.no_slip = true\nboundary.bottom.symmetry = true\n\
    boundary.right = { windkessel = { proximal = 3, compliance = 0.1, distal = 5 }, backflow = 1 }\n\
    forces.wall.boundaries = 'top'\nprobes.centre.at = [1, 0.5]\nexact = { velocity = ['y', 0], pressure = 'x' }\n\
    lines.wall = { from = [0, 1], to = [2, 1], points = 31, fields = ['wall_shear_stress', 'pressure'] }";

#[test]
fn a_flow_records_the_same_on_any_ranks_and_threads() {
    let sandbox = sandbox("fluid", CHANNEL, RICH_FLOW);
    for method in ["solver.method=direct", "solver.method=iterative"] {
        let serial = sandbox.solve(&["fluid"], &[method]);
        for (ranks, threads) in [(1, "1"), (2, "2"), (7, "1")] {
            assert_agree(&sandbox.solve_on(ranks, &["fluid", "--threads", threads], &[method]), &serial, 1e-7);
        }
    }
}

#[test]
fn a_layered_and_supported_wall_does() {
    let sandbox = Sandbox::with("compliant-artery");
    let load = "solid.body_force=[0, '1e6 * t', 0]";
    let stress = "solid.probes.wall.fields=['von_mises', 'displacement']";
    for method in ["solver.method=direct", "solver.method=iterative"] {
        let arguments = ["solid", SOLID, "--alone"];
        let set = [TIGHT, load, stress, method, "time.end=0.01"];
        assert_agree(&sandbox.solve_on(3, &arguments, &set), &sandbox.solve(&arguments, &set), 1e-6);
    }
}

#[test]
fn a_3d_flow_takes_about_as_many_iterations_on_eight_ranks() {
    let sandbox = Sandbox::with("beam-3d");
    let set = ["time.end=0.005", "output.vtu=false", "solver.tolerance=1e-8"];
    let serial = sandbox.solve(&FLUID_ALONE, &set);
    let [one, eight] = [1, 8].map(|ranks| sandbox.solve_on(ranks, &FLUID_ALONE, &set));
    assert_agree(&eight, &serial, 1e-6);
    let counts = [serial, one, eight].map(|results| results.count("fluid", "iterations") as f64);
    assert!(counts[2] <= 1.3 * counts[1].min(counts[0]), "{counts:?}");
}

/// Without an option for PETSc the primary rank solves the coarse level, and with one MUMPS does.
#[test]
fn a_steady_3d_flow_keeps_its_few_iterations_on_ranks() {
    let sandbox = Sandbox::with("beam-3d");
    let set = ["mesh.refinement=0.45", "time.steady=true", "fluid.viscosity=10", "solver.method=iterative", TIGHT];
    let serial = sandbox.solve(&FLUID_ALONE, &set);
    for extra in ["output.vtu=true", "solver.petsc='-flow_pc_type lu'"] {
        let on_ranks = sandbox.solve_on(3, &FLUID_ALONE, &[&set[..], &[extra]].concat());
        assert_agree(&on_ranks, &serial, 1e-6);
        let counts = [&on_ranks, &serial].map(|results| results.count("fluid", "iterations") as f64);
        assert!(counts[0] <= 1.3 * counts[1], "{counts:?}");
        let petsc_solves = on_ranks.summary()["fluid"]["communication"]["petsc_solves"].as_u64().unwrap();
        assert_eq!(petsc_solves > 0, extra.contains("petsc"));
    }
}

#[test]
fn a_checkpoint_of_three_ranks_goes_on_with_two_and_with_none() {
    let sandbox = sandbox("fluid", CHANNEL, RICH_FLOW);
    let unbroken = sandbox.solve(&["fluid"], &[]);
    let broken = sandbox.solve_on(3, &["fluid"], &["time.end=0.2"]);
    let restart = ["fluid", "--restart", "--out", "out-1"];
    assert_mentions(
        &succeeded(sandbox.mpirun(2, &restart, &["time.end=0.4"]).output().unwrap()),
        &["on 2 ranks", "from window 4"],
    );
    // The report joins frames of all three kinds.
    let said = succeeded(sandbox.command(&restart, &["time.end=0.6"]).output().unwrap());
    assert!(!said.contains("warning"), "{said}");
    assert_agree(&broken, &unbroken, 1e-7);
    assert_mentions(&sandbox.read("out-1/fluid/fluid.pvd"), &["000004.pvtu", "000008.pvtu", "000012.vtu"]);
    assert_mentions(&sandbox.read("out-1/fluid/fluid-000004.pvtu"), &["wall_shear_stress", "fluid-000004/2.vtu"]);

    succeeded(sandbox.mpirun(4, &["fluid", "--restart=8", "--out", "out-1"], &[]).output().unwrap());
    assert_agree(&broken, &unbroken, 1e-7);
    assert!(!sandbox.path("out-1/fluid/fluid-000012.vtu").exists());
}

#[test]
fn a_signal_to_the_launcher_stops_all_ranks_at_a_checkpoint() {
    let sandbox = sandbox("fluid", CHANNEL, RICH_FLOW);
    let mut launcher = sandbox.mpirun(2, &["fluid"], &["time.end=1e4", "fluid.mass_source="]);
    let mut launcher = launcher.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    wait_for_rows(&sandbox, "results", 3, &mut launcher);
    kill_process(Pid::from_child(&launcher), Signal::USR1).unwrap();
    let output = launcher.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130));
    assert_mentions(&String::from_utf8_lossy(&output.stdout), &["--restart goes on from there"]);
}

#[test]
fn options_reach_petsc_and_a_misspelt_one_is_named() {
    let sandbox = sandbox("fluid", CHANNEL, RICH_FLOW);
    let options = r#"solver.petsc="-schur_pc_type jacobi\n-schur_ksp_view -log_view -shur_pc_type gamg""#;
    let said = succeeded(
        sandbox.mpirun(2, &["fluid"], &["solver.method=iterative", "time.end=0.05", options]).output().unwrap(),
    );
    assert_mentions(&said, &["type: jacobi", "KSPSolve", "has not used its option -shur_pc_type"]);
    assert_eq!(said.matches("warning").count(), 1);
}
