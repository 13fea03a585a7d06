//! XDMF meshes as FEniCS and meshio write them: one grid of cells, and grids of marked cells or facets.

mod data_item;
mod grids;
mod reader;
mod topology;

use std::path::Path;

use robin_fsi_input::Result;

use crate::elements::ElementMesh;
use crate::files::contains;
use crate::format::{MeshFormat, MeshSource};
use crate::vector_array::VectorArray;

pub struct Xdmf;

impl MeshFormat for Xdmf {
    fn name(&self) -> &'static str {
        "XDMF"
    }

    fn recognises(&self, _: &Path, start: &[u8]) -> bool {
        contains(start, "<Xdmf")
    }

    fn keys(&self) -> &'static [&'static str] {
        &["markers", "cell_markers", "marker_name"]
    }

    fn read(&self, source: &MeshSource) -> Result<ElementMesh> {
        reader::read(source)
    }

    fn read_vectors(&self, file: &Path, name: &str) -> Option<Result<VectorArray>> {
        Some(reader::read_vectors(file, name))
    }
}
