//! One rank's part of a space.

use std::collections::BTreeMap;

use robin_fsi_solvers::{Communicator, Halo};

/// Which nodes of the whole mesh this rank has, and which of them it owns.
#[derive(Debug, Clone)]
pub struct Partition {
    /// Exchanges values at the nodes that other ranks have too.
    pub halo: Halo,
    /// Exchanges values at the vertices that other ranks have too.
    pub vertex_halo: Halo,
    /// Each node's number in the whole space. The list is empty if this rank has the whole space.
    pub(crate) numbers: Vec<u32>,
    pub whole_cells: usize,
    pub whole_nodes: usize,
    pub whole_vertices: usize,
}

impl Partition {
    pub(crate) fn whole(whole_cells: usize, whole_nodes: usize, whole_vertices: usize) -> Self {
        Self {
            halo: Halo::default(),
            vertex_halo: Halo::default(),
            numbers: Vec::new(),
            whole_cells,
            whole_nodes,
            whole_vertices,
        }
    }

    pub fn communicator(&self) -> Communicator {
        self.halo.communicator()
    }

    pub fn whole_number(&self, node: usize) -> usize {
        self.numbers.get(node).map_or(node, |&number| number as usize)
    }

    /// Finds an owned node from its number in the whole space.
    pub fn owned_nodes(&self) -> impl Fn(usize) -> Option<usize> {
        let owned = self.numbers.iter().enumerate().filter(|node| self.halo.owns(node.0));
        let nodes: BTreeMap<usize, usize> = owned.map(|(node, &number)| (number as usize, node)).collect();
        move |number| if self.numbers.is_empty() { Some(number) } else { nodes.get(&number).copied() }
    }

    pub fn whole_unknowns(&self, dimension: usize, has_pressure: bool) -> usize {
        dimension * self.whole_nodes + if has_pressure { self.whole_vertices } else { 0 }
    }
}
