//! The force of the flow on a part of the boundary, `-∫ σ n`.
//!
//! The momentum residual against a test function that is one on that part is `∫ σ n` by the divergence theorem, and
//! converges much faster than the stress on the boundary itself.

use robin_fsi_fem::tensor::apply;
use robin_fsi_fem::{CellLoop, Fields, Space};
use robin_fsi_mesh::Facet;

use crate::flux::Flow;

pub struct ForceGauge<const D: usize> {
    /// Whether the test function is one at each node.
    marked: Vec<bool>,
    cells: CellLoop<D>,
    /// The other facets of the surface on which it is not zero. Their share is taken off again.
    fringe: Vec<Facet>,
}

impl<const D: usize> ForceGauge<D> {
    /// `facets` must be ascending.
    pub fn new(space: &Space<D>, facets: &[Facet]) -> Self {
        let mut marked = vec![false; space.nodes.len()];
        space.nodes_on(facets).into_iter().for_each(|node| marked[node as usize] = true);
        let touching = (0..space.cell_count()).filter(|&cell| space.cell(cell).iter().any(|&n| marked[n as usize]));
        let others = space.mesh.surface.iter().copied().filter(|facet| facets.binary_search(facet).is_err());
        Self {
            cells: CellLoop::new(space, &touching.collect::<Vec<_>>()),
            fringe: others.filter(|&facet| space.facet_nodes(facet).any(|(_, node)| marked[node as usize])).collect(),
            marked,
        }
    }

    pub fn measure(&mut self, space: &Space<D>, flow: &Flow, fields: &Fields<D>, unknowns: &[f64]) -> [f64; 3] {
        let ((velocity, pressure), mut force) = (space.split(unknowns), [0.0; 3]);
        self.cells.evaluate(flow, fields, (velocity, pressure));
        for (_, residual, _) in self.cells.contributions().filter(|part| self.marked[part.0]) {
            (0..D).for_each(|i| force[i] -= residual[i]);
        }
        for &facet in &self.fringe {
            for point in space.facet_points(fields.positions, facet) {
                let stress = flow.stress(&point.gradient(velocity), point.linear_value(pressure));
                let traction = apply(&stress, &point.normal(facet.opposite));
                for (local, _) in space.facet_nodes(facet).filter(|&(_, node)| self.marked[node as usize]) {
                    (0..D).for_each(|i| force[i] += point.weight * point.shape[local] * traction[i]);
                }
            }
        }
        force
    }
}
