//! Curves of straight lines or arcs, cut into edges.

use std::f64::consts::{FRAC_PI_4, PI};

use robin_fsi_input::{Finite, Place, Positive, Result};
use serde::Deserialize;

use super::{refined, too_fine};
use crate::point::{between, bounds, difference, distance, dot};

const MAX_EDGES: usize = 200_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Curve {
    pub name: Option<String>,
    points: Vec<[Finite; 2]>,
    /// The length of the edges: one for the whole curve, or one at each point.
    size: Sizes,
    /// Joins the points by arcs around it, the short way.
    centre: Option<[Finite; 2]>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a positive number, or a list with one for each point")]
enum Sizes {
    Whole(Positive),
    Each(Vec<Positive>),
}

pub struct Edge {
    pub curve: usize,
    pub ends: [usize; 2],
    /// The point of the arc between the ends.
    pub middle: Option<[f64; 2]>,
}

#[derive(Default)]
pub struct Outline {
    pub points: Vec<[f64; 2]>,
    pub edges: Vec<Edge>,
    /// The points that the file gives, which curves share.
    corners: Vec<usize>,
}

impl Outline {
    pub fn new(curves: &[Curve], refinement: f64, place: &Place) -> Result<Self> {
        let mut outline = Self::default();
        let [low, high] = bounds(curves.iter().flat_map(|curve| &curve.points).map(|point| point.map(|x| x.0)));
        let tolerance = 1e-9 * distance(low, high);
        for (index, curve) in curves.iter().enumerate() {
            let place = place.at(index);
            let sizes = match &curve.size {
                Sizes::Whole(size) => vec![*size; curve.points.len()],
                Sizes::Each(sizes) => sizes.clone(),
            };
            if curve.points.len() < 2 || sizes.len() != curve.points.len() {
                let help = "give at least two points, and one size or one for each point";
                return Err(place.at("points").error("the points and sizes make no curve").help(help));
            }
            let corners: Vec<usize> = curve.points.iter().map(|p| outline.corner(p.map(|x| x.0), tolerance)).collect();
            for i in 1..corners.len() {
                let (ends, sizes) = ([corners[i - 1], corners[i]], [sizes[i - 1].0, sizes[i].0]);
                let piece = Piece::new(ends.map(|end| outline.points[end]), curve.centre.map(|c| c.map(|x| x.0)))
                    .map_err(|(message, help)| place.at("points").at(i).error(message).help(help))?;
                let count = refined(piece.length / logarithmic_mean(sizes), refinement).max(piece.fewest_edges());
                if outline.edges.len() + count > MAX_EDGES {
                    return Err(too_fine(&place.at("size")));
                }
                outline.cut(index, ends, &piece, count, sizes[1] / sizes[0]);
            }
        }
        Ok(outline)
    }

    fn corner(&mut self, point: [f64; 2], tolerance: f64) -> usize {
        self.corners.iter().copied().find(|&c| distance(self.points[c], point) <= tolerance).unwrap_or_else(|| {
            self.corners.push(self.points.len());
            self.points.push(point);
            self.points.len() - 1
        })
    }

    /// Adds `count` edges whose lengths change steadily, by `ratio` from one end to the other.
    fn cut(&mut self, curve: usize, ends: [usize; 2], piece: &Piece, count: usize, ratio: f64) {
        let share = |i: usize| match i as f64 / count as f64 {
            even if (ratio - 1.0).abs() < 1e-6 => even,
            even => (ratio.powf(even) - 1.0) / (ratio - 1.0),
        };
        let mut previous = ends[0];
        for i in 1..=count {
            let next = if i == count { ends[1] } else { self.points.len() };
            if i < count {
                self.points.push(piece.at(share(i)));
            }
            let middle = piece.arc.map(|_| piece.at((share(i - 1) + share(i)) / 2.0));
            self.edges.push(Edge { curve, ends: [previous, next], middle });
            previous = next;
        }
    }
}

fn logarithmic_mean([a, b]: [f64; 2]) -> f64 {
    if (a / b - 1.0).abs() < 1e-6 { a } else { (a - b) / (a / b).ln() }
}

/// The line or arc between two points of a curve.
struct Piece {
    ends: [[f64; 2]; 2],
    length: f64,
    /// The centre and the signed angle.
    arc: Option<([f64; 2], f64)>,
}

impl Piece {
    fn new(ends: [[f64; 2]; 2], centre: Option<[f64; 2]>) -> std::result::Result<Self, (&'static str, &'static str)> {
        if ends[0] == ends[1] {
            return Err(("this point repeats the one before", "remove it"));
        }
        let Some(centre) = centre else { return Ok(Self { ends, length: distance(ends[0], ends[1]), arc: None }) };
        let ([a, b], radii) = (ends.map(|end| difference(end, centre)), ends.map(|end| distance(end, centre)));
        let angle = (a[0] * b[1] - a[1] * b[0]).atan2(dot(a, b));
        if (radii[0] - radii[1]).abs() > 1e-4 * radii[0] {
            return Err(("this point and the one before are not equally far from the centre", "give more digits"));
        }
        if angle.abs() > PI - 1e-6 {
            return Err(("half a circle could run either way", "add a point on the arc"));
        }
        Ok(Self { ends, length: radii[0] * angle.abs(), arc: Some((centre, angle)) })
    }

    fn fewest_edges(&self) -> usize {
        self.arc.map_or(1, |(_, angle)| (angle.abs() / FRAC_PI_4 - 1e-9).ceil() as usize)
    }

    fn at(&self, share: f64) -> [f64; 2] {
        let Some((centre, angle)) = self.arc else { return between(self.ends[0], self.ends[1], share) };
        let ([x, y], (sin, cos)) = (difference(self.ends[0], centre), (share * angle).sin_cos());
        [centre[0] + cos * x - sin * y, centre[1] + sin * x + cos * y]
    }
}
