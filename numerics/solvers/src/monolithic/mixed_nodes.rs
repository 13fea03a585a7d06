//! What the monolithic preconditioner needs to know of a mesh.

use crate::{Halo, Nodes};

/// The nodes of a problem with a pressure.
pub struct MixedNodes<'a, const D: usize> {
    pub nodes: Nodes<'a, D>,
    /// The halo for a vector of unknowns.
    pub halo: &'a Halo,
    /// The vertices, in ascending order, whose pressure is not solved for.
    pub idle_vertices: &'a [usize],
    /// The `vertex_order` of the nodes, in which the pressures that a direct solve must not take are left out.
    pub pressure_order: &'a [u32],
    /// Whether the solves need so few digits that the coarse factors may be in half precision.
    pub may_be_rough: bool,
}

impl<const D: usize> MixedNodes<'_, D> {
    pub(super) fn vertex_count(&self) -> usize {
        self.pressure_order.len()
    }

    pub(super) fn has_pressure(&self, node: usize) -> bool {
        node < self.vertex_count() && self.idle_vertices.binary_search(&node).is_err()
    }
}
