//! The `dashpots` command, and the fluid's checks of its tables.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{SMALL, Sandbox, assert_mentions, assert_near, column};

const TABLE: &str = "case/solid-calculix/dashpots.csv";
const CHECK: [&str; 4] = ["check", "case", "--solid", "solid-calculix"];

/// A quadratic tetrahedron whose face z = 0 has the area 3, and a wedge and a brick whose faces there have 0.5 and 2.
const DECK: &str = "** é\r\n*Node, nset=Nall\n1,0,0,0\n2,2.D0,0,0\n3,,3\n4,0,0,1\n5,1,0,0\n6,1,1.5,0\n7,0,1.5,0\n8,0,0,.5\n\
    9,1,0,.5\n10,0,1.5,.5\n11,5,0,0\n12,6,0,0\n13,5,1,0\n14,5,0,1\n15,6,0,1\n16,5,1,1\n17,3,0,0\n18,3,1,0\n19,3,0,1\n20,3,1,1\n\
    *Element, type=C3D10\n1, 1,2,3,4,5,6,\n7,8,9,10\n*ELEMENT,TYPE=C3D6\n2,11,12,13,14,15,16\n\
    *ELEMENT,TYPE=C3D8R\n7,17,11,13,18,19,14,16,20\n*ELEMENT,TYPE=SPRING1\n40,4\n\
    *NSET, NSET=some, GENERATE\n11, 13\n*NSET, NSET=Nwet\n1,2,3,5,6,7,\nsome,17,18\n*NODE FILE\nU\n";

#[test]
fn the_tutorials_dashpots_are_what_the_command_writes() {
    let sandbox = Sandbox::with("pressure-wave");
    let command = ["dashpots", "case/solid-calculix/wall.inp", "interface", "--robin", "500", "--plane"];
    assert_mentions(&sandbox.fail(&command, &[]), &["exists already", "--overwrite"]);
    sandbox.succeed(&[&command[..], &["--out", "new"]].concat());
    for file in ["dashpots.inp", "dashpots.csv", "dashpots-faces.csv"] {
        assert_eq!(sandbox.read(&format!("new/{file}")), sandbox.read(&format!("case/solid-calculix/{file}")));
    }
    assert_near(column(&sandbox.path(TABLE), "coefficient").iter().sum(), 500.0 * 6.0 * 0.1, 1e-9);
}

#[test]
fn each_kind_of_face_shares_its_area_among_its_nodes() {
    let sandbox = Sandbox::empty();
    sandbox.write("mesh.inp", DECK);
    sandbox.succeed(&["dashpots", "mesh.inp", "wet", "--robin", "2"]);
    let expected = [0.25, 0.25, 0.25, 0.75, 0.75, 0.75, 2.0 / 3.0, 1.0 / 6.0, 2.0 / 3.0, 0.5, 0.5];
    let areas = column(&sandbox.path("dashpots.csv"), "area");
    assert_eq!(areas.len(), expected.len());
    areas.iter().zip(expected).for_each(|(&area, expected)| assert_near(area, expected, 1e-9));
    assert_mentions(&sandbox.read("dashpots.inp"), &["\n41,1,21\n", "\n73,18,53\n", "\n\n1.5e0\n"]);
}

#[test]
fn faults_of_the_input_file_are_named() {
    let sandbox = Sandbox::empty();
    for (old, new, words) in [
        ("2.D0", "two", "mesh.inp:4: `two` is no coordinate"),
        ("7,8,9,10\n", "", "lacks nodes"),
        ("NSET=Nwet", "NSET=Wett", "did you mean `WETT`?"),
        ("some,17,18", "some,17,18,99", "no node 99"),
        ("some,17,18", "some,17", "node 17 of `wet` is on no face"),
        ("*NODE FILE", "*INCLUDE, INPUT=mesh.inp", "over 200 files"),
    ] {
        sandbox.write("mesh.inp", DECK.replace(old, new));
        assert_mentions(&sandbox.fail(&["dashpots", "mesh.inp", "wet", "--robin", "2"], &[]), &["mesh.inp", words]);
    }
    assert!(!sandbox.path("dashpots.csv").exists());
}

