//! Reads a geometry file and calls the mesher that suits it. `MeshSettings::read` starts here.

use std::path::Path;

use robin_fsi_input::{Document, Positive, Result};
use serde::Deserialize;

use super::block::{self, Block};
use super::curve::Curve;
use super::extrude::Extrusion;
use super::triangulate::{self, Region};
use crate::raw::RawMesh;

const DEFAULT_GROWTH: f64 = 0.25;

/// The content of a geometry file.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Geometry {
    #[serde(default)]
    block: Vec<Block>,
    #[serde(default)]
    curve: Vec<Curve>,
    #[serde(default)]
    region: Vec<Region>,
    /// How fast cells grow with the distance from a curve.
    growth: Option<Positive>,
    extrude: Option<Extrusion>,
}

/// Meshes the geometry at `path` with cells `refinement` times smaller than it asks for.
pub fn generate(path: &Path, refinement: f64) -> Result<RawMesh> {
    let document = Document::read(path)?;
    let geometry: Geometry = document.parse()?;
    let root = document.root();

    let has_blocks = !geometry.block.is_empty();
    let has_curves = !geometry.curve.is_empty();
    let has_regions = !geometry.region.is_empty();
    let plane = if has_blocks && !has_curves && !has_regions {
        block::mesh(&geometry.block, refinement, &root.at("block"))?
    } else if !has_blocks && has_curves && has_regions {
        let growth = geometry.growth.map_or(DEFAULT_GROWTH, |growth| growth.0);
        triangulate::mesh(&geometry.curve, &geometry.region, growth, refinement, &root)?
    } else {
        return Err(root.error("this is no geometry").help("give either [[block]]s, or [[curve]]s and [[region]]s"));
    };
    match geometry.extrude {
        Some(extrusion) => extrusion.apply(&plane, refinement, &root.at("extrude")),
        None => Ok(plane),
    }
}
