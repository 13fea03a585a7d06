//! One rank's share of a space.
//!
//! METIS gives each vertex an owner. An edge and a cell go with their first vertex, and a rank has all cells around
//! its vertices.

use std::collections::BTreeMap;

use robin_fsi_solvers::ranks::NeighbourEntries;
use robin_fsi_solvers::{Communicator, Halo, partition};

use crate::Space;

#[derive(Debug, Clone)]
pub struct Partition {
    pub halo: Halo,
    pub vertex_halo: Halo,
    /// Each node's number in the whole space; none if this is it.
    numbers: Vec<u32>,
    pub whole_cells: usize,
    pub whole_nodes: usize,
    pub whole_vertices: usize,
}

impl Partition {
    pub(crate) fn everything(whole_cells: usize, whole_nodes: usize, whole_vertices: usize) -> Self {
        let (halo, vertex_halo) = Default::default();
        Self { halo, vertex_halo, numbers: Vec::new(), whole_cells, whole_nodes, whole_vertices }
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

impl<const D: usize> Space<D> {
    /// This rank's share. `None` on all ranks if one would own nothing.
    pub fn partition_among(&self, communicator: Communicator) -> Option<Self> {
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
        let mut links = space.links(communicator.rank(), owner);
        for list in links.iter_mut().flat_map(|link| [&mut link.lent, &mut link.borrowed]) {
            list.sort_unstable_by_key(|&node| numbers[node as usize]);
            list.dedup();
            list.shrink_to_fit();
        }
        let (halo, vertices) = (Halo::new(communicator, numbers.len(), links), space.vertex_count());
        let vertex_halo = halo.map(vertices, |node| (node < vertices).then_some(node));
        space.partition = Partition { halo, vertex_halo, numbers, ..self.partition };
        Some(space)
    }

    /// Only the leader asks METIS, so that all have one answer.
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

    /// Their lists are in no order, and repeat nodes.
    fn links(&self, rank: usize, owner: impl Fn(u32) -> usize) -> Vec<NeighbourEntries> {
        let mut links = BTreeMap::<usize, NeighbourEntries>::new();
        for nodes in (0..self.cell_count()).map(|cell| self.cell(cell)) {
            let owned_by = |rank: usize| nodes.iter().filter(|&&node| owner(node) == rank).collect::<Vec<_>>();
            for other in nodes[..=D].iter().map(|&vertex| owner(vertex)).filter(|&other| other != rank) {
                let link = links
                    .entry(other)
                    .or_insert_with(|| NeighbourEntries { rank: other, ..NeighbourEntries::default() });
                link.lent.extend(owned_by(rank));
                link.borrowed.extend(owned_by(other));
            }
        }
        links.into_values().collect()
    }

    pub fn communicator(&self) -> Communicator {
        self.partition.communicator()
    }

    pub fn owns(&self, node: u32) -> bool {
        self.partition.halo.owns(node as usize)
    }

    /// Whether integrals over `cell`, and over its facets, are this rank's to add.
    pub fn owns_cell(&self, cell: usize) -> bool {
        self.cell(cell)[..=D].iter().min().is_some_and(|&first| self.owns(first))
    }

    pub fn owned_cells(&self) -> impl Iterator<Item = usize> {
        (0..self.cell_count()).filter(|&cell| self.owns_cell(cell))
    }

    /// That of a vector of unknowns.
    pub(crate) fn halo_of_unknowns(&self, has_pressure: bool) -> Halo {
        let pressure = |node| (has_pressure && node < self.vertex_count()).then_some(self.unknowns(false) + node);
        self.partition.halo.map(self.unknowns(has_pressure), |node| (D * node..D * (node + 1)).chain(pressure(node)))
    }
}
