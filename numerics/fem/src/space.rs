//! The nodes of the quadratic elements, and their connections.

use std::collections::HashMap;
use std::sync::OnceLock;

use robin_fsi_mesh::{Facet, Mesh};
use robin_fsi_solvers::{Communicator, Halo, nested_dissection};

use crate::element::{MAX_NODES, node_count, node_ends};
use crate::partition::Partition;

/// The nodes of quadratic elements on a mesh: its vertices, under their own numbers, and then its edges.
#[derive(Debug)]
pub struct Space<const D: usize> {
    pub mesh: Mesh<D>,
    /// The undeformed position of each node.
    pub nodes: Vec<[f64; D]>,
    pub partition: Partition,
    cells: Vec<[u32; MAX_NODES]>,
    /// The two vertices that each node lies between.
    ends: Vec<[u32; 2]>,
    blocks: OnceLock<Vec<u32>>,
}

/// A sorted list for each node, in compressed rows.
pub struct Neighbours {
    pub starts: Vec<usize>,
    pub nodes: Vec<u32>,
}

impl Neighbours {
    /// Where `other` stands in the list of `node`.
    #[inline]
    pub fn position(&self, node: u32, other: u32) -> usize {
        self.of(node as usize).partition_point(|&neighbour| neighbour < other)
    }

    #[inline]
    pub fn of(&self, node: usize) -> &[u32] {
        &self.nodes[self.starts[node]..self.starts[node + 1]]
    }
}

impl<const D: usize> Space<D> {
    pub fn new(mesh: Mesh<D>) -> Self {
        let mut nodes = mesh.vertices.clone();
        let mut ends: Vec<[u32; 2]> = (0..nodes.len() as u32).map(|vertex| [vertex; 2]).collect();
        let mut node_of_edge = HashMap::with_capacity(mesh.cells.len() + nodes.len());
        let mut cells = vec![[0; MAX_NODES]; mesh.cells.len()];
        for (cell, vertices) in cells.iter_mut().zip(&mesh.cells) {
            cell[..=D].copy_from_slice(&vertices[..=D]);
            for node in D + 1..node_count(D) {
                let [a, b] = node_ends(D, node).map(|end| vertices[end]);
                cell[node] = *node_of_edge.entry([a.min(b), a.max(b)]).or_insert_with(|| {
                    nodes.push(mesh.midpoint(a, b));
                    ends.push([a, b]);
                    nodes.len() as u32 - 1
                });
            }
        }
        let partition = Partition::whole(cells.len(), nodes.len(), mesh.vertices.len());
        Self { mesh, nodes, partition, cells, ends, blocks: OnceLock::new() }
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    pub fn vertex_count(&self) -> usize {
        self.mesh.vertices.len()
    }

    /// The length of a vector of unknowns.
    pub fn unknowns(&self, pressure: bool) -> usize {
        D * self.nodes.len() + if pressure { self.vertex_count() } else { 0 }
    }

    /// A vector of unknowns as its vector field and its pressure.
    pub fn split<'a>(&self, unknowns: &'a [f64]) -> (&'a [[f64; D]], &'a [f64]) {
        let (field, pressure) = unknowns.split_at(self.unknowns(false));
        (field.as_chunks().0, pressure)
    }