#[test]
fn the_fluid_refuses_dashpots_that_do_not_fit() {
    let sandbox = Sandbox::with("pressure-wave");
    assert_mentions(&sandbox.succeed(&CHECK), &["for a solid with dashpots"]);
    assert_mentions(&sandbox.fail(&CHECK, &[SMALL[0], "coupling.robin=400"]), &["have L = 500"]);
    assert_mentions(&sandbox.fail(&CHECK, &[SMALL[0], "coupling.data.Force.flip=true"]), &["signs"]);
    assert_mentions(&sandbox.fail(&CHECK, &[SMALL[0], "fluid.mesh.scale=2", "fluid.lines={}"]), &["do not overlap"]);
    sandbox.edit("case/solid-calculix/wall.inp", "*INCLUDE, INPUT=dash", "** INPUT=dash");
    assert_mentions(&sandbox.fail(&CHECK, &SMALL[..1]), &["wall.inp: has no dashpots"]);
    sandbox.edit("case/solid-calculix/wall.inp", "** INPUT=dash", "*Include,input=./dash");
    sandbox.write(
        TABLE,
        format!("\u{feff}{}", sandbox.read(TABLE).replace(',', ";").replace('.', ",").replace('\n', "\r\n\r\n")),
    );
    sandbox.succeed(&CHECK);
    sandbox.edit("case/solid-calculix/precice-config.xml", "parallel-explicit", "serial-explicit");
    assert_mentions(&sandbox.fail(&CHECK, &SMALL[..1]), &["parallel-explicit"]);
    let line = sandbox.edit(TABLE, "\n7;", "\n7;;") + 1;
    assert_mentions(&sandbox.fail(&CHECK, &SMALL[..1]), &[&format!("dashpots.csv:{line}:")]);
}

#[test]
fn a_generated_set_may_stand_before_its_nodes() {
    let sandbox = Sandbox::empty();
    let (mesh, sets) = DECK.split_at(DECK.find("*NSET, NSET=some").unwrap());
    let tables = [DECK.to_owned(), format!("{sets}{mesh}")].map(|deck| {
        sandbox.write("mesh.inp", deck);
        sandbox.succeed(&["dashpots", "mesh.inp", "wet", "--robin", "2", "--overwrite"]);
        sandbox.read("dashpots.csv")
    });
    assert_eq!(tables[0], tables[1]);
}

#[test]
fn a_deck_that_frees_the_anchors_or_has_their_numbers_is_refused() {
    let sandbox = Sandbox::with("pressure-wave");
    let wall = "case/solid-calculix/wall.inp";
    let line = sandbox.edit(wall, "*BOUNDARY\n", "*Boundary, op=new\n");
    for set in [&SMALL[..1], &[SMALL[0], "coupling.dashpots.check=false"]] {
        assert_mentions(&sandbox.fail(&CHECK, set), &[&format!("wall.inp:{line}: OP=NEW"), "NROBINANCHORS,1,3"]);
    }
    sandbox.edit(wall, "Nall, 3\n", "Nall, 3\nNROBINANCHORS,1,3\n");
    sandbox.succeed(&CHECK);

    let dashpots = sandbox.read("case/solid-calculix/dashpots.inp");
    let first_number = |card: &str| dashpots.split_once(card).unwrap().1.split(',').next().unwrap().to_owned();
    let [node, element] = ["NSET=NROBINANCHORS\n", "ELSET=EROBIN1\n"].map(first_number);
    let deck = sandbox.read(wall);
    for (card, words) in [
        (format!("*NODE\n{node}, 9, 9, 9\n"), format!("the node {node}\n")),
        (format!("*ELEMENT, TYPE=SPRING1\n{element}, 1\n"), format!("the element {element}\n")),
    ] {
        sandbox.write("case/solid-calculix/dashpots.inp", &dashpots);
        sandbox.write(wall, deck.replace("*MATERIAL", &format!("{card}*MATERIAL")));
        assert_mentions(&sandbox.fail(&CHECK, &SMALL[..1]), &["wall.inp", &words, "--overwrite"]);
        // The command sees the deck beside the mesh, and numbers on from it.
        let mesh = "case/solid-calculix/mesh.inp";
        sandbox.succeed(&["dashpots", mesh, "interface", "--robin", "500", "--plane", "--overwrite"]);
        sandbox.succeed(&CHECK);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 400, failure_persistence: None, ..Default::default() })]
    #[test]
    fn a_damaged_input_file_is_read_or_refused(start in 0..DECK.len(), length in 0..12_usize, patch in "[*,=0-9.\n-]{0,3}", plane: bool) {
        let sandbox = Sandbox::empty();
        let deck = DECK.as_bytes();
        sandbox.write("mesh.inp", [&deck[..start], patch.as_bytes(), &deck[(start + length).min(deck.len())..]].concat());
        let output = sandbox.command(&["dashpots", "mesh.inp", "wet", "--robin", "2"], &[]).args(plane.then_some("--plane")).output()?;
        prop_assert!(output.status.success() || output.stderr.starts_with(b"error: mesh.inp"), "{output:?}");
    }
}
