//! Gmsh's MSH format, in the versions 2.2 and 4.1, as text or binary.

mod cursor;
mod reader;

use crate::format::MeshFormat;

pub const FORMAT: MeshFormat = MeshFormat {
    description: "Gmsh",
    extensions: &["msh"],
    takes_markers: false,
    takes_refinement: false,
    read: |source| reader::read(source.file),
};
