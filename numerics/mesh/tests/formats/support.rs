//! Loads meshes, and measures them.

use std::path::{Path, PathBuf};

use nalgebra::Vector3;
use robin_fsi_input::{Document, Result};
use robin_fsi_mesh::point::{determinant, difference};
use robin_fsi_mesh::{Facet, Mesh, MeshSettings};

pub fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/meshes")
}

/// The mesh of `participant` under these `settings`, whose paths are relative to `folder`.
pub fn load_in<const D: usize>(folder: &Path, participant: &str, settings: &str) -> Result<Mesh<D>> {
    let document = Document::new(&folder.join("mesh.toml"), settings);
    let settings: MeshSettings = document.parse()?;
    let raw = settings.read(&document.root())?;
    if raw.dimension() != D {
        return Err(document.root().error(format!("the mesh is {}D", raw.dimension())));
    }
    settings.select(&raw, participant, &document.root())
}

pub fn load_fixture<const D: usize>(file: &str, more: &str) -> Mesh<D> {
    load_in(&fixtures(), "fluid", &format!("file = '{file}'\n{more}")).unwrap_or_else(|error| panic!("{file}: {error}"))
}

/// The mesh in the first of these `files`, each with its name and its content.
pub fn load_texts<const D: usize>(files: &[(&str, &str)], more: &str) -> Result<Mesh<D>> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    load_in(folder.path(), "fluid", &format!("file = '{}'\n{more}", files[0].0))
}

/// The volume within the straight cells, each of which must be positively oriented.
pub fn volume<const D: usize>(mesh: &Mesh<D>) -> f64 {
    let corner = |cell: &[u32; 4], i: usize| mesh.vertices[cell[i] as usize];
    let of_cell = |cell| determinant::<D>(std::array::from_fn(|i| difference(corner(cell, i + 1), corner(cell, 0))));
    mesh.cells.iter().map(of_cell).inspect(|&volume| assert!(volume > 0.0)).sum::<f64>() / (D * (D - 1)) as f64
}

pub fn area_of<const D: usize>(mesh: &Mesh<D>, facets: &[Facet]) -> f64 {
    let of_facet = |facet: &Facet| {
        let vertex = |i: usize| mesh.vertices[mesh.cells[facet.cell][(facet.opposite + i) % (D + 1)] as usize];
        let side = |i: usize| Vector3::from_fn(|k, _| if k < D { vertex(i)[k] - vertex(1)[k] } else { 0.0 });
        if D == 2 { side(2).norm() } else { side(2).cross(&side(3)).norm() / 2.0 }
    };
    facets.iter().map(of_facet).sum()
}

/// The area of the straight facets of the boundary `name`.
pub fn area<const D: usize>(mesh: &Mesh<D>, name: &str) -> f64 {
    let named = mesh.boundaries.iter().filter(|boundary| boundary.answers_to(name));
    named.map(|boundary| area_of(mesh, &boundary.facets)).sum()
}

#[track_caller]
pub fn assert_all_near<const N: usize>(what: &str, values: [f64; N], expected: [f64; N], tolerance: f64) {
    let is_near = values.iter().zip(expected).all(|(value, expected)| (value - expected).abs() <= tolerance * expected);
    assert!(is_near, "{what}: {values:?} are not {expected:?}");
}

#[track_caller]
pub fn assert_refused<const D: usize>(outcome: Result<Mesh<D>>, words: &str) {
    let message = outcome.map(drop).unwrap_err().to_string();
    assert!(message.contains(words), "no `{words}` in: {message}");
}
