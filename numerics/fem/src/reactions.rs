//! The force that a body exerts on a part of its boundary, `-∫ σ n φ` for each node's shape function `φ`.
//!
//! By the divergence theorem the residual against `φ` is `∫ σ n φ`, which converges much faster than the stress on the
//! boundary itself, and sums to the load that the discrete equations carry.

use robin_fsi_mesh::Facet;

use crate::tensor::apply;
use crate::{CellLoop, Fields, Physics, PointData, PointValues, Space};

pub struct Reactions<const D: usize> {
    /// The nodes of the boundary part, in ascending order.
    nodes: Vec<u32>,
    cells: CellLoop<D>,
    /// The other facets of the surface that touch those nodes. Their share is taken off again.
    adjacent_facets: Vec<Facet>,
    forces: Vec<[f64; D]>,
}

impl<const D: usize> Reactions<D> {
    /// `facets` must be ascending.
    pub fn new(space: &Space<D>, facets: &[Facet]) -> Self {
        let nodes = space.nodes_on(facets);
        let is_own = |node: &u32| nodes.binary_search(node).is_ok();
        let others = space.mesh.surface.iter().copied().filter(|facet| facets.binary_search(facet).is_err());
        Self {
            cells: CellLoop::around(space, &nodes),
            adjacent_facets: others.filter(|&facet| space.facet_nodes(facet).any(|(_, node)| is_own(&node))).collect(),
            forces: vec![[0.0; D]; nodes.len()],
            nodes,
        }
    }

    /// The forces that were last measured, at the nodes in ascending order.
    pub fn forces(&self) -> &[[f64; D]] {
        &self.forces
    }

    /// The sum of the forces over all ranks.
    pub fn total(&self, space: &Space<D>) -> [f64; D] {
        let owned = || self.nodes.iter().zip(&self.forces).filter(|pair| space.owns(*pair.0));
        space.communicator().sums(std::array::from_fn(|i| owned().map(|pair| pair.1[i]).sum()))
    }

    pub fn measure(&mut self, space: &Space<D>, physics: &impl Physics<D>, fields: &Fields<D>, unknowns: &[f64]) {
        self.forces.fill([0.0; D]);
        self.add(space, physics, fields, unknowns);
    }

    /// Adds the forces of a further term of the equations.
    pub fn add(&mut self, space: &Space<D>, physics: &impl Physics<D>, fields: &Fields<D>, unknowns: &[f64]) {
        let (field, pressure) = space.split(unknowns);
        let mut add = |node: u32, factor: f64, force: [f64; D]| {
            self.nodes
                .binary_search(&node)
                .into_iter()
                .for_each(|own| (0..D).for_each(|i| self.forces[own][i] += factor * force[i]));
        };
        self.cells.evaluate(physics, fields, (field, pressure));
        self.cells.contributions().for_each(|(node, residual)| add(node, -1.0, residual));
        for &facet in &self.adjacent_facets {
            let part = space.mesh.part(facet.cell);
            for point in space.facet_points(fields.positions, facet) {
                let pressure = if pressure.is_empty() { 0.0 } else { point.linear_value(pressure) };
                let unknown = PointValues {
                    value: point.value(field),
                    gradient: point.gradient(field),
                    pressure,
                    ..PointValues::filled(0.0)
                };
                let data = PointData {
                    source: point.value(fields.in_part(part).source),
                    fibres: fields.fibres_at(facet.cell, &point.at),
                    motion: point.value(fields.motion),
                    motion_gradient: point.gradient(fields.motion),
                    // A cell of no size leaves the plain stress.
                    metric: std::array::from_fn(|i| std::array::from_fn(|k| if i == k { 1e100 } else { 0.0 })),
                };
                let stress = physics.in_part(part).flux(&unknown, &data).gradient;
                let traction = apply(&stress, &point.normal(facet.opposite));
                space
                    .facet_nodes(facet)
                    .for_each(|(local, node)| add(node, point.weight * point.shape[local], traction));
            }
        }
    }
}
