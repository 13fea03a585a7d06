//! Ordinary files give the result of clean ones, and ambiguous or huge input is refused by its cause.

use std::fmt::Write;
use std::process::Command;

use crate::support::alone::{CHANNEL, sandbox};
use crate::support::{BINARY, SMALL, Sandbox, assert_mentions, assert_near};

const INPUTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/inputs");

/// A plug flow whose rate is the waveform in `q.csv`.
fn plug_flow() -> Sandbox {
    let settings = "density = 3\nviscosity = 0.5\ntime = { window = 0.1, end = 0.4 }\n\
        waveforms.q = { file = 'q.csv', interpolation = 'linear' }\n\
        [boundary]\nbottom.symmetry = true\ntop.symmetry = true\nleft.flow_rate = 'q'\nright.pressure = 0";
    sandbox("fluid", CHANNEL, settings)
}

fn assert_flow_of_clean_file(sandbox: &Sandbox, set: &[&str]) {
    let flows = sandbox.solve(&["fluid"], set).column("flows/right.csv", "outflow");
    flows.into_iter().zip([2.0, 3.0, 4.0, 5.0]).for_each(|(flow, expected)| assert_near(flow, expected, 1e-6));
}

#[test]
fn waveforms_from_other_programs_mean_the_same_as_a_clean_one() {
    let sandbox = plug_flow();
    for file in [
        "clean.csv",
        "pandas.csv",
        "r.csv",
        "frames.csv",
        "notes.csv",
        "title-row.csv",
        "units.txt",
        "simvascular.flow",
    ] {
        let text = std::fs::read_to_string(format!("{INPUTS}/{file}")).unwrap();
        let german = text.replace(',', ";").replace('.', ",").replace('\n', "\r\n");
        let wide: Vec<u8> =
            format!("\u{feff}{}", text.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.as_bytes(), german.as_bytes(), &wide] {
            sandbox.write("q.csv", bytes);
            assert_flow_of_clean_file(&sandbox, &[]);
        }
        if text.contains("flow") {
            assert_flow_of_clean_file(&sandbox, &["fluid.waveforms.q.column=flow"]);
        }
    }
    for text in [
        "\"time\" \"flow\"\n\"1\" 0 1\n\"2\" 0.2 3\n\"3\" 0.4 5\n",
        "elapsed time,flow_t\n0,1\n0.2,3\n0.4,5\n",
        "flow,Time [s]\n1,0\n3,0.2\n5,0.4\n",
        "phase,t_s,flow\nrise,0,1\n\"peak, early\",0.2,3\nfall,0.4,5\n",
        "time step,time,flow\n0,0,1\n1,0.2,3\n2,0.4,5\n",
        ",0\n0,1\n0.2,3\n0.4,5\n",
        ",flow\n0,1\n0.2,3\n0.4,5\n",
        "time flow note\n0 1 start of beat 1\n0.2 3\n0.4 5\n",
    ] {
        sandbox.write("q.csv", text);
        assert_flow_of_clean_file(&sandbox, &[]);
    }
}

#[test]
fn an_index_is_never_taken_for_the_time() {
    let sandbox = plug_flow();
    for (text, choices) in
        [("frame,flow\n1,1\n2,3\n3,5\n", "`frame`"), ("k,when,flow\n0,0,1\n1,0.2,3\n2,0.4,5\n", "`k`, `when`")]
    {
        sandbox.write("q.csv", text);
        assert_mentions(&sandbox.fail(&["fluid"], &["fluid.waveforms.q.column=flow"]), &["`time_column`", choices]);
    }
    assert_flow_of_clean_file(&sandbox, &["fluid.waveforms.q.column=flow", "fluid.waveforms.q.time_column=when"]);
    let scaled = ["fluid.waveforms.q.column=flow", "fluid.waveforms.q.time_scale=0.2"];
    assert_mentions(&sandbox.fail(&["fluid"], &scaled), &["`time_column`"]);
    sandbox.write("q.csv", "frame,flow\n0,1\n1,3\n2,5\n");
    assert_flow_of_clean_file(&sandbox, &scaled);
}

/// The flow through the fluid of a mesh in `tests/inputs`, which is a channel of 6 by 0.5.
fn channel(mesh: &str) -> Sandbox {
    let sandbox = Sandbox::empty();
    let settings = "density = 1\nviscosity = 1\ntime.steady = true\n[boundary]\naxis.no_slip = true\ninterface.no_slip = true\n\
        inlet = { pressure = 576, velocity_y = 0 }\noutlet = { pressure = 0, velocity_y = 0 }\n[mesh]\n";
    sandbox.write("fluid.toml", settings.to_owned() + &mesh.replace("INPUTS", INPUTS));
    sandbox
}

#[test]
fn ordinary_mesh_files_give_poiseuilles_flow() {
    let numbered =
        "names = { inlet = 1, outlet = 2, axis = 3 }\nregion = 11\nmarkers = 'INPUTS/two-markers-facets.xdmf'";
    for mesh in [
        "file = 'INPUTS/parametric.msh'",
        "file = 'INPUTS/parametric.msh'\nrefinement = 2",
        &format!("file = 'INPUTS/two-markers.xdmf'\n{numbered}"),
        &format!("file = 'INPUTS/fibres.xdmf'\n{numbered}"),
        "file = 'INPUTS/fibres.xdmf'\nregion = 11\n\
         select = { inlet = 'nx < -0.9', outlet = 'x > 5.9 && nx > 0', axis = 'y < 1e-9' }",
    ] {
        assert_near(channel(mesh).solve(&["fluid"], &[]).last("flows/outlet.csv", "outflow"), 1.0, 1e-6);
    }
    assert_mentions(&channel("file = 'INPUTS/save-all.msh'").fail(&["fluid"], &[]), &["Mesh.SaveAll"]);
    let quoted = format!("mesh.file='{INPUTS}/parametric.msh'");
    channel("file = 'none'").solve(&["fluid"], &[&quoted]);
}

