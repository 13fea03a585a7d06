//! Orders the cells of a new `Mesh` so that neighbours in space are neighbours in memory, which the caches reward.

use crate::point::bounds;

/// A group of so many cells is left in the order that it has.
const LEAF_CELLS: usize = 4;

/// Sorts `cells` by recursive coordinate bisection of their centres.
pub fn sort_by_position(cells: &mut [[u32; 4]], centre: impl Fn(&[u32; 4]) -> [f64; 3]) {
    let mut items: Vec<_> = cells.iter().map(|cell| (centre(cell), *cell)).collect();
    bisect(&mut items);
    for (cell, (_, sorted)) in cells.iter_mut().zip(items) {
        *cell = sorted;
    }
}

/// Splits the cells at the median along the longest side of their bounding box, and then each half likewise.
fn bisect(items: &mut [([f64; 3], [u32; 4])]) {
    if items.len() <= LEAF_CELLS {
        return;
    }
    let [low, high] = bounds(items.iter().map(|(centre, _)| *centre));
    let extent = |axis: usize| high[axis] - low[axis];
    let axis = (0..3).max_by(|&i, &j| extent(i).total_cmp(&extent(j))).unwrap_or(0);
    let middle = items.len() / 2;
    items.select_nth_unstable_by(middle, |(a, _), (b, _)| a[axis].total_cmp(&b[axis]));
    let (first, second) = items.split_at_mut(middle);
    bisect(first);
    bisect(second);
}
