//! The built-in mesher.

use nalgebra::Vector2;
use robin_fsi_input::{Document, Result};
use robin_fsi_mesh::point::difference;
use robin_fsi_mesh::{Mesh, MeshSettings};

const CHANNEL: &str = include_str!("../../../tutorials/turek-hron-fsi3/geometry.toml");

fn generate(geometry: &str, refinement: f64) -> Result<Mesh<2>> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("geometry.toml"), geometry).unwrap();
    let document =
        Document::new(&folder.path().join("a.toml"), format!("file = 'geometry.toml'\nrefinement = {refinement}"));
    let settings: MeshSettings = document.parse()?;
    settings.select(&settings.read(&document.root())?, "fluid", &document.root())
}

#[test]
fn cells_are_well_shaped_and_follow_the_refinement() {
    let counts = [0.5, 1.0, 2.0].map(|refinement| {
        let mesh = generate(CHANNEL, refinement).unwrap();
        for (cell, i) in mesh.cells.iter().flat_map(|cell| (0..3).map(move |i| (cell, i))) {
            let side =
                |j: usize| difference(mesh.vertices[cell[(i + j) % 3] as usize], mesh.vertices[cell[i] as usize]);
            let angle = Vector2::from(side(1)).angle(&Vector2::from(side(2))).to_degrees();
            assert!(angle > 22.0, "{angle} degrees at refinement {refinement}");
        }
        assert_eq!(mesh.boundaries.iter().map(|boundary| boundary.facets.len()).sum::<usize>(), mesh.surface.len());
        mesh.cells.len() as f64
    });
    assert!(counts.windows(2).all(|pair| (3.4..4.6).contains(&(pair[1] / pair[0]))), "{counts:?}");
}

#[test]
fn a_broken_geometry_is_refused_at_its_line() {
    for (old, new, expected) in [
        ("[[0, 0], [0, 0.41]]", "[[0, 0], [0, 0.4]]", "no closed curve"),
        ("[[0, 0], [0, 0.41]]", "[[0.1, -0.1], [0, 0.41]]", "curves cross"),
        ("[[0, 0], [0, 0.41]]", "[[0, 0], [0, 0]]", "repeats"),
        ("inside = [0.4, 0.2]", "inside = [2, 0.1]", "no curve parts"),
        ("inside = [0.4, 0.2]", "inside = [1e300, 0.2]", "no closed curve"),
        ("[0.15, 0.2]", "[0.14, 0.2]", "not equally far"),
        ("size = 0.028", "size = 1e-12", "limit"),
        ("size = 0.028", "size = [1, 2, 3]", "make no curve"),
    ] {
        let message = generate(&CHANNEL.replacen(old, new, 1), 1.0).unwrap_err().to_string();
        assert!(message.contains(expected) && message.contains("geometry.toml:"), "{message}");
    }
    assert!(generate(CHANNEL, 200.0).unwrap_err().to_string().contains("limit"));
}
