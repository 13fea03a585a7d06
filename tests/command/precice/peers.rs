//! Runs with other codes, which must be installed. `--ignored` runs them, with these variables:
//!
//! | | |
//! |---|---|
//! | `PRECICE_TUTORIALS` | a checkout of github.com/precice/tutorials at v202404.0, with the quickstart's solid built |
//! | `FENICS_PYTHON` | a Python with FEniCS, fenicsprecice and Nutils, and `precice-cli` beside it |
//! | `PATH` | holds `ccx_preCICE` |

use std::path::{Path, PathBuf};
use std::process::Command;

use super::robin_neumann::{SCHEME, with_loads};
use crate::study::{cells, study};
use crate::support::calculix::{add_balloon, balloon_area};
use crate::support::{Results, Sandbox, XML, assert_mentions, assert_near, difference, largest, setting, succeeded};

/// preCICE's tutorial `name` in the folder `case`, with robin-fsi's participants added.
fn official(name: &str) -> Sandbox {
    let sandbox = Sandbox::empty();
    let all = setting("PRECICE_TUTORIALS");
    for (from, to) in [(all.join(name), "case"), (all.join("tools"), ".")] {
        succeeded(Command::new("cp").arg("-R").arg(from).arg(sandbox.path(to)).output().unwrap());
    }
    sandbox.succeed(&["new", name, "--into", "case"]);
    // Their own scripts would install packages, and cannot bear a space in a path.
    let deck = if name == "perpendicular-flap" { "flap" } else { "tube" };
    sandbox.external("case/solid-calculix", &format!("exec ccx_preCICE -i {deck} -precice-participant Solid"));
    for (folder, script) in
        [("solid-fenics", "solid.py"), ("solid-nutils", "solid.py richoutput=no"), ("fluid-fake", "fake.py")]
    {
        sandbox.external(&format!("case/{folder}"), &format!("exec \"$FENICS_PYTHON\" {script}"));
    }
    sandbox
}

/// A column of a watch point's log, without the initial row.
fn watched(sandbox: &Sandbox, log: &str, title: &str) -> Vec<f64> {
    let text = sandbox.read(log);
    let mut rows = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()).filter(|row| !row.is_empty());
    let index = rows.next().unwrap().iter().position(|&cell| cell == title).unwrap();
    rows.skip(1).map(|row| row[index].parse().unwrap()).collect()
}

fn flap_tip(sandbox: &Sandbox, folder: &str) -> Vec<f64> {
    watched(sandbox, &format!("{folder}/precice-Solid-watchpoint-Flap-Tip.log"), "Displacement0")
}

#[test]
#[ignore = "needs other codes"]
fn our_fluid_bends_the_official_flaps_and_our_own() {
    let sandbox = official("perpendicular-flap");
    // These are the first peaks with the tutorial's OpenFOAM. The linear elements of the Nutils solid are too stiff.
    for (solid, peak) in
        [("solid-robin", 0.2036), ("solid-fenics", 0.1986), ("solid-calculix", 0.1983), ("solid-nutils", 0.1686)]
    {
        let results = sandbox.solve(&["run", "case", "--fluid", "fluid-robin", "--solid", solid], &["time.end=0.9"]);
        assert_near(largest(&results.column("watch-points/Flap-Tip.csv", "Displacement_x")), peak, 0.04);
    }
}

#[test]
#[ignore = "needs other codes"]
fn a_study_compares_accelerations_on_the_official_flap_with_calculix() {
    let sandbox = official("perpendicular-flap");
    let vary = ["coupling.acceleration=constant,aitken,IQN-ILS", "coupling.scheme=serial-implicit,parallel-implicit"];
    study(&sandbox, &["--solid", "solid-calculix", "--vary", vary[0], "--vary", vary[1]], &["time.end=0.2"]);
    assert_eq!(cells(&sandbox, "unconverged_windows"), ["0"; 6]);
    for difference in &cells(&sandbox, "Flap-Tip.Displacement")[..4] {
        assert!(difference.parse::<f64>().unwrap() < 0.05, "{difference}");
    }
    let figure = sandbox.read("case/results-study/histories.svg");
    assert_mentions(&figure, &["iterations per window", "Flap-Tip: Displacement_x"]);
}

#[test]
#[ignore = "needs other codes"]
fn the_balloon_keeps_its_inflow_with_an_unmodified_calculix() {
    let sandbox = with_loads("balloon");
    add_balloon(&sandbox);
    // With this refinement, the fluid's nodes are not those of the solid.
    let set = [SCHEME, "time.integrator=bdf2", "mesh.refinement=1.3", "coupling.mapping=rbf-global-direct"];
    let results = sandbox.solve(&["run", "case", "--solid", "solid-calculix"], &set);
    let kept = (balloon_area(&sandbox.read("out-0/case/solid-calculix/balloon.frd")) - 9.0) / (2.0 / 3.0 * 9.5);
    println!("balloon: {kept:.5} of the inflow is kept, with {:.2} solves a window", results.solves_per_window());
    assert_near(kept, 1.0, 0.01);
    assert!(!results.verdict().contains("warning"), "{}", results.verdict());
}

