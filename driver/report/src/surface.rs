//! The surface of a 3D participant in its last frame, as `page/surface.js` draws it.

use std::collections::HashMap;

use robin_fsi_input::Result;
use robin_fsi_mesh::point::{bounds, determinant, difference, distance, norm};
use serde::Serialize;

use crate::frames::{ParticipantFrames, as_vectors};
use crate::section::NODES_PER_TETRAHEDRON;
use crate::typed_array;

/// A surface has at most this many points. The page numbers them in 16 bits.
const MAX_POINTS: usize = 40_000;
/// The colours leave out this fraction of the points at the top, so that a singular spot does not hide all the rest.
const CLIPPED_FRACTION: f64 = 0.01;
/// The corners of each face of a tetrahedron, the middles of its edges, and the corner opposite it.
const FACES: [[usize; 7]; 4] =
    [[0, 1, 2, 4, 5, 6, 3], [0, 1, 3, 4, 8, 7, 2], [0, 2, 3, 6, 9, 7, 1], [1, 2, 3, 5, 9, 8, 0]];
const QUARTERS: [[usize; 3]; 4] = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]];

#[derive(Serialize)]
pub struct Surface {
    participant: &'static str,
    time: f64,
    /// The three deformed coordinates of each point, from the centre of their box and relative to its diagonal, as a
    /// `Float32Array`.
    points: String,
    /// The three points of each triangle, anticlockwise when seen from outside, as a `Uint16Array`.
    triangles: String,
    fields: Vec<SurfaceField>,
}

/// A scalar field, or the magnitude of a vector field.
#[derive(Serialize)]
struct SurfaceField {
    name: String,
    low: f64,
    high: f64,
    largest: f64,
    /// The value at each point, from 0 for `low` to 255 for `high` and above, as a `Uint8Array`.
    levels: String,
}

impl Surface {
    pub fn read(frames: &ParticipantFrames) -> Result<Self> {
        let file = frames.last_file();
        let frame = frames.read_frame(file)?;
        let positions = as_vectors(&frame.points);
        let (nodes, triangles) = number_points(&outer_triangles(&frames.first.cells, positions), positions);
        let [low, high] = bounds(nodes.iter().map(|&node| positions[node]));
        let relative = |node: usize, k: usize| (positions[node][k] - (low[k] + high[k]) / 2.0) / distance(low, high);
        let coordinates = nodes.iter().flat_map(|&node| (0..3).map(move |k| (relative(node, k) as f32).to_le_bytes()));
        let field = |(name, values): &(String, Vec<f64>)| {
            let at = |node: usize| {
                if values.len() == positions.len() { values[node] } else { norm(as_vectors(values)[node]) }
            };
            SurfaceField::new(name, &nodes.iter().map(|&node| at(node)).collect::<Vec<_>>())
        };
        Ok(Self {
            participant: frames.role.name(),
            time: file.time,
            points: typed_array::encode(coordinates),
            triangles: typed_array::encode(triangles.as_flattened().iter().map(|point| point.to_le_bytes())),
            fields: frame.fields.iter().map(field).collect(),
        })
    }
}

impl SurfaceField {
    fn new(name: &str, values: &[f64]) -> Self {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        let at = |fraction: f64| sorted.get((fraction * (sorted.len() as f64 - 1.0)) as usize).copied().unwrap_or(0.0);
        let [low, high, largest] = [0.0, 1.0 - CLIPPED_FRACTION, 1.0].map(at);
        // The cast stops at 255, and turns the 0 / 0 of a constant field into 0.
        let levels = values.iter().map(|value| [(255.0 * (value - low) / (high - low)).round() as u8]);
        Self { name: name.to_owned(), low, high, largest, levels: typed_array::encode(levels) }
    }
}

/// The nodes of the flat triangles that cover the faces which only one of the `cells` has.
fn outer_triangles(cells: &[u32], positions: &[[f64; 3]]) -> Vec<[usize; 3]> {
    let all_faces = cells.chunks_exact(NODES_PER_TETRAHEDRON).flat_map(|cell| FACES.map(|face| face.map(|i| cell[i])));
    let mut faces: Vec<[u32; 7]> = all_faces.collect();
    let key = |face: &[u32; 7]| {
        let mut corners = [face[0], face[1], face[2]];
        corners.sort_unstable();
        corners
    };
    faces.sort_unstable_by_key(key);
    let outer: Vec<_> = faces.chunk_by(|a, b| key(a) == key(b)).filter(|same| same.len() == 1).collect();
    // A fine mesh is drawn without the nodes on its edges.
    let pieces: &[[usize; 3]] = if 2 * outer.len() < MAX_POINTS { &QUARTERS } else { &[[0, 1, 2]] };
    let mut triangles = Vec::new();
    for face in outer.iter().map(|same| same[0].map(|node| node as usize)) {
        let faces_inward = determinant([1, 2, 6].map(|i| difference(positions[face[i]], positions[face[0]]))) > 0.0;
        let ordered = |&[a, b, c]: &[usize; 3]| if faces_inward { [a, c, b] } else { [a, b, c] }.map(|i| face[i]);
        triangles.extend(pieces.iter().map(ordered));
    }
    triangles
}

/// The nodes that are drawn, and the triangles by their indices in that list. If there are too many, the nodes in each cube
/// of a grid become one.
fn number_points(triangles: &[[usize; 3]], positions: &[[f64; 3]]) -> (Vec<usize>, Vec<[u16; 3]>) {
    let [low, high] = bounds(positions.iter().copied());
    let mut spacing = 1e-9 * distance(low, high).max(f64::MIN_POSITIVE);
    loop {
        let mut nodes = Vec::new();
        let mut index_of_cube = HashMap::new();
        let mut index_of = |node: usize| {
            let cube = difference(positions[node], low).map(|offset| (offset / spacing) as i64);
            *index_of_cube.entry(cube).or_insert_with(|| {
                nodes.push(node);
                (nodes.len() - 1) as u16
            })
        };
        let numbered = triangles.iter().map(|triangle| triangle.map(&mut index_of));
        let kept = numbered.filter(|[a, b, c]| a != b && b != c && c != a).collect();
        if nodes.len() <= MAX_POINTS {
            return (nodes, kept);
        }
        spacing = (1.3 * spacing).max(1e-3 * distance(low, high));
    }
}

#[cfg(test)]
mod tests {
    use robin_fsi_mesh::point::between;

    use super::*;

    #[test]
    fn the_triangles_of_a_tetrahedron_face_outward_and_enclose_its_volume() {
        let mut nodes = vec![[1.0, 1.0, 1.0], [2.0, 1.0, 1.0], [1.0, 2.0, 1.0], [1.0, 1.0, 2.0]];
        for [a, b] in robin_fsi_mesh::EDGES {
            nodes.push(between(nodes[a], nodes[b], 0.5));
        }
        let (points, triangles) = number_points(&outer_triangles(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9], &nodes), &nodes);
        let cone = |triangle: &[u16; 3]| determinant(triangle.map(|point| nodes[points[usize::from(point)]]));
        assert_eq!([points.len(), triangles.len()], [10, 16]);
        assert!((triangles.iter().map(cone).sum::<f64>() - 1.0).abs() < 1e-12);
    }
}
