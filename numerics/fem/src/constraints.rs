use std::collections::BTreeMap;

use robin_fsi_mesh::Facet;
use robin_fsi_solvers::Halo;
use robin_fsi_solvers::vector::in_pieces;

use crate::Space;
use crate::tensor::dot;

/// Two normals are alike if their cosine is above the first of these, and meet at an edge if it is below the second.
const PARALLEL: f64 = 1.0 - 1e-10;
const SHARP: f64 = 0.95;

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

    /// For a field that is prescribed on all the surface.
    pub fn on_surface(space: &Space<D>) -> Self {
        Self::sliding(space, &[])
    }

    /// For a mesh whose nodes may slide along the flat parts of some `boundaries`, and are prescribed on the rest of the
    /// surface. Each boundary keeps its shape: a node stays where it bends gently, or goes on into another.
    pub fn sliding(space: &Space<D>, boundaries: &[Vec<Facet>]) -> Self {
        let mut fixed = vec![[false; D]; space.nodes.len()];
        let (mut planes, mut normals) = (BTreeMap::<u32, Vec<(usize, [f64; D])>>::new(), Vec::new());
        for &facet in &space.mesh.surface {
            let boundary = boundaries.iter().position(|facets| facets.binary_search(&facet).is_ok());
            let plane = boundary.and_then(|boundary| Some((boundary, flat_normal(space, facet)?)));
            for (_, node) in space.facet_nodes(facet) {
                match plane {
                    Some(plane) => planes.entry(node).or_default().push(plane),
                    None => fixed[node as usize] = [true; D],
                }
            }
        }
        for (node, planes) in planes {
            for (boundary, normal) in &planes {
                let is_same_plane_or_sharp = |(other_boundary, other): &(usize, [f64; D])| {
                    other_boundary == boundary && dot(normal, other) > PARALLEL || dot(normal, other).abs() < SHARP
                };
                match normal.iter().position(|component| component.abs() > PARALLEL) {
                    _ if !planes.iter().all(is_same_plane_or_sharp) => fixed[node as usize] = [true; D],
                    Some(axis) => fixed[node as usize][axis] = true,
                    None => normals.push((node, *normal)),
                }
            }
        }
        space.partition.halo.update(&mut fixed);
        Self::new(fixed, &normals)
    }

    /// A rank may lack the facets that hold a ghost.
    #[must_use]
    pub fn with_ghosts(mut self, halo: &Halo) -> Self {
        halo.update(&mut self.fixed);
        self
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

fn flat_normal<const D: usize>(space: &Space<D>, facet: Facet) -> Option<[f64; D]> {
    let mut normals = space.facet_points(&space.nodes, facet).map(|point| point.normal(facet.opposite));
    normals.next().filter(|first| normals.all(|normal| dot(&normal, first) > PARALLEL))
}

fn remove_part<const D: usize>(vector: &mut [f64; D], direction: &[f64; D]) {
    let along = dot(vector, direction);
    (0..D).for_each(|i| vector[i] -= along * direction[i]);
}
