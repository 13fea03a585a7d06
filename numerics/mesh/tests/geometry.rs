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

/// A fluid within the closed curve `inner`, which is within the solid's curve `outer`.
fn nested(inner: &str, outer: &str, solid_point: [f64; 2]) -> String {
    format!(
        "region = [{{ name = 'fluid', inside = {solid_point:?} }}, {{ name = 'core', inside = [0.77, 0.5] }}]\n\
         [[curve]]\n{inner}\n[[curve]]\n{outer}\n"
    )
}

#[test]
fn a_new_point_never_falls_on_a_curve() {
    let square = "points = [[0.6, 0.3], [1, 0.3], [1, 0.7], [0.6, 0.7], [0.6, 0.3]]\nsize = 0.3";
    let geometry = nested(square, "points = [[0, 0], [2, 0], [2, 1], [0, 1], [0, 0]]\nsize = 0.1", [0.1, 0.13]);
    for refinement in [0.7, 1.0, 1.5, 2.0, 3.0] {
        assert!((area(&generate(&geometry, refinement).unwrap())[0] - 1.84).abs() < 1e-12);
    }
}

/// The area within the curved cells, and the least ratio of a corner's angle's sine to that in the straight cell.
fn area(mesh: &Mesh<2>) -> [f64; 2] {
    let (mut area, mut least) = (0.0, f64::INFINITY);
    for (cell, i) in mesh.cells.iter().flat_map(|cell| (0..3).map(move |i| (cell, i))) {
        let [from, to, third] = [0, 1, 2].map(|step| cell[(i + step) % 3]);
        let chord = |to: u32| Vector2::from(difference(mesh.vertices[to as usize], mesh.vertices[from as usize]));
        let half = |to: u32| Vector2::from(difference(mesh.midpoint(from, to), mesh.vertices[from as usize]));
        let straight = chord(to).perp(&chord(third));
        area += straight / 6.0 + 2.0 / 3.0 * half(to).perp(&chord(to));
        least = least.min((4.0 * half(to) - chord(to)).perp(&(4.0 * half(third) - chord(third))) / straight);
    }
    [area, least]
}

#[test]
fn a_thin_curved_layer_is_meshed_at_any_refinement() {
    let circle = |r: f64, size: f64| {
        format!("centre = [0, 0]\npoints = [[{r}, 0], [0, {r}], [-{r}, 0], [0, -{r}], [{r}, 0]]\nsize = {size}")
    };
    for thickness in [0.2, 0.01, 0.001] {
        for refinement in [0.1, 0.4, 1.0, 2.0] {
            let point = [0.6, 0.8].map(|x| x * (1.0 + thickness / 2.0));
            let geometry = nested(&circle(1.0, 0.1), &circle(1.0 + thickness, 0.3), point);
            let [area, least] = area(&generate(&geometry, refinement).unwrap());
            let exact = std::f64::consts::PI * thickness * (2.0 + thickness);
            assert!((area / exact - 1.0).abs() < 0.01 && least > 0.0, "{thickness}, {refinement}: {area}, {least}");
        }
    }
}

#[test]
fn a_fine_arc_beside_a_coarse_one_is_not_tangled() {
    let circle = |x: f64, radius: f64, turn: f64, size: f64| {
        let angles = [0.0, 1.0, 2.0, 3.0, 0.0].map(|quarters| turn + quarters * std::f64::consts::FRAC_PI_2);
        let points = angles.map(|angle| [x + radius * angle.cos(), radius * angle.sin()]);
        format!("centre = [{x}, 0]\npoints = {points:?}\nsize = {size}")
    };
    let geometry = nested(&circle(0.121, 1.0, 0.5269, 0.05), &circle(0.0, 1.141, 0.406, 1.0), [1.131, 0.0]);
    let [area, least] = area(&generate(&geometry, 1.5).unwrap());
    assert!(
        (area / (std::f64::consts::PI * (1.141 * 1.141 - 1.0)) - 1.0).abs() < 0.01 && least > 0.0,
        "{area}, {least}"
    );
}
