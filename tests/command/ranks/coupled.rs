//! Both sides on ranks, through preCICE.

use std::process::Stdio;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process_group};

use super::TIGHT;
use crate::failures::NAN;
use crate::precice::dashpots::{DAMPED, midpoint, pressure_wave_with_dashpots};
use crate::precice::robin_neumann::{SCHEME, with_loads};
use crate::precice::supervision::{kill, message_of, processes};
use crate::restart::{STATEFUL, start, wait_for_rows};
use crate::support::dirichlet_neumann::{Layout, USUAL, flap};
use crate::support::ranks::assert_agree;
use crate::support::{FLUID, Results, SMALL, SOLID, Sandbox, XML, assert_mentions, difference, succeeded, wait_until};
use crate::untuned::TOLERANCE;

fn run_on(sandbox: &Sandbox, split: &str, set: &[&str]) -> Results {
    sandbox.solve(&["run", "case", "--coupler", "precice", "--ranks", split], set)
}

#[test]
fn the_pressure_wave_is_the_same_on_any_split() {
    let sandbox = Sandbox::with("pressure-wave");
    let set = [SMALL[0], SMALL[1], TIGHT];
    let serial = sandbox.run(&set);
    for split in ["fluid=1,solid=1", "fluid=2,solid=1", "fluid=3,solid=2", "solid=2"] {
        let results = run_on(&sandbox, split, &set);
        assert_agree(&results, &serial, 1e-6);
        assert_mentions(&results.summary()["verdict"].to_string(), &["the fluid solved for"]);
    }
}

/// Most of the fluid's ranks own no node of the interface, and L changes.
#[test]
fn so_is_the_3d_beam() {
    let sandbox = Sandbox::with("beam-3d");
    let set = ["time.end=0.006", "coupling.robin=auto", "solver.tolerance=1e-9", "output.vtu=false"];
    assert_agree(&run_on(&sandbox, "fluid=3,solid=2", &set), &sandbox.run(&set), 1e-6);
}

#[test]
fn so_are_corrections_and_an_elastic_mesh() {
    let sandbox = flap();
    let set = ["time.window=0.01", "time.end=0.1", "coupling.corrections=2", "fluid.mesh_motion.model=elastic"];
    sandbox.write(XML, Sandbox::with("pressure-wave").read(XML));
    assert_agree(&run_on(&sandbox, "fluid=4,solid=2", &set), &sandbox.run(&set), 1e-6);
}

#[test]
fn so_is_a_window_that_iterates_to_a_tolerance() {
    let sandbox = Sandbox::with("manufactured-solution");
    let set = ["mesh.refinement=0.3", "time.window=0.01", "time.end=0.05", "coupling.tolerance=1e-9"];
    let [spread, serial] = [run_on(&sandbox, "fluid=3,solid=2", &set), sandbox.run(&set)];
    for norm in ["fluid.velocity_l2", "fluid.pressure_l2", "solid.displacement_h1"] {
        crate::support::assert_near(spread.error(norm), serial.error(norm), 1e-5);
    }
}

#[test]
fn so_are_a_steady_solve_and_a_mesh_that_slides_or_resists() {
    for (case, set, probe) in [
        ("lame-cylinder", &["time.steady=true"][..], "probes/inner.csv"),
        ("quarter-tube", &["mesh.refinement=0.5", "time.window=0.25", TOLERANCE], "probes/inner.csv"),
        ("leaflets", &["mesh.refinement=0.5", "time.window=0.01", "time.end=0.25", TOLERANCE], "probes/tip.csv"),
    ] {
        let sandbox = Sandbox::with_case(case);
        let [spread, serial] = [run_on(&sandbox, "fluid=2,solid=2", set), sandbox.run(set)]
            .map(|results| results.column(probe, "displacement_x"));
        assert!(difference(&spread, &serial) < 1e-3, "{case}: {}", difference(&spread, &serial));
    }
}

#[test]
fn so_is_dirichlet_neumann_coupling() {
    let sandbox = flap();
    let set = ["solid.material=st-venant-kirchhoff", "time.end=0.05"];
    for layout in [USUAL, Layout { data: [&["Stress"], &["Displacement", "Velocity"]], ..USUAL }] {
        // On ranks, preCICE writes only conservatively. Between matching meshes, that changes no stress.
        let to_solid = "to='Solid-Mesh' constraint=";
        sandbox
            .write(XML, layout.xml().replace(&format!("{to_solid}'consistent'"), &format!("{to_solid}'conservative'")));
        assert_agree(&run_on(&sandbox, "fluid=4,solid=2", &set), &sandbox.run(&set), 1e-6);
    }
}

