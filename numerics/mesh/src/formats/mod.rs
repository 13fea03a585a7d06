//! The list of mesh formats, from which `MeshSettings::read` chooses by the file's extension.
//!
//! To add a format, write a module in this folder that defines `pub const FORMAT: MeshFormat`, and add its name to the
//! list below. `gmsh/mod.rs` shows that constant, and `gmsh/reader.rs` how to read a large file with `read_bytes`.
//! `RawMesh::add_named` is the easiest way to fill a mesh.

use crate::format::MeshFormat;

/// Declares each module and lists its `FORMAT`.
macro_rules! mesh_formats {
    ($($module:ident,)+) => {
        $(mod $module;)+
        pub const FORMATS: &[MeshFormat] = &[$($module::FORMAT),+];
    };
}

mesh_formats! {
    gmsh,
    xdmf,
    geometry,
}
