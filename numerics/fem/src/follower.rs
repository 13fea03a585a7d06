//! A pressure that follows the deformed boundary of a solid. It adds `∫ p n·v` over the deformed facets to the residual.
//!
//! The deformed normal times the area is the cross product of two deformed tangents. In 2D the second is the z axis.

use std::array::from_fn;

use nalgebra::Vector3;
use robin_fsi_mesh::Facet;
use robin_fsi_mesh::point::in_space;

use crate::element::MAX_NODES;
use crate::space::Space;

/// A quadrature point of a facet.
struct FacetPoint<const D: usize> {
    position: [f64; D],
    area: f64,
    pressure: f64,
    /// Two unit tangents of the undeformed facet, whose cross product is the outward normal.
    tangents: [Vector3<f64>; 2],
    nodes: Vec<FacetNode>,
}

struct FacetNode {
    number: usize,
    shape: f64,
    /// The derivatives of the shape function along the two tangents.
    slopes: [f64; 2],
}

pub struct FollowerTerm<const D: usize> {
    points: Vec<FacetPoint<D>>,
    /// The displacement of a node is `base + step × unknown`.
    base: Vec<[f64; D]>,
    step: f64,
    /// The fraction of the pressure that acts, which is below one only in the stages of a continuation.
    pub(crate) fraction: f64,
}

impl<const D: usize> FacetPoint<D> {
    /// The derivatives of a nodal `field` along the two tangents.
    fn slopes_of(&self, field: impl Fn(usize) -> Vector3<f64>) -> [Vector3<f64>; 2] {
        from_fn(|axis| self.nodes.iter().map(|node| node.slopes[axis] * field(node.number)).sum())
    }

    fn add_force(&self, normal: Vector3<f64>, residual: &mut [[f64; D]]) {
        for node in &self.nodes {
            (0..D).for_each(|i| residual[node.number][i] += self.pressure * self.area * node.shape * normal[i]);
        }
    }
}

impl<const D: usize> FollowerTerm<D> {
    /// The pressure is zero until it is set.
    pub fn new(space: &Space<D>, facets: &[Facet]) -> Self {
        let mut points = Vec::new();
        for &facet in facets {
            for point in space.facet_points(&space.nodes, facet) {
                let normal = in_space(point.normal(facet.opposite));
                let second = match D {
                    2 => Vector3::z(),
                    _ => normal.cross(&Vector3::ith(normal.iamin(), 1.0)).normalize(),
                };
                let tangents = [second.cross(&normal), second];
                let mut nodes = Vec::with_capacity(MAX_NODES);
                for (local, node) in space.facet_nodes(facet) {
                    let slopes = tangents.map(|tangent| tangent.dot(&in_space(point.gradients[local])));
                    nodes.push(FacetNode { number: node as usize, shape: point.shape[local], slopes });
                }
                points.push(FacetPoint {
                    position: point.position,
                    area: point.weight,
                    pressure: 0.0,
                    tangents,
                    nodes,
                });
            }
        }
        Self { points, base: vec![[0.0; D]; space.nodes.len()], step: 0.0, fraction: 1.0 }
    }

    /// Sets the pressure at each point from its undeformed position.
    pub fn set_pressure<E>(&mut self, pressure: impl Fn(&[f64; D]) -> Result<f64, E>) -> Result<(), E> {
        for point in &mut self.points {
            point.pressure = pressure(&point.position)?;
        }
        Ok(())
    }

    /// Makes `base + step × unknown` the displacement.
    pub fn set_motion(&mut self, base: &[[f64; D]], step: f64) {
        self.base.copy_from_slice(base);
        self.step = step;
    }

    fn deformed_tangents(&self, point: &FacetPoint<D>, unknown: &[[f64; D]]) -> [Vector3<f64>; 2] {
        let changes = point.slopes_of(|node| in_space(self.base[node]) + self.step * in_space(unknown[node]));
        from_fn(|axis| point.tangents[axis] + changes[axis])
    }

    pub(crate) fn add_to_residual(&self, unknown: &[[f64; D]], residual: &mut [[f64; D]]) {
        for point in &self.points {
            let [first, second] = self.deformed_tangents(point, unknown);
            point.add_force(self.fraction * first.cross(&second), residual);
        }
    }

    /// Adds the derivative of the residual at `unknown` in one `direction`.
    pub(crate) fn add_to_product(&self, unknown: &[[f64; D]], direction: &[[f64; D]], product: &mut [[f64; D]]) {
        for point in &self.points {
            let [first, second] = self.deformed_tangents(point, unknown);
            let changes = point.slopes_of(|node| self.fraction * self.step * in_space(direction[node]));
            point.add_force(changes[0].cross(&second) + first.cross(&changes[1]), product);
        }
    }

    /// Calls `add` with terms of the Jacobian at `unknown`: the node of their rows, that of their columns, and the block.
    pub(crate) fn for_each_block(&self, unknown: &[[f64; D]], mut add: impl FnMut(u32, u32, [[f64; D]; D])) {
        for point in &self.points {
            let [first, second] = self.deformed_tangents(point, unknown);
            for column in &point.nodes {
                let turning = (column.slopes[1] * first - column.slopes[0] * second).cross_matrix();
                for row in &point.nodes {
                    let factor = self.fraction * self.step * point.pressure * point.area * row.shape;
                    add(row.number as u32, column.number as u32, from_fn(|i| from_fn(|k| factor * turning[(i, k)])));
                }
            }
        }
    }
}
