//! Files that FEniCS 2019 wrote: a unit square and a unit cube of two cells a side, whose facets have the marker 1 at
//! x = 0 and 3 on the rest of the surface.

use std::fs;
use std::path::Path;

use robin_fsi_input::{Document, Result};
use robin_fsi_mesh::{Mesh, MeshSettings};

const FILES: [&str; 5] = ["cube.xdmf", "cube.h5", "cube-facets.xdmf", "cube-facets.h5", "square.xdmf"];
const CUBE: &str = "file = 'cube.xdmf'\nmarkers = 'cube-facets.xdmf'\nnames = { inlet = 1 }";

/// Reads a copy of the files, with `change` made to the one called `changed`.
fn load<const D: usize>(settings: &str, changed: &str, change: impl Fn(Vec<u8>) -> Vec<u8>) -> Result<Mesh<D>> {
    let folder = tempfile::tempdir().unwrap();
    for file in FILES {
        let bytes = fs::read(Path::new("tests/meshes").join(file)).unwrap();
        fs::write(folder.path().join(file), if file == changed { change(bytes) } else { bytes }).unwrap();
    }
    let document = Document::new(&folder.path().join("mesh.toml"), settings);
    let settings: MeshSettings = document.parse()?;
    settings.select(&settings.read(&document.root())?, "fluid", &document.root())
}

fn facets<const D: usize>(mesh: &Mesh<D>, name: &str) -> usize {
    mesh.boundaries.iter().filter(|boundary| boundary.answers_to(name)).map(|boundary| boundary.facets.len()).sum()
}

#[test]
fn markers_come_from_a_second_file_or_from_the_same() {
    let cube = load::<3>(CUBE, "", |bytes| bytes).unwrap();
    assert_eq!([cube.cells.len(), facets(&cube, "inlet"), facets(&cube, "1"), facets(&cube, "3")], [48, 8, 8, 40]);
    let inlet = cube.boundaries.iter().find(|boundary| boundary.answers_to("inlet")).unwrap();
    for facet in &inlet.facets {
        assert!((0..4).all(|i| i == facet.opposite || cube.vertices[cube.cells[facet.cell][i] as usize][0] == 0.0));
    }
    let square = load::<2>("file = 'square.xdmf'", "", |bytes| bytes).unwrap();
    assert_eq!([square.cells.len(), facets(&square, "1"), facets(&square, "3")], [8, 2, 6]);
}

#[test]
fn faults_name_their_file_and_place() {
    for (file, old, new, expected) in [
        ("cube.xdmf", "27 3", "28 3", "does not fit Dimensions"),
        ("cube.xdmf", "27 3", "9000000000000 3", "too many"),
        ("cube.xdmf", "Tetrahedron", "Hexahedron_64", "first or second order"),
        ("cube.xdmf", "/Mesh/mesh/topology", "/Mesh/none", "dataset /Mesh/none"),
        ("cube.xdmf", "</Xdmf>", "", "ends early"),
    ] {
        let message = load::<3>(CUBE, file, |bytes| String::from_utf8(bytes).unwrap().replace(old, new).into())
            .unwrap_err()
            .to_string();
        assert!(message.contains(expected) && message.contains(&format!("{file}: line ")), "{message}");
    }
    let message = load::<3>(&CUBE.replace("= 1", "= 2"), "", |bytes| bytes).unwrap_err().to_string();
    assert!(message.contains("no boundary number 2"), "{message}");
}
