//! What a mesh format provides. Each module of `formats/` defines one, and `MeshSettings::read` calls it.

use std::path::{Path, PathBuf};

use robin_fsi_input::Result;

use crate::elements::ElementMesh;
use crate::markers::MarkerChoice;
use crate::vector_array::VectorArray;

/// A kind of file from which a mesh can be had.
pub trait MeshFormat: Sync {
    /// What the format is called in messages.
    fn name(&self) -> &'static str;

    /// Whether the file or folder at `path` has this format. `start` is the beginning of the file's content.
    fn recognises(&self, path: &Path, start: &[u8]) -> bool;

    /// The keys among `markers`, `cell_markers` and `marker_name` that the format reads. The others are refused.
    fn keys(&self) -> &'static [&'static str] {
        &[]
    }

    /// Reads the points, and the cells and facets in their groups. Splitting, scaling and checking are done later.
    fn read(&self, source: &MeshSource) -> Result<ElementMesh>;

    /// Reads the array of vectors called `name`, which is empty if the file has none. This is `None` if the format's
    /// arrays are not read.
    fn read_vectors(&self, _file: &Path, _name: &str) -> Option<Result<VectorArray>> {
        None
    }
}

/// The settings that a format reads a mesh from. The files are known to exist.
pub struct MeshSource<'a> {
    pub file: &'a Path,
    /// Further files, which mark facets or cells.
    pub marker_files: &'a [PathBuf],
    /// This chooses the markers among a file's arrays.
    pub markers: &'a MarkerChoice<'a>,
}
