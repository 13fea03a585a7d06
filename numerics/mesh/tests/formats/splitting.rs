//! Cells of every shape, numbered and distorted at random, give simplices that fit together.

use std::fmt::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use robin_fsi_mesh::Mesh;

use crate::support::{area_of, assert_all_near, load_texts, volume};

/// The corners of the unit cube in VTK's order, and two rotations that together reach every orientation of a hexahedron.
const CORNERS: [[usize; 3]; 8] =
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
const TURNS: [[usize; 8]; 2] = [[1, 2, 3, 0, 5, 6, 7, 4], [3, 2, 6, 7, 0, 1, 5, 4]];
const FACES: [[usize; 4]; 6] = [[0, 1, 2, 3], [4, 7, 6, 5], [0, 4, 5, 1], [1, 5, 6, 2], [2, 6, 7, 3], [3, 7, 4, 0]];

/// A cube of 3 × 3 × 3 blocks. The first column along z has prisms, and the others have hexahedra or six pyramids.
fn cube(shifts: &[[f64; 3]], choices: &[u8]) -> String {
    let index = |[i, j, k]: [usize; 3]| 16 * i + 4 * j + k;
    let position = |point: usize| -> [f64; 3] {
        let grid = [point / 16, point / 4 % 4, point % 4];
        std::array::from_fn(|k| grid[k] as f64 + if grid[k].is_multiple_of(3) { 0.0 } else { shifts[point][k] })
    };
    let mut points: Vec<[f64; 3]> = (0..64).map(position).collect();
    let mut cells: Vec<(u8, Vec<usize>)> = Vec::new();
    for (block, &choice) in choices.iter().enumerate() {
        let origin = [block / 9, block / 3 % 3, block % 3];
        let mut corners = CORNERS.map(|corner| index(std::array::from_fn(|k| origin[k] + corner[k])));
        if block < 3 {
            cells.extend([[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]].map(|prism| (13, prism.map(|i| corners[i]).into())));
        } else if choice % 4 == 0 {
            points.push(std::array::from_fn(|k| corners.iter().map(|&corner| points[corner][k]).sum::<f64>() / 8.0));
            let pyramid = |face: [usize; 4]| (14, face.iter().map(|&i| corners[i]).chain([points.len() - 1]).collect());
            cells.extend(FACES.map(pyramid));
        } else {
            (0..8).for_each(|bit| corners = TURNS[usize::from(choice >> bit & 1)].map(|i| corners[i]));
            cells.push((12, corners.into()));
        }
    }
    let mut text =
        format!("# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS {} double\n", points.len());
    points.iter().for_each(|[x, y, z]| writeln!(text, "{x} {y} {z}").unwrap());
    writeln!(text, "CELLS {} {}", cells.len(), cells.iter().map(|(_, nodes)| nodes.len() + 1).sum::<usize>()).unwrap();
    for (_, nodes) in &cells {
        std::iter::once(&nodes.len()).chain(nodes).for_each(|number| writeln!(text, "{number}").unwrap());
    }
    writeln!(text, "CELL_TYPES {}", cells.len()).unwrap();
    cells.iter().for_each(|(cell_type, _)| writeln!(text, "{cell_type}").unwrap());
    text
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 300, failure_persistence: None, ..Default::default() })]
    #[test]
    fn the_simplices_fill_the_body_without_gaps(
        shifts in prop::collection::vec(prop::array::uniform3(-0.22..0.22), 64),
        choices in prop::collection::vec(any::<u8>(), 27),
    ) {
        let mesh: Mesh<3> = load_texts(&[("cube.vtk", &cube(&shifts, &choices))], "").unwrap();
        // Two cells that cut their common face in different ways would leave more surface.
        assert_all_near("cube", [volume(&mesh), area_of(&mesh, &mesh.surface)], [27.0, 54.0], 1e-12);
        // A cell with three facets on the surface would have a pressure that no equation determines.
        prop_assert!(mesh.surface.windows(3).all(|facets| facets[0].cell != facets[2].cell));
    }
}

#[test]
fn a_concave_quadrilateral_is_cut_from_its_reflex_corner() {
    let deck = "*NODE\n1, 0, 0\n2, 2, 1\n3, 0, 2\n4, 1, 1\n*ELEMENT, TYPE=CPE4\n1, 1, 2, 3, 4\n";
    assert_eq!(volume(&load_texts::<2>(&[("dart.inp", deck)], "").unwrap()), 1.0);
}
