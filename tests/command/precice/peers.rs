//! Runs with other codes, which must be installed. `--ignored` runs them, with these variables:
//!
//! | | |
//! |---|---|
//! | `PRECICE_TUTORIALS` | a checkout of github.com/precice/tutorials at v202404.0 |
//! | `FENICS_PYTHON` | a Python with FEniCS, fenicsprecice and Nutils, and `precice-cli` beside it |
//! | `PATH` | holds `ccx_preCICE` |

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{GEOMETRY, Results, SOLID, Sandbox, XML, assert_near, difference, largest, setting, succeeded};

/// The tutorial `ours`, with the XML and the participants of preCICE's tutorial `official`.
fn mixed(ours: &str, official: &str) -> Sandbox {
    let sandbox = Sandbox::with(ours);
    let all = setting("PRECICE_TUTORIALS");
    for (from, to) in [(all.join(official).join("."), "case"), (all.join("tools"), ".")] {
        succeeded(Command::new("cp").arg("-R").arg(from).arg(sandbox.path(to)).output().unwrap());
    }
    // Their own scripts would install packages, and cannot bear a space in a path.
    let deck = if official == "perpendicular-flap" { "flap" } else { "tube" };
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
    let sandbox = mixed("perpendicular-flap", "perpendicular-flap");
    // The linear elements of the Nutils solid are too stiff.
    for (run, (solid, share)) in
        [("solid-robin", 0.04), ("solid-fenics", 0.04), ("solid-calculix", 0.04), ("solid-nutils", 0.2)]
            .into_iter()
            .enumerate()
    {
        sandbox.solve(&["run", "case", "--solid", solid], &[]);
        let tip = flap_tip(&sandbox, &format!("{}case/{solid}", if run == 0 { "out-0/" } else { "" }));
        println!("{solid}: first peak {:.4}", largest(&tip[..150]));
        assert_eq!(tip.len(), 500);
        assert_near(largest(&tip[..150]), 0.197, share);
    }
}

#[test]
#[ignore = "needs other codes"]
fn under_the_fake_fluid_our_solid_follows_the_fenics_one() {
    let sandbox = mixed("perpendicular-flap", "perpendicular-flap");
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
    let sandbox = mixed("turek-hron-fsi3", "turek-hron-fsi3");
    let converged = Sandbox::with("turek-hron-fsi3").run(&[&set[..], &["coupling.tolerance=1e-5"]].concat());
    let results = sandbox.run(&set);
    for (file, title) in [("probes/tip.csv", "displacement_x"), ("forces/obstacle.csv", "drag")] {
        assert_near(results.last(file, title), converged.last(file, title), 0.02);
    }
}

#[test]
#[ignore = "needs other codes"]
fn the_official_tube_runs_with_our_solid_and_with_calculix() {
    // CalculiX takes seconds for each solve, so this stops at a fifth of the run.
    let sandbox = mixed("elastic-tube-3d", "elastic-tube-3d");
    let set =
        ["mesh.refinement=0.6", "time.integrator=bdf2", "time.end=2e-3", "fluid.probes.wall.at=[0, 0.005, 0.005]"];
    let bulge = |results: Results| largest(&results.column("probes/wall.csv", "displacement_y"));
    let ours = bulge(sandbox.run(&set));
    let theirs = bulge(sandbox.solve(&["run", "case", "--solid", "solid-calculix"], &set));
    println!("tube: {ours:.3e} with our solid, {theirs:.3e} with CalculiX");
    assert_near(ours, theirs, 0.05);
}

#[test]
#[ignore = "needs other codes"]
fn our_fluid_couples_to_two_solids_under_the_official_multi_scheme() {
    let sandbox = mixed("perpendicular-flap", "multiple-perpendicular-flaps");
    let flap = |name: &str, x: f64| {
        let [a, b] = [x - 0.05, x + 0.05];
        format!(
            "[[region]]\nname = 'of-{name}'\ninside = [{x}, 0.5]\n[[curve]]\nname = 'clamp'\npoints = [[{a}, 0], [{b}, 0]]\nsize = 0.05\n\
             [[curve]]\nname = '{name}'\npoints = [[{a}, 0], [{a}, 1], [{b}, 1], [{b}, 0]]\nsize = 0.05\n"
        )
    };
    let curve = |name: &str, points: &str| format!("[[curve]]\nname = '{name}'\npoints = [{points}]\nsize = 0.3\n");
    let walls = ["[-3, 0], [-1.05, 0]", "[-0.95, 0], [0.95, 0]", "[1.05, 0], [3, 0]", "[-3, 4], [3, 4]"]
        .map(|points| curve("wall", points));
    let ends = curve("inlet", "[-3, 0], [-3, 4]") + &curve("outlet", "[3, 0], [3, 4]");
    sandbox.write(
        GEOMETRY,
        format!(
            "[[region]]\nname = 'fluid'\ninside = [0, 3]\n{}{}{}{ends}",
            flap("Upstream", -1.0),
            flap("Downstream", 1.0),
            walls.concat()
        ),
    );
    for name in ["Upstream", "Downstream"] {
        let settings = sandbox
            .read(SOLID)
            .replace("\"../geometry.toml\"", &format!("{:?}\nregion = 'of-{name}'", sandbox.path(GEOMETRY)));
        let settings = settings
            .replace("interface = \"interface\"", &format!("interface = '{name}'\nparticipant = 'Solid-{name}'"));
        sandbox.external(&format!("case/{name}"), "exec \"$ROBIN_FSI\" solid");
        sandbox.write(
            &format!("case/{name}/solid.toml"),
            settings.replace("[0, 1]", if name == "Upstream" { "[-1, 1]" } else { "[1, 1]" }),
        );
    }
    let interface = |mesh: String, name: &str| format!(r#"{{ "mesh_name": "{mesh}", "patches": ["{name}"] }}"#);
    let interfaces = ["Upstream", "Downstream"]
        .map(|name| ["Nodes", "Centers"].map(|kind| interface(format!("Fluid-{name}-Mesh-{kind}"), name)));
    sandbox.edit(
        "case/fluid-robin/precice-adapter-config.json",
        &interface("Fluid-Mesh".into(), "interface"),
        &interfaces.concat().join(","),
    );
    let results = sandbox
        .solve(&["run", "case", "--solid", "Upstream", "--solid", "Downstream"], &["time.end=1", "fluid.forces="]);
    let [first, second] = [results, sandbox.results("out-0/case/Downstream/results")]
        .map(|r| largest(&r.column("probes/tip.csv", "displacement_x")));
    assert!((0.15..0.22).contains(&first) && (0.3 * first..0.9 * first).contains(&second), "{first} {second}");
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
        precice_config::Config::parse("", &std::fs::read_to_string(path).unwrap()).unwrap();
        let output = sandbox.command(&["check", path.parent().unwrap().to_str().unwrap()], &[]).output().unwrap();
        let words = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(
            words.contains("can play it") || words.contains("can play none") && words.contains("help: "),
            "{words}"
        );
        playable += usize::from(output.status.success());
    }
    println!("{playable} of {} official configurations have a part for us", all.len());
    assert!(playable >= 5);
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