#[test]
fn check_lists_selected_found_and_remaining_boundaries() {
    let sandbox =
        channel("file = 'INPUTS/fibres.xdmf'\nregion = 11\nselect = { inlet = 'nx < -0.9', outlet = 'nx > 0.9' }");
    sandbox.edit("fluid.toml", "axis", "rest");
    let shown = sandbox.succeed(&["check", "fluid.toml"]);
    let rows = [
        ("inlet", "5.000e-1, centre (0.0, 0.25)"),
        ("interface", "6.000e0, centre (3.0, 0.5)"),
        ("rest", "6.000e0, centre (3.0, 0.0)"),
    ];
    for (name, measures) in rows {
        assert!(shown.lines().any(|line| line.trim().starts_with(name) && line.contains(measures)), "{shown}");
    }
    for (change, words) in [
        ("mesh.select.inlet='x < 0'", "holds on no facet"),
        ("mesh.select.inlet='x - 1'", "neither true nor false"),
        ("mesh.select.inlet='x == 0'", "abs(x - 1) < 1e-6"),
        ("fluid.boundary.rest=", "or add [boundary.rest]"),
    ] {
        assert_mentions(&sandbox.fail(&["check", "fluid.toml"], &[change]), &[words]);
    }
}

/// Two unit squares as Gmsh writes them to a deck, with a set for each piece and for each group.
const SQUARES: &str = "*NODE\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n5,1,2\n6,0,2\n*ELEMENT,type=T3D2,ELSET=Line1\n1,1,4\n\
    *ELEMENT,type=T3D2,ELSET=Line2\n2,2,3\n*ELEMENT,type=T3D2,ELSET=wall\n3,1,2\n*ELEMENT,type=T3D2,ELSET=clamp\n4,5,6\n\
    *ELEMENT,type=CPS4,ELSET=Surface1\n5,1,2,3,4\n*ELEMENT,type=CPS4,ELSET=Surface2\n6,4,3,5,6\n\
    *ELSET,ELSET=inlet\n1\n*ELSET,ELSET=outlet\n2\n*ELSET,ELSET=fluid\n5\n*ELSET,ELSET=solid\n6\n*ELSET,ELSET=Eall\n5,6\n";

#[test]
fn a_starter_case_takes_the_users_sets_of_a_deck() {
    let sandbox = Sandbox::empty();
    sandbox.write("squares.inp", SQUARES);
    let shown = sandbox.succeed(&["new", "--mesh", "squares.inp", "own"]);
    assert_mentions(
        &shown,
        &["solid is `solid`, with the interface `interface`", "`inlet` is an inlet", "`clamp` is clamped"],
    );
    sandbox.succeed(&["check", "own"]);
}

#[test]
fn unmerged_nodes_are_not_taken_for_a_wall() {
    let sandbox = Sandbox::empty();
    sandbox.write("squares.inp", SQUARES.replace("6,4,3,5,6", "6,7,8,5,6") + "*NODE\n7,0,1\n8,1,1\n");
    let settings = "density = 1\nviscosity = 1\ntime.steady = true\nmesh = { file = 'squares.inp', region = 'Eall' }\n[boundary]\n\
        inlet.pressure = 1\noutlet.pressure = 0\nwall.no_slip = true\nclamp.no_slip = true\nrest.no_slip = true";
    sandbox.write("fluid.toml", settings);
    assert_mentions(&sandbox.fail(&["fluid"], &[]), &["at (0.5, 1.0) touch without sharing their nodes"]);
}

#[test]
fn a_long_chain_of_definitions_is_evaluated() {
    let sandbox = plug_flow();
    sandbox.write("q.csv", "0,0\n0.4,4\n");
    let mut chain = "\n[define]\nd0 = 'q'\n".to_owned();
    (1..=4000).for_each(|index| writeln!(chain, "d{index} = 'd{} + 1 / 4000'", index - 1).unwrap());
    sandbox.write("fluid.toml", sandbox.read("fluid.toml").replace("flow_rate = 'q'", "flow_rate = 'd4000'") + &chain);
    assert_flow_of_clean_file(&sandbox, &[]);
    assert_mentions(&sandbox.fail(&["fluid"], &["define.d0=d3999"]), &["is defined by itself"]);
}

/// The message of a command that fails with 1 GB of address space.
#[cfg(target_os = "linux")]
fn fail_in_little_memory(sandbox: &Sandbox, arguments: &str) -> String {
    let script = format!("ulimit -v 1000000; exec \"$0\" {arguments}");
    let output = Command::new("sh").args(["-c", &script, BINARY]).current_dir(sandbox.path(".")).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(1) && message.starts_with("error: "), "{arguments}: {message}");
    message
}

#[test]
#[cfg(target_os = "linux")]
fn what_is_too_large_is_refused() {
    let tube = Sandbox::with("elastic-tube-3d");
    for (arguments, words) in [
        ("--set mesh.refinement=100", "the limit is"),
        ("--set mesh.refinement=8", "GB are available"),
        ("--set mesh.refinement=2.5", "memory"),
        ("--set mesh.refinement=1.6 --set solver.method=direct", "memory"),
    ] {
        assert_mentions(&fail_in_little_memory(&tube, &format!("run case --threads 2 {arguments}")), &[words]);
    }
    assert_mentions(
        &Sandbox::with("pressure-wave").fail(&["run", "case", "--threads", "5000"], &SMALL),
        &["far more than"],
    );
}
