//! The faces that a node set covers, and each node's share of their area.

use std::collections::{BTreeMap, BTreeSet};

use robin_fsi_mesh::point::{difference, distance, dot};

use super::deck::Deck;

pub struct Surface {
    pub areas: BTreeMap<u32, f64>,
    pub triangles: Vec<[u32; 3]>,
}

/// A face's corners in turn, and the middle node after each, if it has those.
struct Face {
    corners: Vec<u32>,
    middles: Vec<u32>,
}

/// The outer faces whose nodes are all in `set`.
fn faces(deck: &Deck, set: &BTreeSet<u32>) -> impl Iterator<Item = Face> {
    let mut outer = BTreeMap::new();
    for (shape, nodes) in &deck.solids {
        for face in shape.faces.iter().filter(|face| face.iter().all(|&corner| set.contains(&nodes[corner]))) {
            let middle = |i: usize| {
                let (a, b) = (face[i], face[(i + 1) % face.len()]);
                let edge = shape.edges.iter().position(|edge| *edge == [a, b] || *edge == [b, a])?;
                Some(nodes[nodes.len() - shape.edges.len() + edge])
            };
            let (corners, mut middles): (Vec<u32>, Vec<u32>) =
                (face.iter().map(|&corner| nodes[corner]).collect(), (0..face.len()).filter_map(middle).collect());
            // A set of corner nodes only makes a linear face.
            if !middles.iter().all(|node| set.contains(node)) {
                middles.clear();
            }
            let key: BTreeSet<u32> = corners.iter().copied().collect();
            if outer.remove(&key).is_none() {
                outer.insert(key, Face { corners, middles });
            }
        }
    }
    outer.into_values()
}

impl Surface {
    /// In a `plane` solid, faces across z do not count, and nodes behind each other share alike, as they do a force.
    /// All nodes of `set` must be in `deck`.
    pub fn new(deck: &Deck, set: &BTreeSet<u32>, plane: bool) -> Self {
        let point = |node: u32| deck.nodes[&node];
        let in_plane = |node: u32| [point(node)[0], point(node)[1]];
        let area = |[a, b, c]: [u32; 3]| {
            let [u, v] = [b, c].map(|end| difference(point(end), point(a)));
            (dot(u, u) * dot(v, v) - dot(u, v).powi(2)).max(0.0).sqrt() / 2.0
        };
        let mut surface = Self { areas: BTreeMap::new(), triangles: Vec::new() };
        for Face { corners, middles } in faces(deck, set) {
            let rises = |&node: &u32| {
                (point(node)[2] - point(corners[0])[2]).abs() > 1e-6 * distance(point(corners[0]), point(corners[1]))
            };
            if plane && !corners.iter().any(rises) {
                continue;
            }
            let count = corners.len();
            let mut triangles: Vec<[u32; 3]> =
                (0..middles.len()).map(|i| [corners[i], middles[i], middles[(i + count - 1) % count]]).collect();
            match if middles.is_empty() { &corners[..] } else { &middles[..] } {
                &[a, b, c, d] if distance(in_plane(a), in_plane(c)) <= distance(in_plane(b), in_plane(d)) => {
                    triangles.extend([[a, b, c], [a, c, d]])
                }
                &[a, b, c, d] => triangles.extend([[a, b, d], [b, c, d]]),
                inner => triangles.push([inner[0], inner[1], inner[2]]),
            }
            for &triangle in triangles.iter().filter(|&&triangle| area(triangle) > 0.0) {
                let sharers = if middles.is_empty() { &corners[..] } else { &triangle[..] };
                sharers
                    .iter()
                    .for_each(|node| *surface.areas.entry(*node).or_default() += area(triangle) / sharers.len() as f64);
                surface.triangles.push(triangle);
            }
        }
        if plane {
            let grain = 1e-9
                * surface
                    .areas
                    .keys()
                    .flat_map(|&node| in_plane(node))
                    .fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
            let mut columns = BTreeMap::<_, Vec<&mut f64>>::new();
            for (&node, area) in &mut surface.areas {
                columns.entry(in_plane(node).map(|x| (x / grain).round() as i64)).or_default().push(area);
            }
            for column in columns.into_values() {
                let mean = column.iter().map(|area| **area).sum::<f64>() / column.len() as f64;
                column.into_iter().for_each(|area| *area = mean);
            }
        }
        surface
    }
}
