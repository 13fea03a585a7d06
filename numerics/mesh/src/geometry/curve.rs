//! Cuts the `[[curve]]`s of a geometry, which consist of lines or arcs, into the edges that `triangulate.rs` keeps.

use std::f64::consts::PI;

use nalgebra::Vector2;
use robin_fsi_input::{Finite, Place, Positive, Result};
use serde::Deserialize;

use super::refinement::{refined_count, too_many_cells};
use crate::point::{between, bounds, difference, distance};

const MAX_EDGES: usize = 200_000;

/// One `[[curve]]` table.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Curve {
    /// The name of the boundary that the curve belongs to.
    pub name: Option<String>,
    points: Vec<[Finite; 2]>,
    /// The length of the edges: one for the whole curve, or one at each point.
    size: Sizes,
    /// If there is a centre, the points are joined by arcs around it, the short way.
    centre: Option<[Finite; 2]>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a positive number, or a list with one for each point")]
enum Sizes {
    Uniform(Positive),
    AtEachPoint(Vec<Positive>),
}

/// One edge of the mesh that lies on a curve.
pub struct Edge {
    /// The index of the curve.
    pub curve: usize,
    /// Indices of the outline's points.
    pub ends: [usize; 2],
    /// On an arc, the point of the arc between the ends.
    pub middle: Option<[f64; 2]>,
    /// The angle of its whole arc over the number of edges.
    mean_angle: f64,
}

/// All curves of a geometry, cut into edges.
#[derive(Default)]
pub struct Outline {
    pub points: Vec<[f64; 2]>,
    pub edges: Vec<Edge>,
    /// The indices of the points that the file gives, which curves may share.
    corners: Vec<usize>,
}

impl Outline {
    /// `widest_arcs` are the angles that one edge of each curve may span. `place` is that of the list of `curves`.
    pub fn new(curves: &[Curve], refinement: f64, widest_arcs: &[f64], place: &Place) -> Result<Self> {
        let [low, high] = bounds(curves.iter().flat_map(|curve| &curve.points).map(coordinates));
        let tolerance = 1e-9 * distance(low, high);
        let mut outline = Self::default();
        for (index, curve) in curves.iter().enumerate() {
            let place = place.at(index);
            let sizes = match &curve.size {
                Sizes::Uniform(size) => vec![*size; curve.points.len()],
                Sizes::AtEachPoint(sizes) => sizes.clone(),
            };
            if curve.points.len() < 2 || sizes.len() != curve.points.len() {
                let help = "give at least two points, and one size or one for each point";
                return Err(place.at("points").error("the points and sizes make no curve").help(help));
            }
            let centre = curve.centre.as_ref().map(coordinates);
            let corners: Vec<usize> =
                curve.points.iter().map(|point| outline.find_or_add_corner(coordinates(point), tolerance)).collect();
            for i in 1..corners.len() {
                let ends = [corners[i - 1], corners[i]];
                let segment = Segment::new(ends.map(|end| outline.points[end]), centre, &place.at("points").at(i))?;
                let first_size = sizes[i - 1].0;
                let last_size = sizes[i].0;
                let unrefined_count = segment.length / logarithmic_mean(first_size, last_size);
                let count = refined_count(unrefined_count, refinement).max(segment.fewest_edges(widest_arcs[index]));
                if outline.edges.len() + count > MAX_EDGES {
                    return Err(too_many_cells(&place.at("size")));
                }
                outline.add_edges(index, ends, &segment, count, last_size / first_size);
            }
        }
        Ok(outline)
    }

    /// The largest mean angle that the edges of one arc of `curve` span.
    pub fn widest_arc(&self, curve: usize) -> f64 {
        self.edges.iter().filter(|edge| edge.curve == curve).map(|edge| edge.mean_angle).fold(0.0, f64::max)
    }

