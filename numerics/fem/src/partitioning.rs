//! Divides a space among MPI ranks.
//!
//! METIS gives each vertex an owner. An edge and a cell go with their first vertex, and a rank has all cells around
//! its vertices.

use std::collections::BTreeMap;

use robin_fsi_solvers::ranks::NeighbourEntries;
use robin_fsi_solvers::{Communicator, Halo, partition};

use crate::{Partition, Space};

/// A larger mesh has no matrix that one rank should factorise, so it needs no order of elimination.
const MOST_ORDERED_VERTICES: usize = 100_000;

impl<const D: usize> Space<D> {
    /// Returns this rank's part of the space, or `None` on all ranks if one of them would own nothing. If it `may_gather`,
    /// the primary rank factorises the small matrices in place of PETSc.
    pub fn partition_among(&self, communicator: Communicator, may_gather: bool) -> Option<Self> {
        let owners = self.owners(communicator);
        let is_near = |cell: &usize| self.cell(*cell)[..=D].iter().any(|&v| owners[v as usize] == communicator.rank());
        let cells: Vec<usize> = (0..self.cell_count()).filter(is_near).collect();
        if !communicator.all(!cells.is_empty()) {
            return None;
        }
        let mut space = Self::new(self.mesh.restricted(&cells));
        let mut numbers = vec![0; space.nodes.len()];
        for (own, &cell) in cells.iter().enumerate() {
            space.cell(own).iter().zip(self.cell(cell)).for_each(|(&node, &number)| numbers[node as usize] = number);
        }
        let owner = |node: u32| {
            owners[self.node_ends()[numbers[node as usize] as usize].into_iter().fold(u32::MAX, u32::min) as usize]
        };
        let mut neighbour_entries = space.neighbour_entries(communicator.rank(), owner);
        for list in neighbour_entries.iter_mut().flat_map(|entries| [&mut entries.lent, &mut entries.borrowed]) {
            list.sort_unstable_by_key(|&node| numbers[node as usize]);
            list.dedup();
            list.shrink_to_fit();
        }
        let halo = Halo::new(communicator, numbers.len(), neighbour_entries);
        let vertices = space.vertex_count();
        let vertex_halo = halo.map(vertices, |node| (node < vertices).then_some(node));
        if may_gather && self.vertex_count() <= MOST_ORDERED_VERTICES {
            let blocks = self.elimination_blocks();
            space.inherit_elimination_blocks(numbers.iter().map(|&number| blocks[number as usize]).collect());
        }
        space.partition = Partition { halo, vertex_halo, numbers, ..self.partition };
        Some(space)
    }

    /// The rank that owns each vertex. Only the primary rank asks METIS, so that all ranks have the same answer.
    fn owners(&self, communicator: Communicator) -> Vec<usize> {
        let mut owners = vec![0.0; self.vertex_count()];
        if communicator.is_primary() {
            let graph = self.neighbours(true);
            let parts = partition(owners.len(), |vertex| graph.of(vertex).iter().copied(), communicator.size());
            owners = parts.into_iter().map(f64::from).collect();
        }
        communicator.sum_each(&mut owners);
        owners.into_iter().map(|owner| owner as usize).collect()
    }

    /// The nodes that `rank` exchanges with each neighbouring rank. The lists are unsorted, and repeat nodes.
    fn neighbour_entries(&self, rank: usize, owner: impl Fn(u32) -> usize) -> Vec<NeighbourEntries> {
        let mut neighbour_entries = BTreeMap::<usize, NeighbourEntries>::new();
        for nodes in (0..self.cell_count()).map(|cell| self.cell(cell)) {
            let owned_by = |rank: usize| nodes.iter().filter(|&&node| owner(node) == rank).collect::<Vec<_>>();
            for other in nodes[..=D].iter().map(|&vertex| owner(vertex)).filter(|&other| other != rank) {
                let entries = neighbour_entries
                    .entry(other)
                    .or_insert_with(|| NeighbourEntries { rank: other, ..NeighbourEntries::default() });
                entries.lent.extend(owned_by(rank));
                entries.borrowed.extend(owned_by(other));
            }
        }
        neighbour_entries.into_values().collect()
    }
}
