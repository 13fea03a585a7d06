//! What a mesh format provides. Each module of `formats/` defines one, and `MeshSettings::read` calls it.

use std::path::Path;

use robin_fsi_input::Result;

use crate::raw::RawMesh;

/// A kind of file from which a mesh can be had.
pub struct MeshFormat {
    /// What the file is, for the message that lists the formats.
    pub description: &'static str,
    /// The file name extensions that select this format, in lower case. Messages show the first.
    pub extensions: &'static [&'static str],
    /// Whether the format reads `mesh.markers`. If not, that key is refused.
    pub takes_markers: bool,
    /// Whether the format follows `mesh.refinement`. If not, that key is refused.
    pub takes_refinement: bool,
    /// Reads the points, and the cells and facets in their groups. Scaling, orienting and checking are done later.
    pub read: fn(&MeshSource) -> Result<RawMesh>,
}

/// The settings that a format reads a mesh from. The files are known to exist.
pub struct MeshSource<'a> {
    pub file: &'a Path,
    /// A second file, which marks facets.
    pub markers: Option<&'a Path>,
    /// How many times smaller the cells should be than the file asks for.
    pub refinement: f64,
}
