//! Gmsh's MSH format, in the versions 2.2 and 4.1, as text or binary.

mod cursor;
mod reader;

use std::path::Path;

use robin_fsi_input::Result;

use crate::elements::ElementMesh;
use crate::files::contains;
use crate::format::{MeshFormat, MeshSource};

pub struct Gmsh;

impl MeshFormat for Gmsh {
    fn name(&self) -> &'static str {
        "Gmsh"
    }

    fn recognises(&self, _: &Path, start: &[u8]) -> bool {
        start.trim_ascii_start().starts_with(b"$") || contains(start, "\n$MeshFormat")
    }

    fn read(&self, source: &MeshSource) -> Result<ElementMesh> {
        reader::read(source.file)
    }
}
