//! The boundary conditions of the mesh's motion.

use std::collections::BTreeMap;

use robin_fsi_fem::tensor::dot;
use robin_fsi_fem::{Constraints, Space};
use robin_fsi_mesh::Facet;

/// Two normals are parallel if their cosine is above this.
const PARALLEL: f64 = 1.0 - 1e-10;
/// Two facets meet at a sharp edge if the cosine of their normals is below this.
const SHARP: f64 = 0.95;

/// The constraints of a mesh whose nodes may slide along the flat parts of some `boundaries`, and are prescribed on the rest of the
/// surface. Each boundary keeps its shape: a node stays where it bends gently, or goes on into another.
pub fn sliding_constraints<const D: usize>(space: &Space<D>, boundaries: &[Vec<Facet>]) -> Constraints<D> {
    let mut fixed = vec![[false; D]; space.nodes.len()];
    // For each node, the boundary and the normal of each flat facet around it.
    let mut planes = BTreeMap::<u32, Vec<(usize, [f64; D])>>::new();
    let mut normals = Vec::new();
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
    Constraints::new(fixed, &normals)
}

fn flat_normal<const D: usize>(space: &Space<D>, facet: Facet) -> Option<[f64; D]> {
    let mut normals = space.facet_points(&space.nodes, facet).map(|point| point.normal(facet.opposite));
    normals.next().filter(|first| normals.all(|normal| dot(&normal, first) > PARALLEL))
}
