//! Simplex meshes, their files and generators. Internal to robin-fsi: the API may change in any release.
//!
//! A file or a geometry gives a [`RawMesh`], of which a participant takes its region as a [`Mesh`].

mod geometry;
mod gmsh;
mod mesh;
pub mod point;
mod raw;
mod settings;
mod xdmf;

pub use mesh::{Boundary, EDGES, Facet, Mesh};
pub use raw::RawMesh;
pub use settings::MeshSettings;

/// Keeps every index of nodes and unknowns within 32 bits.
pub const MAX_CELLS: usize = 10_000_000;
const MAX_FILE_BYTES: u64 = 2 << 30;
