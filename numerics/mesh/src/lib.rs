//! Simplex meshes, their files and generators. Internal to robin-fsi: the API may change in any release.
//!
//! [`MeshSettings`] is a participant's `[mesh]` table. It reads the file, in one of the formats of `formats/`, into a
//! [`RawMesh`]. The participant then takes its regions of that as a checked [`Mesh`].

mod format;
mod formats;
mod from_raw;
mod geometry;
mod limits;
mod mesh;
mod ordering;
pub mod point;
mod raw;
mod regions;
mod settings;

pub use limits::MAX_CELLS;
pub use mesh::{Boundary, EDGES, Facet, Mesh};
pub use raw::RawMesh;
pub use settings::MeshSettings;
