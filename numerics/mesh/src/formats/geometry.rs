//! The format of geometry files, which the built-in mesher turns into a mesh.

use crate::format::MeshFormat;
use crate::geometry::generate;

pub const FORMAT: MeshFormat = MeshFormat {
    description: "a geometry for the built-in mesher",
    extensions: &["toml"],
    takes_markers: false,
    takes_refinement: true,
    read: |source| generate(source.file, source.refinement),
};