#[test]
#[ignore = "needs other codes"]
fn the_robin_neumann_scheme_converges_below_the_noise_of_the_flaps_mapping() {
    let set = [SCHEME, "coupling.tolerance=1e-4", "time.end=0.03"];
    let results = official("perpendicular-flap").solve(&["run", "case", "--solid", "solid-calculix"], &set);
    assert_eq!(results.column("iterations.csv", "converged"), [1.0; 3]);
}

#[test]
#[ignore = "needs other codes"]
fn the_quickstarts_rigid_body_couples_but_cannot_serve_the_robin_neumann_scheme() {
    let sandbox = official("quickstart");
    sandbox.external("case/solid-cpp", "exec ./rigid_body_solver");
    let run = ["run", "case", "--solid", "solid-cpp"];
    assert_eq!(sandbox.solve(&run, &["time.end=0.1"]).summary()["windows"], 4);
    assert_mentions(&sandbox.fail(&run, &[SCHEME, "time.end=0.1"]), &["the same motion for every load"]);
}

#[test]
#[ignore = "needs other codes"]
fn under_the_fake_fluid_our_solid_follows_the_fenics_one() {
    let sandbox = official("perpendicular-flap");
    let [ours, theirs] = ["solid-robin", "solid-fenics"].map(|solid| {
        let mut fake = Command::new("./run.sh")
            .current_dir(sandbox.path("case/fluid-fake"))
            .stdout(std::process::Stdio::null())
            .spawn()
            .unwrap();
        let mut script = Command::new("./run.sh");
        succeeded(
            script
                .current_dir(sandbox.path(&format!("case/{solid}")))
                .env("ROBIN_FSI", crate::support::BINARY)
                .output()
                .unwrap(),
        );
        assert!(fake.wait().unwrap().success());
        flap_tip(&sandbox, &format!("case/{solid}"))
    });
    let gap = largest(&ours.iter().zip(&theirs).map(|(a, b)| a - b).collect::<Vec<_>>()) / largest(&theirs);
    println!("fake fluid: {gap:.4} of the peak");
    assert!(ours.len() == 500 && gap < 0.03);
}

#[test]
#[ignore = "needs other codes"]
fn our_pair_runs_under_the_official_fsi3() {
    let set = ["time.end=0.3", "output.vtu=false"];
    let sandbox = official("turek-hron-fsi3");
    let converged = Sandbox::with("turek-hron-fsi3").run(&[&set[..], &["coupling.tolerance=1e-5"]].concat());
    let results = sandbox.run(&set);
    for (file, title) in [("probes/tip.csv", "displacement_x"), ("forces/obstacle.csv", "drag")] {
        assert_near(results.last(file, title), converged.last(file, title), 0.02);
    }
}

#[test]
#[ignore = "needs other codes"]
fn the_official_tube_runs_with_our_solid_and_with_calculix() {
    // CalculiX takes seconds for each solve, so this stops at a tenth of the run. Both solids meet the same coarse fluid.
    // Our solid is refined until it has the mesh's error well below the bound. CalculiX's unstructured mesh bulges
    // unevenly, by 4 %, so the bulge is a mean around the tube.
    let sandbox = official("elastic-tube-3d");
    let probes = [("north", "0, 0.005"), ("south", "0, -0.005"), ("east", "0.005, 0"), ("west", "-0.005, 0")];
    let places = probes.map(|(name, place)| format!("fluid.probes.{name}.at=[{place}, 0.005]"));
    let set = [&["fluid.mesh.refinement=0.6", "time.end=1e-3"], &places.each_ref().map(String::as_str)[..]].concat();
    let bulge = |results: Results| {
        let along = |name, axis| results.last(&format!("probes/{name}.csv"), &format!("displacement_{axis}"));
        (along("north", "y") - along("south", "y") + along("east", "x") - along("west", "x")) / 4.0
    };
    let ours = ["0.6", "1", "1.5"]
        .map(|factor| bulge(sandbox.run(&[&set[..], &[&format!("solid.mesh.refinement={factor}")]].concat())));
    let theirs = bulge(sandbox.solve(&["run", "case", "--solid", "solid-calculix"], &set));
    println!("tube: {ours:?} with our solid, {theirs:.3e} with CalculiX");
    assert!(ours.is_sorted_by(|coarse, fine| (fine - theirs).abs() < (coarse - theirs).abs()));
    assert_near(ours[2], theirs, 0.05);
}

#[test]
#[ignore = "needs other codes"]
fn our_pair_survives_the_first_trials_of_the_official_tube_on_coarse_and_fine_meshes() {
    let sandbox = official("elastic-tube-3d");
    for refinement in ["mesh.refinement=0.6", "mesh.refinement=1.2"] {
        let results = sandbox.run(&[refinement, "time.end=3e-4"]);
        assert_eq!(results.column("iterations.csv", "converged"), [1.0; 3]);
    }
}

