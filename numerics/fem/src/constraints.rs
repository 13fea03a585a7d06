//! Dirichlet conditions: the directions in which the unknown is prescribed.

use std::collections::BTreeMap;

use robin_fsi_solvers::vector::in_pieces;
use robin_fsi_solvers::{Halo, Nodes};

use crate::Space;
use crate::tensor::dot;

/// The directions in which each node's unknown is prescribed.
#[derive(Debug, Clone)]
pub struct Constraints<const D: usize> {
    fixed: Vec<[bool; D]>,
    /// Unit normals that lie along no axis. Those of one node are orthogonal to each other and to its fixed axes.
    oblique: Vec<(u32, [f64; D])>,
}

impl<const D: usize> Constraints<D> {
    /// `fixed` marks prescribed components; along each of `normals`, the unknown of its node is zero.
    pub fn new(fixed: Vec<[bool; D]>, normals: &[(u32, [f64; D])]) -> Self {
        let mut kept = BTreeMap::<u32, Vec<[f64; D]>>::new();
        for &(node, normal) in normals {
            let earlier = kept.entry(node).or_default();
            let mut rest: [f64; D] = std::array::from_fn(|i| if fixed[node as usize][i] { 0.0 } else { normal[i] });
            earlier.iter().for_each(|other| remove_part(&mut rest, other));
            let length = dot(&rest, &rest).sqrt();
            if length > 1e-3 {
                earlier.push(rest.map(|component| component / length));
            }
        }
        let oblique = kept.into_iter().flat_map(|(node, normals)| normals.into_iter().map(move |n| (node, n)));
        Self { fixed, oblique: oblique.collect() }
    }

    /// Takes the constraints of the ghost nodes from their owners, since this rank may lack the facets that hold them.
    #[must_use]
    pub fn with_ghosts(mut self, halo: &Halo) -> Self {
        halo.update(&mut self.fixed);
        self
    }

    /// The nodes of `space`, as a two-level solver needs them.
    pub fn two_level_nodes<'a>(&'a self, space: &'a Space<D>) -> Nodes<'a, D> {
        Nodes {
            ends: space.node_ends(),
            fixed: &self.fixed,
            vertex_order: &space.elimination_blocks()[..space.vertex_count()],
            halo: &space.partition.halo,
            vertex_halo: &space.partition.vertex_halo,
        }
    }

    pub fn fixed(&self) -> &[[bool; D]] {
        &self.fixed
    }

    pub fn is_fixed(&self, unknown: usize) -> bool {
        self.fixed.as_flattened().get(unknown).is_some_and(|&fixed| fixed)
    }

    pub fn oblique(&self) -> &[(u32, [f64; D])] {
        &self.oblique
    }

    pub fn remove_oblique(&self, field: &mut [[f64; D]]) {
        self.oblique.iter().for_each(|(node, normal)| remove_part(&mut field[*node as usize], normal));
    }

    /// Sets every prescribed part of `field` to zero.
    pub fn remove_all(&self, field: &mut [[f64; D]]) {
        in_pieces(field.as_flattened_mut(), |start, values| {
            for (value, &fixed) in values.iter_mut().zip(&self.fixed.as_flattened()[start..]) {
                *value = if fixed { 0.0 } else { *value };
            }
        });
        self.remove_oblique(field);
    }
}

fn remove_part<const D: usize>(vector: &mut [f64; D], direction: &[f64; D]) {
    let along = dot(vector, direction);
    (0..D).for_each(|i| vector[i] -= along * direction[i]);
}
