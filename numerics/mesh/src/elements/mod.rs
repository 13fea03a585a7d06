//! Elements of any shape, as mesh files hold them, and their conversion into the simplices of a `RawMesh`.
//!
//! A reader fills an [`ElementMesh`] with elements of the types in `types.rs`. Then `slab.rs` may flatten it,
//! `node_sets.rs` turns its node sets into facets, and `split.rs` cuts every element into simplices.

mod mesh;
mod node_sets;
mod shape;
mod slab;
mod split;
pub mod types;

pub use mesh::{ElementMesh, NodeSet};
pub use shape::{Element, Shape};
pub use slab::flatten_slab;
pub use split::split_into_simplices;
pub use types::ElementType;