#[test]
#[ignore = "needs other codes"]
fn our_fluid_couples_to_two_solids_under_the_official_multi_scheme() {
    let sandbox = official("multiple-perpendicular-flaps");
    let solids = ["--solid", "solid-upstream-robin", "--solid", "solid-downstream-robin"];
    let results = sandbox.solve(&[&["run", "case"], &solids[..]].concat(), &["time.end=1"]);
    let tip = results.column("watch-points/Solid-Upstream-Flap-Tip.csv", "Displacement-Upstream_x");
    println!("two flaps: {:.5}", largest(&tip));
    // This is the peak of the tutorial's OpenFOAM with robin-fsi's solids.
    assert_near(largest(&tip), 0.0408, 0.05);
}

fn wall(results: &Results) -> Vec<f64> {
    results.column("lines/wall.csv", "displacement_y")
}

#[test]
#[ignore = "needs other codes"]
fn stock_calculix_converges_to_our_solid_and_stays_bounded_when_light() {
    let sandbox = Sandbox::with("pressure-wave");
    let run = ["run", "case", "--solid", "solid-calculix"];
    let set = ["mesh.refinement=0.5", "time.end=0.004", "time.integrator=bdf2"];
    let converged = wall(
        &sandbox.run(&[&set[..], &["solid.material=linear", "time.window=1e-5", "coupling.tolerance=1e-4"]].concat()),
    );
    let errors = ["time.window=5e-5", "time.window=2.5e-5", "time.window=1.25e-5"]
        .map(|window| difference(&wall(&sandbox.solve(&run, &[&set[..], &[window]].concat())), &converged));
    println!("stock CalculiX: {errors:.4?}");
    assert!(errors.windows(2).all(|pair| pair[0] / pair[1] > 1.75));

    sandbox.edit("case/solid-calculix/wall.inp", "\n1.1\n", "\n0.0011\n");
    let light = wall(&sandbox.solve(&run, &[set[0], "time.end=0.036"]));
    println!("light: {:.4} early, {:.4} late", largest(&light[..903]), largest(&light[light.len() - 903..]));
    assert!((0.005..0.05).contains(&largest(&light[..903])) && largest(&light[903..]) < largest(&light[..903]));

    sandbox.write("case/solid-calculix/dashpots.inp", "**\n");
    for (old, new) in [("\n0.0011\n", "\n0.001\n"), ("\n0.001\n", "\n1.1\n")] {
        sandbox.edit("case/solid-calculix/wall.inp", old, new);
        let message = sandbox.fail(&run, &set[..1]);
        println!("{}", message.lines().next().unwrap());
        assert!(message.contains("as if it had no dashpots"));
    }
    assert!(sandbox.fail(&run, &[set[0], "coupling.dashpots="]).contains("coupling diverges"));
}

#[test]
#[ignore = "needs other codes"]
fn the_fenics_template_gives_our_solids_answer() {
    let sandbox = Sandbox::with("pressure-wave");
    let set = ["mesh.refinement=0.5", "time.end=0.004", "coupling.corrections=1"];
    let gap =
        difference(&wall(&sandbox.solve(&["run", "case", "--solid", "solid-fenics"], &set)), &wall(&sandbox.run(&set)));
    assert!(gap < 1e-5, "{gap}");
}

fn configurations(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    entries
        .flat_map(|path| if path.ends_with("precice-config.xml") { vec![path] } else { configurations(&path) })
        .collect()
}

#[test]
#[ignore = "needs other codes"]
fn every_official_configuration_is_read_and_judged() {
    let sandbox = Sandbox::empty();
    let all = configurations(&setting("PRECICE_TUTORIALS"));
    let mut playable = 0;
    for path in &all {
        let text = std::fs::read_to_string(path).unwrap();
        precice_config::Config::parse(&path.display().to_string(), &text).and_then(|config| config.validate()).unwrap();
        let output = sandbox.command(&["check", path.parent().unwrap().to_str().unwrap()], &[]).output().unwrap();
        let words = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(
            words.contains("can play it") || words.contains("can play none") && words.contains("help: "),
            "{words}"
        );
        playable += usize::from(output.status.success());
    }
    println!("{playable} of {} official configurations have a part for us", all.len());
    assert!(playable >= 6);
    for name in ["volume-coupled-flow", "channel-transport", "oscillator-overlap"] {
        let folder = setting("PRECICE_TUTORIALS").join(name);
        assert_mentions(&sandbox.fail(&["check", folder.to_str().unwrap()], &[]), &["can play none"]);
    }
}

#[test]
#[ignore = "needs other codes"]
fn our_configurations_pass_precice_cli() {
    for path in configurations(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tutorials")) {
        let sandbox = Sandbox::with("pressure-wave");
        std::fs::copy(&path, sandbox.path(XML)).unwrap();
        for action in ["format", "check"] {
            let mut command = Command::new(setting("FENICS_PYTHON").with_file_name("precice-cli"));
            succeeded(command.args(["config", action]).arg(sandbox.path(XML)).output().unwrap());
        }
        assert_eq!(sandbox.read(XML), std::fs::read_to_string(path).unwrap());
    }
}
