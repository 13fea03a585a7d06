//! XDMF meshes as FEniCS and meshio write them: one grid of cells, and grids of marked cells or facets.

mod data_item;
mod grids;
mod reader;

use crate::format::MeshFormat;

pub const FORMAT: MeshFormat = MeshFormat {
    description: "XDMF",
    extensions: &["xdmf", "xmf"],
    takes_markers: true,
    takes_refinement: false,
    read: |source| reader::read(source.file, source.markers),
};
