//! Turns the node sets of an `ElementMesh` into groups of facets.

use std::collections::BTreeMap;

use super::mesh::{ElementMesh, NodeSet};
use super::shape::Element;
use crate::point::position_key;
use crate::raw::edge_key;

/// Gives each node set the faces of cells whose nodes are all in it. Faces between cells count too, because one of them
/// may lie between two regions.
pub fn resolve_node_sets(mesh: &mut ElementMesh) {
    let sets = std::mem::take(&mut mesh.node_sets);
    if sets.is_empty() {
        return;
    }
    let cells: Vec<Element> = mesh.cells().copied().collect();
    let mut cells_at = vec![Vec::new(); mesh.points.len()];
    for (index, cell) in cells.iter().enumerate() {
        mesh.corners(cell).into_iter().for_each(|corner| cells_at[corner as usize].push(index as u32));
    }
    for NodeSet { label, mut nodes } in sets {
        nodes.sort_unstable();
        let mut touched: Vec<u32> = nodes.iter().flat_map(|&node| &cells_at[node as usize]).copied().collect();
        touched.sort_unstable();
        touched.dedup();
        let faces = touched.into_iter().flat_map(|cell| mesh.faces(&cells[cell as usize]));
        let mut faces: Vec<Vec<u32>> =
            faces.filter(|face| face.iter().all(|corner| nodes.binary_search(corner).is_ok())).collect();
        keep_faces_with_middle_nodes(mesh, &nodes, &mut faces);
        let distinct: BTreeMap<Vec<u32>, Vec<u32>> = faces.into_iter().map(|face| (sorted(&face), face)).collect();
        for face in distinct.into_values() {
            let facet = mesh.facet(&face);
            mesh.add(label.clone(), facet);
        }
    }
}

fn sorted(face: &[u32]) -> Vec<u32> {
    let mut corners = face.to_vec();
    corners.sort_unstable();
    corners
}

/// A face around an edge of the body may have all its corners in a set of another side. If the set lists middle nodes,
/// they tell such a face apart.
fn keep_faces_with_middle_nodes(mesh: &ElementMesh, nodes: &[u32], faces: &mut Vec<Vec<u32>>) {
    let mut positions: Vec<[u64; 3]> = nodes.iter().map(|&node| position_key(mesh.points[node as usize])).collect();
    positions.sort_unstable();
    let has_middle_nodes = |face: &Vec<u32>| {
        (0..face.len()).all(|i| {
            let middle = mesh.midpoints.get(&edge_key(face[i], face[(i + 1) % face.len()]));
            middle.is_none_or(|&middle| positions.binary_search(&position_key(middle)).is_ok())
        })
    };
    if faces.iter().any(has_middle_nodes) {
        faces.retain(has_middle_nodes);
    }
}
