//! Cuts the elements of an `ElementMesh` into simplices that fit together.
//!
//! How a face is cut depends on that face alone, so the cells on its two sides and its boundary element agree. A
//! quadrilateral is cut along the diagonal from its first corner in an order of all points. A cell is then the union of the
//! tetrahedra between one of its corners and the triangles of the faces that this corner is not on. If no corner gives
//! sound tetrahedra, the cell gets a new point in its centre, as does every polygon with more than four corners.
//! If even that fails, the cell's faces are too warped for a diagonal. They get centres too, and all is cut again.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use nalgebra::Vector3;

use super::mesh::ElementMesh;
use super::node_sets::resolve_node_sets;
use super::shape::{Element, Shape};
use crate::raw::{Group, RawMesh, padded, sorted};

/// A cut is avoided if it leaves a simplex with less than this fraction of the mean size of the element's simplices.
const SMALLEST_SHARE: f64 = 0.1;

/// The mesh is cut at most this often. A cell that is still unsound is refused when the mesh is checked.
const MAX_ROUNDS: usize = 4;

type Triangle = [u32; 3];

pub fn split_into_simplices(mut mesh: ElementMesh) -> RawMesh {
    resolve_node_sets(&mut mesh);
    let is_lone = lone_corners(&mesh);
    let points = std::mem::take(&mut mesh.points);
    let mut splitter =
        Splitter { points, is_lone, centres: HashMap::new(), warped: HashSet::new(), newly_warped: Vec::new() };
    let mut groups = splitter.split_all(&mesh);
    for _ in 1..MAX_ROUNDS {
        let known_count = splitter.warped.len();
        splitter.warped.extend(std::mem::take(&mut splitter.newly_warped));
        if splitter.warped.len() == known_count {
            break;
        }
        groups = splitter.split_all(&mesh);
    }
    RawMesh { points: splitter.points, groups, midpoints: mesh.midpoints, ..RawMesh::default() }
}

/// For each point, whether it is a corner of only one cell, as a corner of the whole body is.
fn lone_corners(mesh: &ElementMesh) -> Vec<bool> {
    if mesh.groups.values().flatten().all(|element| is_simplex(element.shape)) {
        return Vec::new();
    }
    // A cell may be in several groups, so it is known by the sum of its corners.
    let mut cell_at: Vec<Option<u64>> = vec![None; mesh.points.len()];
    let mut is_lone = vec![true; mesh.points.len()];
    for corners in mesh.cells().map(|cell| mesh.corners(cell)) {
        let sum = corners.iter().copied().map(u64::from).sum();
        for corner in corners {
            is_lone[corner as usize] &= *cell_at[corner as usize].get_or_insert(sum) == sum;
        }
    }
    is_lone
}

fn is_simplex(shape: Shape) -> bool {
    shape.corner_count() == shape.dimension() + 1
}

struct Splitter {
    points: Vec<[f64; 3]>,
    is_lone: Vec<bool>,
    /// The point that has been added in the centre of some corners, by those corners in their order.
    centres: HashMap<Vec<u32>, u32>,
    /// The sorted corners of the quadrilaterals that get a centre, and of those that will in the next round.
    warped: HashSet<[u32; 4]>,
    newly_warped: Vec<[u32; 4]>,
}

impl Splitter {
    fn split_all(&mut self, mesh: &ElementMesh) -> Vec<Group> {
        let mut groups = Vec::new();
        for ((dimension, label), elements) in &mesh.groups {
            let mut simplices = Vec::with_capacity(elements.len());
            elements.iter().for_each(|element| self.split(mesh, element, &mut simplices));
            groups.push(Group { dimension: *dimension, label: label.clone(), elements: simplices });
        }
        groups
    }

    fn split(&mut self, mesh: &ElementMesh, element: &Element, simplices: &mut Vec<[u32; 4]>) {
        match element.shape {
            shape if is_simplex(shape) => simplices.push(padded(&element.corners[..shape.corner_count()])),
            Shape::Quadrilateral | Shape::Polygon => {
                simplices.extend(self.cut_face(mesh.corners(element)).iter().map(|triangle| padded(triangle)));
            }
            _ => self.cut_cell(mesh.corners(element), mesh.faces(element), simplices),
        }
    }

    /// The order of the points, which goes by position so that it does not depend on how a file numbers them.
    ///
    /// The corners of the body come first. A simplex that cut off such a corner would have all its nodes on the boundary,
    /// and the pressure there would be in no equation.
    fn compare(&self, a: u32, b: u32) -> Ordering {
        let [a, b] = [a, b].map(|point| point as usize);
        let by_position = self.points[a].partial_cmp(&self.points[b]).unwrap_or(Ordering::Equal);
        self.is_lone[b].cmp(&self.is_lone[a]).then(by_position).then(a.cmp(&b))
    }