#[test]
fn meshes_that_do_not_match_differ_only_where_ranks_meet() {
    let sandbox = Sandbox::with("pressure-wave");
    let set = [SMALL[1], "fluid.mesh.refinement=0.2", "solid.mesh.refinement=0.37"];
    let [spread, serial] = [run_on(&sandbox, "fluid=3,solid=2", &set), sandbox.run(&set)];
    let [spread, serial] = [spread, serial].map(|results| results.column("lines/interface.csv", "displacement_y"));
    assert!(difference(&spread, &serial) < 0.01, "{}", difference(&spread, &serial));
}

#[test]
fn sides_that_are_started_by_hand_find_each_other() {
    let sandbox = Sandbox::with("pressure-wave");
    let set = [SMALL[0], SMALL[1], TIGHT];
    let serial = sandbox.run(&set);
    sandbox.edit(XML, "<receive-mesh ", "<receive-mesh api-access=\"true\" ");
    let sides = [(3, "fluid", FLUID), (2, "solid", SOLID)].map(|(ranks, side, file)| {
        let (folder, file) = file.rsplit_once('/').unwrap();
        let mut command = sandbox.mpirun(ranks, &[side, file, "--wait=100"], &set);
        command.current_dir(sandbox.path(folder)).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    });
    sides.into_iter().for_each(|side| drop(succeeded(side.wait_with_output().unwrap())));
    let [spread, serial] = [sandbox.results("case/solid-robin/results"), serial]
        .map(|results| results.column("probes/midpoint.csv", "displacement_y"));
    assert!(difference(&spread, &serial) < 1e-6);
}

#[test]
fn a_run_stopped_on_three_ranks_goes_on_with_two_and_with_none() {
    let sandbox = Sandbox::with("pressure-wave");
    let on = |split| ["run", "case", "--restart", "--out", "broken", "--ranks", split];
    let set = [&STATEFUL[..], &["fluid.lines.axis.every=0.01", "fluid.lines.wall=", "solid.lines="]].concat();
    let mut run = start(&sandbox, &on("fluid=3,solid=2"), &[&set[..], &["time.end=1"]].concat());
    wait_for_rows(&sandbox, "broken", 20, &mut run);
    kill_process_group(Pid::from_child(&run), Signal::INT).unwrap();
    assert_eq!(run.wait().unwrap().code(), Some(130));
    let windows = sandbox.results("broken").count("fluid", "windows");
    // Lines are recorded at each end too.
    let [later, last] = [1, 2].map(|more| format!("time.end={}", (windows / 100 + more) as f64 / 100.0));
    succeeded(sandbox.command(&on("fluid=2,solid=3"), &[&later]).output().unwrap());
    succeeded(sandbox.command(&on("")[..5], &[&last]).output().unwrap());
    assert_agree(&sandbox.results("broken"), &sandbox.run(&[&set[..], &[&last]].concat()), 1e-6);
}

#[test]
fn a_fault_on_one_rank_ends_the_peer_too() {
    let crushed = "solid.boundary.ends={ displacement = [0, 'if(t > 0.001, -x * (y - 0.5) / 2, 0)'] }";
    for (set, culprit, other, words) in [
        (&[NAN][..], "fluid", "solid", "boundary.outlet.pressure"),
        (&[NAN, "coupling.tolerance=1e-3"], "fluid", "solid", "boundary.outlet.pressure"),
        (&[crushed], "solid", "fluid", "inverted cell at (5.9"),
    ] {
        let sandbox = Sandbox::with("pressure-wave");
        let message = sandbox.fail(&["run", "case", "--ranks", "fluid=3,solid=2"], &[&SMALL, set].concat());
        assert_mentions(&message, &[&format!("the {culprit} failed in window 11"), words]);
        assert_eq!(message.matches("error: ").count(), 1, "{message}");
        assert_ne!(sandbox.results("case/results").summary()[other]["status"], "completed");
        wait_until(|| processes(&sandbox).is_empty());
    }
}

#[test]
fn so_does_one_of_petsc_or_of_precice_on_a_later_rank() {
    let sandbox = Sandbox::with("pressure-wave");
    let run = ["run", "case", "--ranks", "fluid=2"];
    let message = sandbox.fail(&run, &[SMALL[0], "fluid.solver.petsc='-jacobian_pc_type magic'"]);
    assert_mentions(&message, &["the fluid ended", "magic"]);

    let exports = sandbox.path("exports");
    let provided = "<provide-mesh name=\"Fluid-Mesh\" />";
    sandbox.edit(XML, provided, &format!("{provided}<export:vtu directory='{}' />", exports.display()));
    std::fs::create_dir_all(exports.join("Solid-Mesh-Fluid.dt3_1.vtu")).unwrap();
    assert_mentions(&sandbox.fail(&run, &SMALL), &["the fluid", "dt3_1.vtu"]);
    wait_until(|| processes(&sandbox).is_empty());
}

