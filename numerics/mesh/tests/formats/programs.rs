//! One shape in every format and encoding.

use std::f64::consts::PI;

use robin_fsi_mesh::Mesh;

use crate::support::{
    area, area_of, assert_all_near, assert_refused, fixtures, load_fixture, load_in, load_texts, volume,
};

/// The volume and the surface of the solid of `mixed.geo`, and the areas of its bottom, its outside and its interface.
fn measure_mixed(file: &str, more: &str) -> [f64; 5] {
    let mesh: Mesh<3> = load_fixture(&format!("mixed/{file}"), &format!("region = 2\n{more}"));
    [volume(&mesh), area_of(&mesh, &mesh.surface), area(&mesh, "3"), area(&mesh, "4"), area(&mesh, "interface")]
}

const EXACT: [f64; 5] = [1.5 * PI, 4.5 * PI + 4.0, 0.75 * PI, 2.0 * PI, 0.5 * PI];

#[test]
fn every_encoding_of_a_mixed_mesh_gives_the_same_body() {
    let expected = measure_mixed("linear.msh", "");
    assert_all_near("linear.msh", expected, EXACT, 0.06);
    for file in [
        "parametric.msh",
        "linear.xdmf",
        "linear.vtk",
        "version-5.vtk",
        "ascii.vtu",
        "base64.vtu",
        "base64-zlib.vtu",
        "appended-raw.vtu",
        "appended-lz4.vtu",
        "appended-lzma.vtu",
    ] {
        assert_all_near(file, measure_mixed(file, ""), expected, 1e-6);
    }
    assert_all_near("subdivided", measure_mixed("linear.msh", "refinement = 4"), expected, 1e-12);
}

#[test]
fn subdividing_elements_of_second_order_approaches_the_curved_body() {
    for file in ["complete.msh", "incomplete.msh", "incomplete.vtk"] {
        assert_all_near(file, measure_mixed(file, "refinement = 8"), EXACT, 1.5e-3);
        let prisms: Mesh<3> = load_fixture(&format!("mixed/{file}"), "region = 1\nrefinement = 8");
        assert_all_near(file, [volume(&prisms), area_of(&prisms, &prisms.surface)], [PI / 4.0, PI + 2.0], 1.5e-3);
    }
    let ring: Mesh<3> = load_fixture("mixed/hexahedra-27.vtu", "refinement = 8");
    assert_all_near("27 nodes", [volume(&ring), area_of(&ring, &ring.surface)], [0.75 * PI, 3.0 * PI + 2.0], 1.5e-3);
    let disc: Mesh<2> = load_fixture("2d-curved.inp", "refinement = 16");
    assert_all_near("deck", [volume(&disc), area(&disc, "côté_mouillé")], [PI / 4.0, PI / 2.0], 1.5e-3);
    assert_refused(load_in::<3>(&fixtures(), "", "file = 'mixed/linear.msh'\nrefinement = 3"), "give 1, 2, 4 or 8");
    assert_refused(load_in::<3>(&fixtures(), "", "file = 'mixed/linear.msh'\nrefinement = 1024"), "the limit is");
}

#[test]
fn each_file_in_a_folder_of_faces_is_a_boundary() {
    let mesh: Mesh<3> = load_fixture("mixed/appended-raw.vtu", "faces = 'mixed/faces'\nregion = [1, 2]");
    assert_all_near(
        "faces",
        [area(&mesh, "floor"), area(&mesh, "mantle")],
        [area(&mesh, "3"), area(&mesh, "4")],
        1e-12,
    );
    assert_refused(
        load_in::<3>(&fixtures(), "", "file = 'cube.xdmf'\nfaces = 'mixed/faces'"),
        "floor.vtp: has a point at",
    );
    assert_refused(load_in::<3>(&fixtures(), "", "file = 'cube.xdmf'\nfaces = 'dolfin'"), "no folder with .vtp files");
}