    fn position(&self, point: u32) -> Vector3<f64> {
        self.points[point as usize].into()
    }

    /// The point in the centre of `corners`, which is added if it does not exist.
    fn centre(&mut self, mut corners: Vec<u32>) -> u32 {
        corners.sort_by(|&a, &b| self.compare(a, b));
        let centre = corners.iter().map(|&corner| self.position(corner)).sum::<Vector3<f64>>() / corners.len() as f64;
        *self.centres.entry(corners).or_insert_with(|| {
            self.points.push(centre.into());
            self.points.len() as u32 - 1
        })
    }

    /// The triangles of a face, which turn as it does.
    fn cut_face(&mut self, mut face: Vec<u32>) -> Vec<Triangle> {
        // A collapsed element repeats some of its corners.
        face.dedup();
        if face.len() > 1 && face.first() == face.last() {
            face.pop();
        }
        match face[..] {
            [] | [_] | [_, _] => Vec::new(),
            [a, b, c] => vec![[a, b, c]],
            [a, b, c, d] if !self.warped.contains(&sorted([a, b, c, d])) => self.cut_quadrilateral([a, b, c, d]).into(),
            _ => {
                let centre = self.centre(face.clone());
                (0..face.len()).map(|i| [centre, face[i], face[(i + 1) % face.len()]]).collect()
            }
        }
    }

    fn cut_quadrilateral(&self, mut corners: [u32; 4]) -> [Triangle; 2] {
        let first = (0..4).min_by(|&i, &j| self.compare(corners[i], corners[j])).unwrap_or(0);
        corners.rotate_left(first);
        let [a, b, c, d] = corners;
        // The areas are computed in one order from both sides of the face, so that rounding cannot part the two.
        let in_order = if self.compare(b, d).is_lt() { corners } else { [a, d, c, b] };
        let [p, q, r, s] = in_order.map(|corner| self.position(corner));
        let normal = (r - p).cross(&(s - q));
        let area = |[u, v, w]: [Vector3<f64>; 3]| (v - u).cross(&(w - u)).dot(&normal);
        let smaller_of_usual = area([p, q, r]).min(area([p, r, s]));
        let smaller_of_other = area([q, r, s]).min(area([q, s, p]));
        let is_sound = smaller_of_usual >= SMALLEST_SHARE * normal.norm_squared() / 2.0;
        if is_sound || smaller_of_usual >= smaller_of_other { [[a, b, c], [a, c, d]] } else { [[b, c, d], [b, d, a]] }
    }

    fn cut_cell(&mut self, mut corners: Vec<u32>, outlines: Vec<Vec<u32>>, simplices: &mut Vec<[u32; 4]>) {
        let faces: Vec<Vec<Triangle>> = outlines.iter().map(|face| self.cut_face(face.clone())).collect();
        corners.sort_by(|&a, &b| self.compare(a, b));
        corners.dedup();
        let apex = match corners.iter().find(|&&corner| self.is_sound_apex(corner, &faces)) {
            Some(&corner) => corner,
            None => {
                let centre = self.centre(corners);
                if !self.is_sound_apex(centre, &faces) {
                    self.newly_warped.extend(outlines.into_iter().filter_map(|face| face.try_into().ok()).map(sorted));
                }
                centre
            }
        };
        let opposite = faces.iter().flatten().filter(|triangle| !triangle.contains(&apex));
        simplices.extend(opposite.map(|&[a, b, c]| [a, b, c, apex]));
    }

    /// Whether the tetrahedra between `apex` and the other triangles of `faces` fill the cell, and none is nearly flat.
    fn is_sound_apex(&self, apex: u32, faces: &[Vec<Triangle>]) -> bool {
        let mut volumes = Vec::new();
        for face in faces {
            match face.iter().filter(|triangle| triangle.contains(&apex)).count() {
                0 => volumes.extend(face.iter().map(|triangle| {
                    let [a, b, c] = triangle.map(|corner| self.position(corner) - self.position(apex));
                    a.cross(&b).dot(&c)
                })),
                count if count == face.len() => {}
                _ => return false,
            }
        }
        let mean = volumes.iter().sum::<f64>() / volumes.len() as f64;
        !volumes.is_empty() && volumes.iter().all(|volume| volume / mean >= SMALLEST_SHARE)
    }
}
