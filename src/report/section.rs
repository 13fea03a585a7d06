//! A mesh as few enough flat triangles to draw: a 2D mesh itself, or a plane cut through a 3D one.

use std::collections::HashMap;

use robin_fsi_mesh::point::{between, bounds};

use crate::output::vtu_reader::Frame;

pub const MOST_POINTS: usize = 12_000;

/// The linear simplices that the nodes of a quadratic one make.
const TRIANGLES: [&[usize]; 4] = [&[0, 3, 5], &[3, 1, 4], &[5, 4, 2], &[3, 4, 5]];
const TETRAHEDRA: [&[usize]; 8] = [
    &[0, 4, 6, 7],
    &[4, 1, 5, 8],
    &[6, 5, 2, 9],
    &[7, 8, 9, 3],
    &[4, 6, 7, 8],
    &[4, 6, 8, 5],
    &[6, 7, 8, 9],
    &[6, 8, 5, 9],
];

/// Where the coordinate `normal` is `offset`. The picture's own axes are the other two.
#[derive(Clone, Copy)]
pub struct Plane {
    pub axes: [usize; 2],
    pub normal: usize,
    pub offset: f64,
}

/// A point that lies `share` of the way between two nodes.
#[derive(Clone, Copy)]
pub struct Spot {
    ends: [usize; 2],
    share: f64,
}

impl Spot {
    pub fn value<const N: usize>(&self, field: &[[f64; N]]) -> [f64; N] {
        between(field[self.ends[0]], field[self.ends[1]], self.share)
    }
}

pub struct Section {
    pub spots: Vec<Spot>,
    pub triangles: Vec<[usize; 3]>,
}

impl Plane {
    /// Through the middle of `nodes`, across the direction in which they spread least.
    pub fn through(nodes: &[[f64; 3]], dimension: usize) -> Self {
        let [low, high] = bounds(nodes.iter().copied());
        let size = |axis: usize| high[axis] - low[axis];
        let normal =
            [1, 0].into_iter().fold(2, |least, axis| if size(axis) < 0.95 * size(least) { axis } else { least });
        let [a, b] = [[1, 2], [0, 2], [0, 1]][normal];
        // Just off the middle, where many meshes have nodes.
        let offset = low[normal] + 0.500_013 * size(normal);
        Self { axes: if dimension == 3 && size(b) > size(a) { [b, a] } else { [a, b] }, normal, offset }
    }
}

impl Section {
    /// `nodes` are the undeformed positions.
    pub fn new(frame: &Frame, nodes: &[[f64; 3]], plane: Plane) -> Self {
        let mut section = match frame.dimension {
            2 if nodes.len() <= MOST_POINTS => Self::of_pieces(frame, &TRIANGLES, nodes, plane),
            2 => Self::of_pieces(frame, &[&[0, 1, 2]], nodes, plane),
            _ => Self::of_pieces(frame, &TETRAHEDRA, nodes, plane),
        };
        let [low, high] = bounds(nodes.iter().copied());
        let mut grain =
            plane.axes.iter().map(|&axis| high[axis] - low[axis]).fold(f64::MIN_POSITIVE, f64::max) / 2000.0;
        while section.spots.len() > MOST_POINTS {
            section = section.coarsened(|spot| {
                plane.axes.map(|axis| ((spot.value(nodes)[axis] - low[axis]) / grain).round() as i64)
            });
            grain *= 1.3;
        }
        section
    }

    fn of_pieces(frame: &Frame, pieces: &[&[usize]], nodes: &[[f64; 3]], plane: Plane) -> Self {
        let (mut spots, mut triangles, mut numbers) = (Vec::new(), Vec::new(), HashMap::new());
        let height = |node: usize| nodes[node][plane.normal] - plane.offset;
        let mut spot = |[a, b]: [usize; 2]| {
            *numbers.entry([a, b]).or_insert_with(|| {
                spots
                    .push(Spot { ends: [a, b], share: if a == b { 0.0 } else { height(a) / (height(a) - height(b)) } });
                spots.len() - 1
            })
        };
        for cell in frame.cells.chunks_exact(if frame.dimension == 2 { 6 } else { 10 }) {
            let is_above = |node: &u32| height(*node as usize) > 0.0;
            if frame.dimension == 3 && cell.iter().all(|node| is_above(node) == is_above(&cell[0])) {
                continue;
            }
            for piece in pieces {
                let corners = piece.iter().map(|&local| cell[local] as usize);
                let (above, below): (Vec<usize>, Vec<usize>) =
                    corners.partition(|&node| frame.dimension == 2 || height(node) > 0.0);
                let edges: &[[[usize; 2]; 3]] = match (&above[..], &below[..]) {
                    (&[a, b, c], []) => &[[[a, a], [b, b], [c, c]]],
                    (&[a], &[b, c, d]) => &[[[a, b], [a, c], [a, d]]],
                    (&[a, b, c], &[d]) => &[[[a, d], [b, d], [c, d]]],
                    (&[a, b], &[c, d]) => &[[[a, c], [a, d], [b, d]], [[a, c], [b, d], [b, c]]],
                    _ => &[],
                };
                triangles.extend(edges.iter().map(|triangle| triangle.map(&mut spot)));
            }
        }
        Self { spots, triangles }
    }

    /// Merges the spots that have the same `square`.
    fn coarsened(self, square: impl Fn(&Spot) -> [i64; 2]) -> Self {
        let (mut spots, mut numbers) = (Vec::new(), HashMap::new());
        let mut merge = |spot: &Spot| {
            *numbers.entry(square(spot)).or_insert_with(|| {
                spots.push(*spot);
                spots.len() - 1
            })
        };
        let merged: Vec<usize> = self.spots.iter().map(&mut merge).collect();
        let triangles = self.triangles.iter().map(|triangle| triangle.map(|corner| merged[corner]));
        Self { spots, triangles: triangles.filter(|[a, b, c]| a != b && b != c && c != a).collect() }
    }
}
