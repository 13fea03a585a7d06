//! CalculiX's and Abaqus's input files.

use robin_fsi_mesh::Mesh;

use crate::support::{area, assert_all_near, assert_refused, load_texts, volume};

/// A slab of a unit cube and a wedge, which is written as a collapsed brick.
pub const MESH: &str = "** A mesh.
*NODE, NSET=Nall
1, 0, 0, 0
2, 1.D0, , 0
3, 1, 1
4, 0, 1, 0
5, 0, 0, 1
6, 1, 0, 1
7, 1, 1, 1
8, 0, 1, 1
19, 3, 0, 0
20, 3, 0, 1
*Element, type=C3D8R,
 elset=Cube
1, 1, 2, 3, 4, 5, 6,
7, 8
*ELEMENT, TYPE=C3D8, ELSET=Wedge
7, 2, 19, 3, 3, 6, 20, 7, 7
*ELEMENT, TYPE=SPRINGA
8, 1, 20
*NSET, NSET=Nfix1
1, 4, 5, 8
*NSET, NSET=Ntop, GENERATE
5, 8
*NSET, NSET=Ntop
20
*ELSET, ELSET=Both
cube, 7
*ELSET, ELSET=Along
7
*SURFACE, NAME=Slope
Along, S4
*SURFACE, NAME=Left, TYPE=NODE
NFIX1
";

fn load<const D: usize>(mesh: &str, more: &str) -> robin_fsi_input::Result<Mesh<D>> {
    load_texts(&[("main.inp", "*HEADING\nA title\n*INCLUDE, INPUT=all.msh\n*STEP\n"), ("all.msh", mesh)], more)
}

#[test]
fn element_sets_are_regions_and_surfaces_and_node_sets_are_boundaries() {
    let both: Mesh<3> = load(MESH, "region = 'Both'").unwrap();
    let areas = ["Nfix1", "Left", "Ntop", "Slope"].map(|name| area(&both, name));
    assert_all_near("areas", areas, [1.0, 1.0, 2.0, 5.0_f64.sqrt()], 1e-12);
    assert_eq!(both.boundaries.len(), 4);
    let cube: Mesh<3> = load(MESH, "region = 'Cube'").unwrap();
    assert_all_near("cube", [volume(&both), volume(&cube), area(&cube, "interface")], [2.0, 1.0, 1.0], 1e-12);
    assert_refused(load::<3>(MESH, ""), "one or more of `Both`, `Cube`, `Wedge`");
}

#[test]
fn a_slab_stands_for_a_2d_mesh() {
    let plane: Mesh<2> = load(MESH, "region = 'Both'\nplane = true").unwrap();
    assert_all_near(
        "plane",
        [volume(&plane), area(&plane, "Nfix1"), area(&plane, "Slope")],
        [2.0, 1.0, 5.0_f64.sqrt()],
        1e-12,
    );
    let bent = MESH.replace("20, 3, 0, 1", "20, 3, 0.2, 0.5");
    assert_refused(load::<2>(&bent, "plane = true"), "is not one cell thick");
}

#[test]
fn one_part_that_is_not_moved_is_read() {
    let deck = format!("*Part, name=P\n{MESH}*End Part\n*Assembly\n*Instance, name=I, part=P\n*End Instance\n");
    assert!(load::<3>(&deck, "region = 'Both'").is_ok());
    // A reference point and a set of the assembly have the number and the name of the part's.
    let assembly = "*Node\n1, 0, 0, -1\n*Nset, nset=Point\n1\n*Nset, nset=Nfix1, instance=I\n1, 2, 3, 4.0, 19\n\
        *Surface, name=Wet, combine=UNION\nSlope\n";
    let mesh: Mesh<3> = load(&format!("{deck}{assembly}"), "region = 'Both'").unwrap();
    assert_all_near(
        "assembly",
        [volume(&mesh), area(&mesh, "Nfix1"), area(&mesh, "Wet")],
        [2.0, 2.0, 5.0_f64.sqrt()],
        1e-12,
    );
    assert_refused(load::<3>(&deck.replace("part=P\n", "part=P\n1, 0, 0\n"), ""), "moves or turns the mesh");
    assert_refused(load::<3>(&format!("{deck}*Part, name=Q\n"), ""), "several parts");
}

#[test]
fn faults_name_their_file_and_place() {
    for (old, new, expected) in [
        ("19, 3, 0, 0", "19, 3, x, 0", "all.msh:11: `x` is no coordinate"),
        ("19, 3, 0, 0\n", "", "has no node 19, which element 7 holds"),
        ("7, 8\n", "7\n", "all.msh:17: the element before this line lacks nodes"),
        ("Along, S4", "Along, S7", "has no face 7 of element 7"),
        ("Along, S4", "Alone, S4", "has no set `ALONE`"),
        ("TYPE=C3D8,", "TYPE=CAX8,", "elements of the type CAX8"),
        ("TYPE=C3D8,", "TYPE=SC8R,", "elements of the type SC8R"),
        ("** A mesh.", "*INCLUDE, INPUT=all.msh", "over 200 files"),
    ] {
        assert_refused(load::<3>(&MESH.replace(old, new), "region = 'Both'"), expected);
    }
}
