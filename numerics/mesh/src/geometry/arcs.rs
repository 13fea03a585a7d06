//! Finds the arcs whose edges are too long for what lies beside them, so that `triangulate.rs` can shorten them.
//!
//! The triangulation sees the chord of each edge. In a thin curved layer, a chord can cut the next curve, and the arc can
//! then bulge through its triangle.

use std::collections::{BTreeSet, HashMap};

use nalgebra::Vector2;
use rstar::RTree;

use super::curve::{Edge, Outline};
use crate::point::{between, difference, distance};
use crate::raw::{RawMesh, edge_key};

/// The curves with an edge between whose chord and arc lies a point of the outline, or one of the `others`.
pub fn obstructed_curves(outline: &Outline, others: &[[f64; 2]]) -> BTreeSet<usize> {
    let points =
        RTree::bulk_load(outline.points.iter().chain(others).copied().filter(|point| is_moderate(*point)).collect());
    let is_obstructed = |edge: &&Edge| {
        let Some(middle) = edge.middle.filter(|&middle| is_moderate(middle)) else { return false };
        let [a, b] = edge.ends.map(|end| outline.points[end]);
        let centre = between(a, b, 0.5);
        let half_chord = distance(a, centre);
        let bulge = Vector2::from(middle) - Vector2::from(centre);
        // From a point under the arc, the chord subtends a wider angle than from the arc itself.
        let angle_at =
            |point: [f64; 2]| Vector2::from(difference(a, point)).angle(&Vector2::from(difference(b, point)));
        points.locate_within_distance(centre, half_chord * half_chord).any(|&point| {
            let is_on_arcs_side = Vector2::from(difference(point, centre)).dot(&bulge) >= 0.0;
            point != a && point != b && is_on_arcs_side && angle_at(point) > angle_at(middle)
        })
    };
    outline.edges.iter().filter(is_obstructed).map(|edge| edge.curve).collect()
}

/// Whether squared distances to `point` are finite.
fn is_moderate(point: [f64; 2]) -> bool {
    point.iter().all(|x| x.abs() < 1e150)
}

/// The arcs' curves at the corners of each triangle whose Jacobian somewhere falls to this `fraction` of the straight one's.
/// The curve at the far corner counts too, because its long edges can be what makes the triangle so flat.
pub fn tangling_curves(outline: &Outline, mesh: &RawMesh, fraction: f64) -> BTreeSet<usize> {
    let mut curves_at: HashMap<u32, Vec<usize>> = HashMap::new();
    for edge in outline.edges.iter().filter(|edge| edge.middle.is_some()) {
        edge.ends.iter().for_each(|&end| curves_at.entry(end as u32).or_default().push(edge.curve));
    }
    let mut curves = BTreeSet::new();
    for &[a, b, c, _] in mesh.groups_of_dimension(2).flat_map(|group| &group.elements) {
        let touched = [a, b, c].into_iter().filter_map(|corner| curves_at.get(&corner)).flatten();
        if touched.clone().next().is_some() && least_jacobian(mesh, [a, b, c]) <= fraction {
            curves.extend(touched);
        }
    }
    curves
}

/// The least ratio of the curved triangle's Jacobian to the straight one's, at its corners.
fn least_jacobian(mesh: &RawMesh, corners: [u32; 3]) -> f64 {
    let position = |[x, y, _]: [f64; 3]| Vector2::new(x, y);
    // These are the chord from one corner to another, and the tangent 4 middle − 3 from − to of the edge there.
    let chord_and_tangent = |from: u32, to: u32| {
        let [start, end] = [from, to].map(|corner| position(mesh.points[corner as usize]));
        let middle = mesh.midpoints.get(&edge_key(from, to)).map_or((start + end) / 2.0, |&middle| position(middle));
        [end - start, 4.0 * middle - 3.0 * start - end]
    };
    let at_corner = |i: usize| {
        let [first, second] = [1, 2].map(|step| chord_and_tangent(corners[i], corners[(i + step) % 3]));
        first[1].perp(&second[1]) / first[0].perp(&second[0])
    };
    (0..3).map(at_corner).fold(f64::INFINITY, f64::min)
}