    /// The index of the corner within `tolerance` of `point`, which is added if there is none.
    fn find_or_add_corner(&mut self, point: [f64; 2], tolerance: f64) -> usize {
        if let Some(&known) = self.corners.iter().find(|&&corner| distance(self.points[corner], point) <= tolerance) {
            return known;
        }
        let index = self.points.len();
        self.points.push(point);
        self.corners.push(index);
        index
    }

    /// Cuts `segment` into `count` edges whose lengths change geometrically, by `ratio` from one end to the other.
    fn add_edges(&mut self, curve: usize, ends: [usize; 2], segment: &Segment, count: usize, ratio: f64) {
        // Point i lies at the fraction (ratio^(i / count) − 1) / (ratio − 1) of the segment.
        let fraction = |i: usize| {
            let even = i as f64 / count as f64;
            if (ratio - 1.0).abs() < 1e-6 { even } else { (ratio.powf(even) - 1.0) / (ratio - 1.0) }
        };
        let mut previous = ends[0];
        for i in 1..=count {
            let mut next = ends[1];
            if i < count {
                next = self.points.len();
                self.points.push(segment.at(fraction(i)));
            }
            let middle = segment.arc.is_some().then(|| segment.at((fraction(i - 1) + fraction(i)) / 2.0));
            let mean_angle = segment.arc.map_or(0.0, |arc| arc.angle.abs() / count as f64);
            self.edges.push(Edge { curve, ends: [previous, next], middle, mean_angle });
            previous = next;
        }
    }
}

fn coordinates(point: &[Finite; 2]) -> [f64; 2] {
    point.map(|x| x.0)
}

/// (a − b) / ln(a / b), which is the mean length of edges that change geometrically from `a` to `b`.
fn logarithmic_mean(a: f64, b: f64) -> f64 {
    if (a / b - 1.0).abs() < 1e-6 { a } else { (a - b) / (a / b).ln() }
}

/// The line or the arc between two consecutive points of a curve.
struct Segment {
    ends: [[f64; 2]; 2],
    length: f64,
    arc: Option<CircularArc>,
}

#[derive(Clone, Copy)]
struct CircularArc {
    centre: [f64; 2],
    /// The angle from the first end to the second, which is positive anticlockwise.
    angle: f64,
}

impl Segment {
    /// `place` is that of the second end.
    fn new(ends: [[f64; 2]; 2], centre: Option<[f64; 2]>, place: &Place) -> Result<Self> {
        if ends[0] == ends[1] {
            return Err(place.error("this point repeats the one before").help("remove it"));
        }
        let Some(centre) = centre else {
            return Ok(Self { ends, length: distance(ends[0], ends[1]), arc: None });
        };
        let radii = ends.map(|end| distance(end, centre));
        if (radii[0] - radii[1]).abs() > 1e-4 * radii[0] {
            let error = place.error("this point and the one before are not equally far from the centre");
            return Err(error.help("give more digits"));
        }
        // angle = atan2(a × b, a · b)
        let [a, b] = ends.map(|end| Vector2::from(difference(end, centre)));
        let angle = a.perp(&b).atan2(a.dot(&b));
        if angle.abs() > PI - 1e-6 {
            return Err(place.error("half a circle could run either way").help("add a point on the arc"));
        }
        Ok(Self { ends, length: radii[0] * angle.abs(), arc: Some(CircularArc { centre, angle }) })
    }

    /// The number of edges with which they span no more than the angle `widest` of an arc, on average.
    fn fewest_edges(&self, widest: f64) -> usize {
        self.arc.map_or(1, |arc| (arc.angle.abs() / widest - 1e-9).ceil() as usize)
    }

    /// The point at `fraction` of the way from the first end to the second.
    fn at(&self, fraction: f64) -> [f64; 2] {
        let Some(CircularArc { centre, angle }) = self.arc else {
            return between(self.ends[0], self.ends[1], fraction);
        };
        let [x, y] = difference(self.ends[0], centre);
        let (sin, cos) = (fraction * angle).sin_cos();
        [centre[0] + cos * x - sin * y, centre[1] + sin * x + cos * y]
    }
}