#[test]
fn an_option_that_petsc_has_not_used_is_named_by_the_run() {
    let set = [SMALL[0], "time.end=2e-4", "solid.solver.petsc='-misspelt'"];
    let sandbox = Sandbox::with("pressure-wave");
    let said = succeeded(sandbox.command(&["run", "case", "--ranks", "solid=2"], &set).output().unwrap());
    assert_mentions(&said, &["has not used its option -misspelt for the solid"]);
}

#[test]
fn killing_a_rank_or_the_run_ends_all_the_others() {
    for (victim, words) in [("fluid", &["the fluid ended"][..]), ("solid", &["the solid ended"]), ("run", &[])] {
        let sandbox = Sandbox::with("pressure-wave");
        let set = [SMALL[0], "time.end=1000", "output.vtu=false"];
        let mut run = start(&sandbox, &["run", "case", "--ranks", "fluid=2,solid=2"], &set);
        wait_for_rows(&sandbox, "case/results", 10, &mut run);
        kill(&sandbox, victim);
        let killed = Instant::now();
        assert_mentions(&message_of(run), words);
        wait_until(|| processes(&sandbox).is_empty());
        assert!(killed.elapsed() < Duration::from_secs(15), "{victim}");
    }
}

#[test]
fn what_ranks_cannot_do_is_refused() {
    let sandbox = Sandbox::with("pressure-wave");
    let fail = |more: &[&str]| sandbox.fail(&[&["run", "case", "--ranks", "fluid=2"], more].concat(), &SMALL[..1]);
    assert_mentions(&fail(&["--coupler", "embedded"]), &["one process"]);
    assert_mentions(&fail(&["--launcher", "no-such-launcher -x"]), &["`no-such-launcher`", "--launcher"]);
    sandbox.write("no-mpi.sh", "shift 2; exec \"$@\"");
    let launcher = format!("sh {}", shlex::try_quote(sandbox.path("no-mpi.sh").to_str().unwrap()).unwrap());
    assert_mentions(&fail(&["--launcher", &launcher]), &["2 ranks were started, but MPI finds 1"]);
    assert_mentions(&sandbox.fail(&["run", "case", "--ranks", "solid=9000"], &SMALL), &["too few for 9000 ranks"]);

    let stresses = flap();
    stresses.write(XML, Layout { data: [&["Stress"], &["Displacement"]], ..USUAL }.xml());
    let words = ["precice-config.xml:", "cannot write by a consistent mapping", "that reads the data"];
    assert_mentions(&stresses.fail(&["run", "case", "--ranks", "fluid=2"], &[]), &words);
    assert_mentions(&stresses.fail_on(2, &["fluid", FLUID], &[]), &words);
    assert!(!stresses.path("case/results").exists());
}

#[test]
fn a_fluid_with_dashpots_is_the_same_on_ranks_and_restarts_on_others() {
    let sandbox = pressure_wave_with_dashpots();
    let whole = [&DAMPED[..], &["time.end=0.006"]].concat();
    let expected = midpoint(&sandbox.run(&whole));
    let spread = run_on(&sandbox, "fluid=3", &[&DAMPED[..], &["time.end=0.003"]].concat());
    sandbox.succeed(&["run", "case", "--restart", "--out", "out-1", "--ranks", "fluid=2", "--set", "time.end=0.006"]);
    let gap = difference(&midpoint(&spread), &expected);
    assert!(gap < 1e-6, "{gap}");
}

#[test]
fn the_robin_neumann_scheme_is_the_same_on_ranks() {
    let sandbox = with_loads("balloon");
    let set = [SCHEME, "time.end=1", "coupling.tolerance=1e-6"];
    let [spread, serial] = [run_on(&sandbox, "fluid=3", &set), sandbox.run(&set)]
        .map(|results| results.column("probes/top.csv", "displacement_y"));
    assert!(difference(&spread, &serial) < 1e-5);
}

/// The script stands for each launcher, and only notes how it was started.
#[test]
fn open_mpi_5_and_slurm_get_their_own_settings() {
    let sandbox = Sandbox::with("pressure-wave");
    sandbox.external("bin", &format!("(echo \"$@\"; env) > '{}'; exit 1", sandbox.path("started").display()));
    let start = |launcher: &str| {
        std::fs::hard_link(sandbox.path("bin/run.sh"), sandbox.path(launcher)).unwrap();
        let mut run = sandbox.command(&["run", "case", "--ranks", "fluid=3", "--launcher", launcher], &SMALL);
        assert!(!run.env("SLURM_JOB_NUM_NODES", "8").output().unwrap().status.success());
        sandbox.read("started")
    };
    let variables =
        ["PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe", "PRTE_MCA_hwloc_default_binding_policy=none"];
    assert_mentions(&start("bin/mpirun"), &variables);
    assert!(start("bin/srun").starts_with("--exact --kill-on-bad-exit --nodes=1-3 -n 3 "));
}