    pub fn split_mut<'a>(&self, unknowns: &'a mut [f64]) -> (&'a mut [[f64; D]], &'a mut [f64]) {
        let (field, pressure) = unknowns.split_at_mut(self.unknowns(false));
        (field.as_chunks_mut().0, pressure)
    }

    pub fn node_of_unknown(&self, unknown: usize) -> usize {
        unknown.checked_sub(self.unknowns(false)).unwrap_or(unknown / D)
    }

    pub fn cell(&self, cell: usize) -> &[u32] {
        &self.cells[cell][..node_count(D)]
    }

    /// The two vertices that each node lies between. For a vertex, both are itself.
    pub fn node_ends(&self) -> &[[u32; 2]] {
        &self.ends
    }

    /// The facet's nodes, each with its number in the cell.
    pub fn facet_nodes(&self, facet: Facet) -> impl Iterator<Item = (usize, u32)> {
        let nodes = self.cell(facet.cell).iter().copied().enumerate();
        nodes.filter(move |&(local, _)| !node_ends(D, local).contains(&facet.opposite))
    }

    /// The nodes of all `facets`, ascending.
    pub fn nodes_on(&self, facets: &[Facet]) -> Vec<u32> {
        let mut nodes: Vec<u32> = facets.iter().flat_map(|&f| self.facet_nodes(f)).map(|(_, node)| node).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// The nodes that share a cell with each node, itself included. With `vertices_only`, the same among vertices.
    pub fn neighbours(&self, vertices_only: bool) -> Neighbours {
        let (count, per_cell) =
            if vertices_only { (self.vertex_count(), D + 1) } else { (self.nodes.len(), node_count(D)) };
        let mut first_cell = vec![0; count + 1];
        self.cells.iter().flat_map(|cell| &cell[..per_cell]).for_each(|&node| first_cell[node as usize] += 1);
        (0..count).for_each(|node| first_cell[node + 1] += first_cell[node]);
        let mut cells_of = vec![0; first_cell[count]];
        for (index, cell) in (0_u32..).zip(&self.cells) {
            for &node in &cell[..per_cell] {
                first_cell[node as usize] -= 1;
                cells_of[first_cell[node as usize]] = index;
            }
        }
        let mut neighbours = Neighbours { starts: vec![0], nodes: Vec::new() };
        let mut seen_by = vec![count; count];
        for node in 0..count {
            let cells = &cells_of[first_cell[node]..first_cell[node + 1]];
            let around = cells.iter().flat_map(|&cell| &self.cells[cell as usize][..per_cell]);
            neighbours
                .nodes
                .extend(around.filter(|&&other| std::mem::replace(&mut seen_by[other as usize], node) != node));
            neighbours.nodes[neighbours.starts[node]..].sort_unstable();
            neighbours.starts.push(neighbours.nodes.len());
        }
        neighbours
    }

    /// The block in which a factorisation eliminates each node.
    ///
    /// The vertices are ordered by nested dissection, and an edge goes with the earlier of its ends. So a vertex's
    /// pressure never comes before the velocities on its edges, and no pivot block of a flow is singular.
    pub fn elimination_blocks(&self) -> &[u32] {
        self.blocks.get_or_init(|| {
            if self.communicator().is_distributed() {
                // The partition has brought no order, so PETSc finds its own.
                return vec![0; self.nodes.len()];
            }
            let graph = self.neighbours(true);
            // In 3D the factors cost far more than their order, so better separators pay.
            let attempts = if D == 2 { 1 } else { 6 };
            let places = nested_dissection(self.vertex_count(), |vertex| graph.of(vertex).iter().copied(), attempts);
            self.ends.iter().map(|&[a, b]| places[a as usize].min(places[b as usize])).collect()
        })
    }

    /// Gives a rank's part of a space the `blocks` that its nodes have in the whole.
    pub(crate) fn inherit_elimination_blocks(&mut self, blocks: Vec<u32>) {
        self.blocks = blocks.into();
    }

    /// Whether robin-fsi's own factorisation can take this space's matrices. On ranks it needs the order of the whole mesh.
    pub fn has_elimination_order(&self) -> bool {
        let communicator = self.communicator();
        !communicator.is_distributed() || !communicator.all(self.elimination_blocks().iter().all(|&block| block == 0))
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

    /// The halo for a vector of unknowns.
    pub fn halo_of_unknowns(&self, has_pressure: bool) -> Halo {
        let pressure = |node| (has_pressure && node < self.vertex_count()).then_some(self.unknowns(false) + node);
        self.partition.halo.map(self.unknowns(has_pressure), |node| (D * node..D * (node + 1)).chain(pressure(node)))
    }
}