fn assert_dolfin<const D: usize>(name: &str, ending: &str) {
    let markers =
        |suffix: &str| format!("markers = 'dolfin/{name}{suffix}'\ncell_markers = 'dolfin/{name}-regions.{ending}'");
    let mut files = vec![(ending, markers(&format!("-boundaries.{ending}"))), ("h5", String::new())];
    files.extend((name == "tetrahedra").then(|| (ending, markers("_facet_region.xml"))));
    // DOLFIN writes only simplices to XML.
    for (ending, markers) in files.into_iter().skip(usize::from(ending == "h5")) {
        let file = format!("dolfin/{name}.{ending}");
        let mesh: Mesh<D> = load_fixture(&file, &format!("region = 1\n{markers}"));
        let measures = [volume(&mesh), area(&mesh, "3"), area(&mesh, "interface"), area_of(&mesh, &mesh.surface)];
        assert_all_near(&file, measures, [0.5, 0.5, 1.0, (D + 1) as f64], 1e-12);
        let bottom = mesh.boundaries.iter().find(|boundary| boundary.answers_to("3")).unwrap();
        assert!(bottom.facets.iter().all(|&facet| mesh.centre_and_normal(facet)[1] == [0.0, -1.0, 0.0]), "{file}");
    }
}

#[test]
fn dolfin_files_give_their_regions_and_boundaries() {
    assert_dolfin::<2>("triangles", "xml");
    assert_dolfin::<2>("quadrilaterals", "h5");
    assert_dolfin::<3>("tetrahedra", "xml.gz");
    assert_dolfin::<3>("hexahedra", "h5");
}

#[test]
fn a_poly_mesh_gives_its_patches_and_is_2d_between_empty_ones() {
    for (folder, more) in [("binary", "region = 'water'"), ("binary/owner", ""), ("polyhedra", "")] {
        let mesh: Mesh<3> = load_fixture(&format!("openfoam/{folder}"), more);
        let measures = [volume(&mesh), area(&mesh, "inlet"), area(&mesh, "sides"), area_of(&mesh, &mesh.surface)];
        assert_all_near(folder, measures, [1.0, 0.5, 2.0, 7.0], 1e-12);
    }
    // The slab lies across y, so its z becomes y.
    let slab: Mesh<2> = load_fixture("openfoam/slab", "");
    assert_all_near("slab", [volume(&slab), area(&slab, "inlet"), area(&slab, "walls")], [1.0, 0.5, 4.5], 1e-12);
    assert_refused(load_in::<3>(&fixtures(), "", "file = 'mixed'"), "run blockMesh");
    let case = tempfile::tempdir().unwrap();
    for folder in ["constant/polyMesh", "2/polyMesh"].map(|folder| case.path().join(folder)) {
        std::fs::create_dir_all(&folder).and_then(|()| std::fs::write(folder.join("owner"), "")).unwrap();
    }
    assert_refused(load_in::<3>(case.path(), "", "file = '.'"), "such as 2/polyMesh or constant/polyMesh");
}

/// Two triangles with these arrays on them.
fn square_with(arrays: &[(&str, &str)]) -> String {
    let array = |(name, values): &(&str, &str)| format!("SCALARS {name} float\nLOOKUP_TABLE default\n{values}\n");
    let head = "# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 4 float\n0 0 0 1 0 0 1 2 0 0 1 0\n\
        CELLS 2 8\n3 0 1 2\n3 0 2 3\nCELL_TYPES 2\n5 5\nCELL_DATA 2\n";
    head.to_owned() + &arrays.iter().map(array).collect::<String>()
}

#[test]
fn markers_are_chosen_by_name_and_never_by_their_place() {
    let load = |arrays: &[(&str, &str)], more: &str| load_texts::<2>(&[("a.vtk", &square_with(arrays))], more);
    let [first, second] = [("geometrical", "1 2"), ("part", "2 1")];
    assert_refused(load(&[first, second], "region = 1"), "set `marker_name` to one of `geometrical`, `part`");
    assert_refused(load(&[second], "marker_name = 'prat'"), "did you mean `part`?");
    for (arrays, more, expected) in [
        (&[first, second][..], "region = 1\nmarker_name = 'part'", 0.5),
        (&[first, second], "marker_name = 'none'", 1.5),
        (&[first, ("physical", "2 1")], "region = 1", 0.5),
        (&[("quality", "1.5 2"), ("GlobalElementID", "1 2"), second], "region = 1", 0.5),
    ] {
        assert_eq!(volume(&load(arrays, more).unwrap()), expected);
    }
}

#[test]
fn the_content_tells_the_format() {
    let text = square_with(&[]);
    assert_eq!(volume(&load_texts::<2>(&[("a.msh", &text)], "").unwrap()), 1.5);
    assert_refused(load_texts::<2>(&[("a.msh", "solid surface\n")], ""), "no known mesh format");
    assert_refused(load_texts::<2>(&[("a.msh", &text)], "cell_markers = 'a.msh'"), "VTK, takes no `cell_markers`");
}
