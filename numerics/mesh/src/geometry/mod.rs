//! The built-in mesher. A geometry file holds blocks, or curves and the regions between them, and may extrude them.

mod block;
mod curve;
mod extrude;
mod triangulate;

use std::path::Path;

use robin_fsi_input::{Document, Error, Place, Positive, Result};
use serde::Deserialize;

use crate::{MAX_CELLS, RawMesh};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Geometry {
    #[serde(default)]
    block: Vec<block::Block>,
    #[serde(default)]
    curve: Vec<curve::Curve>,
    #[serde(default)]
    region: Vec<triangulate::Region>,
    /// How fast cells grow with the distance from a curve.
    growth: Option<Positive>,
    extrude: Option<extrude::Extrusion>,
}

/// Meshes the geometry at `path` with cells `refinement` times smaller than it asks for.
pub fn generate(path: &Path, refinement: f64) -> Result<RawMesh> {
    let document = Document::read(path)?;
    let (geometry, root): (Geometry, _) = (document.parse()?, document.root());
    let plane = match (geometry.block.is_empty(), geometry.curve.is_empty(), geometry.region.is_empty()) {
        (false, true, true) => block::mesh(&geometry.block, refinement, &root.at("block")),
        (true, false, false) => {
            let growth = geometry.growth.map_or(0.25, |growth| growth.0);
            triangulate::mesh(&geometry.curve, &geometry.region, growth, refinement, &root)
        }
        _ => Err(root.error("this is no geometry").help("give either [[block]]s, or [[curve]]s and [[region]]s")),
    }?;
    match geometry.extrude {
        Some(extrusion) => extrusion.apply(&plane, refinement, &root.at("extrude")),
        None => Ok(plane),
    }
}

fn too_fine(place: &Place) -> Error {
    place
        .error(format!("the mesh would pass the limit of {MAX_CELLS} cells"))
        .help("use larger cells or less refinement")
}

/// `cells` times `refinement`, as a whole number of at least one.
fn refined(cells: f64, refinement: f64) -> usize {
    (cells * refinement).round().clamp(1.0, 2.0 * MAX_CELLS as f64) as usize
}
