//! Simplex meshes, their files and generators. Internal to robin-fsi: the API may change in any release.
//!
//! [`MeshSettings`] is a participant's `[mesh]` table. It reads the file, in one of the formats of `formats/`, and
//! `elements/` cuts its cells into the simplices of a [`RawMesh`]. The participant then takes its regions of that as a
//! checked [`Mesh`].

mod arrays;
pub mod deck;
mod elements;
mod files;
mod format;
mod formats;
mod from_raw;
mod geometry;
mod hdf5;
mod limits;
mod markers;
mod mesh;
mod nearest;
mod node_numbers;
mod ordering;
pub mod point;
mod point_finder;
mod raw;
mod reading;
mod regions;
mod rims;
mod settings;
mod subdivide;
mod vector_array;
mod wall;
mod xml;

pub use limits::MAX_CELLS;
pub use mesh::{Boundary, EDGES, Facet, Mesh, SLIT};
pub use raw::{REST, RawMesh};
pub use reading::MemoryBudget;
pub use settings::MeshSettings;
pub use vector_array::VectorArray;
pub use wall::{Lumen, WallSettings};
