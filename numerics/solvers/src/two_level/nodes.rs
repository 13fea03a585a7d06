//! What the two-level solver needs to know of a mesh.

use crate::Halo;

/// The nodes of quadratic elements, with the vertices first.
pub struct Nodes<'a, const D: usize> {
    /// The two vertices that each node lies between.
    pub ends: &'a [[u32; 2]],
    /// Whether each component of each node is prescribed.
    pub fixed: &'a [[bool; D]],
    /// Each vertex's place in a fill-reducing order.
    pub vertex_order: &'a [u32],
    pub halo: &'a Halo,
    pub vertex_halo: &'a Halo,
}
