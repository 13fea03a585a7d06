//! Fields at single points of cells and facets, for set-up, boundaries and output.

use std::array::from_fn;

use rayon::prelude::*;
use robin_fsi_mesh::Facet;

use crate::Space;
use crate::element::{
    Barycentric, MAX_NODES, Sample, node_count, node_position, quadrature, reference_volume, shape, shape_slopes,
};
use crate::tensor::{Tensor, apply, dot, inverse_transpose};

/// A point of a cell, with the shape functions and their gradients there.
pub struct Point<'a, const D: usize> {
    pub cell: usize,
    pub nodes: &'a [u32],
    pub at: Barycentric,
    pub position: [f64; D],
    pub shape: [f64; MAX_NODES],
    pub gradients: [[f64; D]; MAX_NODES],
    /// The volume, or on a facet the area, that the point stands for. Negative in an inverted cell.
    pub weight: f64,
    /// The inverse transpose of the Jacobian of the map from the reference simplex.
    pub(crate) to_gradient: Tensor<f64, D>,
}

impl<const D: usize> Point<'_, D> {
    pub fn value<const N: usize>(&self, field: &[[f64; N]]) -> [f64; N] {
        from_fn(|i| self.nodes.iter().zip(self.shape).map(|(&node, shape)| shape * field[node as usize][i]).sum())
    }

    pub fn gradient(&self, field: &[[f64; D]]) -> Tensor<f64, D> {
        let terms = || self.nodes.iter().zip(&self.gradients);
        from_fn(|i| from_fn(|k| terms().map(|(&node, gradient)| field[node as usize][i] * gradient[k]).sum()))
    }

    /// The value of a linear field, which is given at the vertices.
    pub fn linear_value(&self, field: &[f64]) -> f64 {
        (0..=D).map(|vertex| self.at[vertex] * field[self.nodes[vertex] as usize]).sum()
    }

    pub fn barycentric_gradient(&self, vertex: usize) -> [f64; D] {
        apply(&self.to_gradient, &from_fn(|k| if vertex == 0 { -1.0 } else { f64::from(vertex == k + 1) }))
    }

    /// The outward unit normal of the facet `opposite` a vertex.
    pub fn normal(&self, opposite: usize) -> [f64; D] {
        let inward = self.barycentric_gradient(opposite);
        let length = dot(&inward, &inward).sqrt();
        inward.map(|component| -component / length)
    }
}

impl<const D: usize> Space<D> {
    /// The centre of an undeformed cell, whose weight is about the cell's volume.
    pub fn centre(&self, cell: usize) -> Point<'_, D> {
        self.point(&self.nodes, cell, std::array::from_fn(|corner| f64::from(corner <= D) / (D + 1) as f64))
    }

    /// A point of `cell` when the nodes are at `positions`. Its weight is that of a one-point rule.
    pub fn point(&self, positions: &[[f64; D]], cell: usize, at: Barycentric) -> Point<'_, D> {
        self.sample(positions, cell, &Sample { at, weight: 1.0, shape: shape(D, &at), slopes: shape_slopes(D, &at) })
    }

    /// This is inlined, so that the compiler leaves out what the caller does not use.
    #[inline(always)]
    fn sample(&self, positions: &[[f64; D]], cell: usize, sample: &Sample) -> Point<'_, D> {
        let nodes = self.cell(cell);
        let &Sample { at, weight, shape, ref slopes } = sample;
        let mut position = [0.0; D];
        let mut map = [[0.0; D]; D];
        for local in 0..node_count(D) {
            for i in 0..D {
                let coordinate = positions[nodes[local] as usize][i];
                position[i] += shape[local] * coordinate;
                (0..D).for_each(|k| map[i][k] += slopes[local][k] * coordinate);
            }
        }
        let (to_gradient, determinant) = inverse_transpose(&map);
        let mut gradients = [[0.0; D]; MAX_NODES];
        for local in 0..node_count(D) {
            gradients[local] = apply(&to_gradient, &from_fn(|k| slopes[local][k]));
        }
        Point {
            cell,
            nodes,
            at,
            position,
            shape,
            gradients,
            weight: determinant * reference_volume(D) * weight,
            to_gradient,
        }
    }

    pub fn cell_points(&self, positions: &[[f64; D]], cell: usize) -> impl Iterator<Item = Point<'_, D>> {
        quadrature(D).iter().map(
            #[inline(always)]
            move |sample| self.sample(positions, cell, sample),
        )
    }

    /// Works out something for each cell on all threads, and hands it to `take` in order, with the cell's nodes.
    pub fn for_each_cell<T: Send>(&self, of_cell: impl Fn(usize) -> T + Sync, mut take: impl FnMut(&[u32], &T)) {
        let mut results = Vec::new();
        for first in (0..self.cell_count()).step_by(4096) {
            (first..self.cell_count().min(first + 4096)).into_par_iter().map(&of_cell).collect_into_vec(&mut results);
            (first..).zip(&results).for_each(|(cell, result)| take(self.cell(cell), result));
        }
    }

    pub fn facet_points(&self, positions: &[[f64; D]], facet: Facet) -> impl Iterator<Item = Point<'_, D>> {
        quadrature(D - 1).iter().map(move |sample| {
            let mut at = sample.at;
            at[facet.opposite..].rotate_right(1);
            let point = self.point(positions, facet.cell, at);
            // A simplex's volume is its facet's area times its height over D, and the height is 1 / |∇λ|.
            let inward = point.barycentric_gradient(facet.opposite);
            Point { weight: point.weight * sample.weight * D as f64 * dot(&inward, &inward).sqrt(), ..point }
        })
    }

    /// The integral of `integrand` over all cells.
    pub fn integrate(&self, positions: &[[f64; D]], integrand: impl Fn(&Point<D>) -> f64) -> f64 {
        let points = self.owned_cells().flat_map(|cell| self.cell_points(positions, cell));
        self.communicator().sum(points.map(|point| point.weight * integrand(&point)).sum())
    }

    /// The position of a point at which a curved cell is inside out, if one of its nodes or quadrature points is.
    pub fn tangled_place(&self) -> Option<[f64; D]> {
        (0..self.cell_count()).into_par_iter().find_map_first(|cell| {
            let at_nodes = (0..node_count(D)).map(|node| self.point(&self.nodes, cell, node_position(D, node)));
            let mut points = at_nodes.chain(self.cell_points(&self.nodes, cell));
            points.find(|point| point.weight <= 0.0).map(|point| point.position)
        })
    }

    /// The reference position of the point where `measure` is least on any rank, and this rank's least.
    pub fn place_of_least(&self, positions: &[[f64; D]], measure: impl Fn(&Point<D>) -> f64) -> ([f64; D], f64) {
        let points = (0..self.cell_count()).flat_map(|cell| self.cell_points(positions, cell));
        let measured = points.map(|point| (point.value(&self.nodes), measure(&point)));
        let (place, least) = measured.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or(([0.0; D], f64::INFINITY));
        (self.communicator().of_largest(-least, place), least)
    }
}
