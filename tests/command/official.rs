//! `new --into`, on stand-ins for preCICE's tutorials that have their names of participants, meshes and data.
//! `precice/peers.rs` and `benchmarks/official.py` use the real ones.

use std::fs;

use crate::support::dirichlet_neumann::{Layout, USUAL};
use crate::support::{Sandbox, assert_mentions};

fn entries(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(sandbox.path(folder)).unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn checkout(name: &str, xml: &str) -> Sandbox {
    let sandbox = Sandbox::empty();
    fs::create_dir(sandbox.path(name)).unwrap();
    sandbox.write(&format!("{name}/precice-config.xml"), xml);
    sandbox
}

#[test]
fn it_adds_participants_that_pass_the_check_and_changes_nothing_else() {
    for (name, dimensions, roles) in [
        ("perpendicular-flap", 2, &["fluid", "solid"][..]),
        ("turek-hron-fsi3", 2, &["fluid", "solid"]),
        ("elastic-tube-3d", 3, &["fluid", "solid"]),
        ("quickstart", 2, &["fluid"]),
        ("breaking-dam-2d", 2, &["solid"]),
    ] {
        let xml = Layout { dimensions, ..USUAL }.xml();
        let sandbox = checkout(name, &xml);
        sandbox.succeed(&["new", name, "--into", "."]);
        let mut expected: Vec<String> = roles.iter().map(|role| format!("{role}-robin")).collect();
        expected.push("precice-config.xml".to_owned());
        expected.sort();
        assert_eq!(entries(&sandbox, name), expected);
        assert_eq!(sandbox.read(&format!("{name}/precice-config.xml")), xml);
        for role in roles {
            assert_mentions(
                &sandbox.succeed(&["check", &format!("{name}/{role}-robin/{role}.toml")]),
                &["ready to run"],
            );
        }
        assert_mentions(&sandbox.fail(&["new", name, "--into", name], &[]), &["exists already"]);
    }
}

#[test]
fn it_refuses_a_folder_that_is_not_that_tutorial() {
    let sandbox = checkout("quickstart", &USUAL.xml());
    fs::create_dir(sandbox.path("mine")).unwrap();
    sandbox.write("mine/precice-config.xml", USUAL.xml());
    for (arguments, words) in [
        (&["perpendicular-flap", "--into", "quickstart"][..], "is the tutorial quickstart"),
        (&["perpendicular-flap", "--into", "."], "has no precice-config.xml"),
        (&["multiple-perpendicular-flaps", "--into", "mine"], "has no participant Solid-Upstream"),
        (&["quikstart", "--into", "."], "did you mean `quickstart`?"),
        (&["quickstart"], "add --into"),
    ] {
        assert_mentions(&sandbox.fail(&[&["new"], arguments].concat(), &[]), &[words]);
    }
    assert_eq!([entries(&sandbox, "quickstart"), entries(&sandbox, "mine")], [["precice-config.xml"]; 2]);
}
