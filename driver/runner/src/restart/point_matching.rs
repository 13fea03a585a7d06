//! Finds the nodes of a mesh among those of a checkpoint, by their positions.

use robin_fsi_mesh::point::{bounds, distance};
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// Two points are the same if they are closer than this fraction of the mesh's size.
const SAME_POINT: f64 = 1e-9;
/// Distances between larger coordinates could overflow. Only a forged checkpoint has them.
const LARGEST_COORDINATE: f64 = 1e100;

/// For each of the `wanted` points, returns the number of the same point among the `stored` ones.
///
/// The `expected_number` of each point is tried first. Only it can tell apart two points in the same place, as on the
/// two sides of a slit.
pub fn match_points(
    wanted: &[f64],
    expected_number: impl Fn(usize) -> usize,
    stored: &[f64],
    dimension: usize,
) -> Option<Vec<usize>> {
    if !stored.iter().all(|coordinate| coordinate.abs() < LARGEST_COORDINATE) {
        return None;
    }
    let wanted = as_points(wanted, dimension);
    let stored = as_points(stored, dimension);
    let [low, high] = bounds(stored.iter().copied());
    let tolerance = SAME_POINT * distance(low, high);

    let expected: Vec<usize> = (0..wanted.len()).map(expected_number).collect();
    let is_as_expected =
        |(&point, &number): (_, &usize)| stored.get(number).is_some_and(|&other| distance(point, other) <= tolerance);
    if wanted.iter().zip(&expected).all(is_as_expected) {
        return Some(expected);
    }

    let numbered = stored.into_iter().enumerate().map(|(number, point)| GeomWithData::new(point, number));
    let tree = RTree::bulk_load(numbered.collect());
    let find_unique = |&point: &[f64; 3]| {
        let neighbours = tree.nearest_neighbor_iter(point);
        let mut matches = neighbours.take_while(|found| distance(*found.geom(), point) <= tolerance);
        match (matches.next(), matches.next()) {
            (Some(only), None) => Some(only.data),
            _ => None,
        }
    };
    wanted.iter().map(find_unique).collect()
}

fn as_points(coordinates: &[f64], dimension: usize) -> Vec<[f64; 3]> {
    let padded = |point: &[f64]| std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0));
    coordinates.chunks(dimension).map(padded).collect()
}

#[cfg(test)]
mod tests {
    use std::convert::identity;

    use super::*;

    #[test]
    fn points_are_found_in_any_order_but_not_elsewhere() {
        let triangle = [0.0, 0.0, 1.0, 0.0, 1.0, 1.0];
        assert_eq!(match_points(&triangle, identity, &[1.0, 1.0, 1e-13, 0.0, 1.0, 0.0], 2), Some(vec![1, 2, 0]));
        assert_eq!(match_points(&triangle, identity, &[1.0, 1.0, 1e-6, 0.0, 1.0, 0.0], 2), None);
    }

    #[test]
    fn points_in_one_place_are_told_apart_by_their_expected_numbers_or_not_at_all() {
        let slit = [0.0, 0.0, 1.0, 0.0, 1.0, 0.0];
        let both_sides = [1.0, 0.0, 1.0, 0.0];
        assert_eq!(match_points(&both_sides, |index| 2 - index, &slit, 2), Some(vec![2, 1]));
        assert_eq!(match_points(&both_sides, identity, &slit, 2), None);
    }
}
