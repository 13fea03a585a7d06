//! Rectangles of equal cells, each cut from lower left to upper right.

use std::collections::HashMap;
use std::num::NonZeroU32;

use robin_fsi_input::{Finite, Place, Result};
use serde::Deserialize;

use super::{refined, too_fine};
use crate::point::{bounds, distance};
use crate::{MAX_CELLS, RawMesh};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Block {
    region: String,
    from: [Finite; 2],
    to: [Finite; 2],
    cells: [NonZeroU32; 2],
    left: Option<String>,
    right: Option<String>,
    bottom: Option<String>,
    top: Option<String>,
}

pub fn mesh(blocks: &[Block], refinement: f64, place: &Place) -> Result<RawMesh> {
    let mut mesh = RawMesh::default();
    let [low, high] = bounds(blocks.iter().flat_map(|block| [block.from, block.to]).map(|corner| corner.map(|x| x.0)));
    // Blocks share the points that they have in common. The odd grid keeps round coordinates off its
    // lines, where rounding could part two copies of a point.
    let grid = distance(low, high) * 1.234_567e-10;
    let mut known = HashMap::new();
    let mut cell_count = 0;
    for (index, block) in blocks.iter().enumerate() {
        let (from, to) = (block.from.map(|x| x.0), block.to.map(|x| x.0));
        if from[0] >= to[0] || from[1] >= to[1] {
            let error = place.at(index).at("to").error("the block has no area");
            return Err(error.help("`from` is the lower left corner and `to` the upper right"));
        }
        let [columns, rows] = block.cells.map(|cells| refined(cells.get().into(), refinement));
        cell_count += 2 * columns * rows;
        if cell_count > MAX_CELLS {
            return Err(too_fine(&place.at(index).at("cells")));
        }
        let mut points = Vec::with_capacity((columns + 1) * (rows + 1));
        for j in 0..=rows {
            for i in 0..=columns {
                let along = |k: usize, share: f64| (1.0 - share) * from[k] + share * to[k];
                let point = [along(0, i as f64 / columns as f64), along(1, j as f64 / rows as f64), 0.0];
                let key = [0, 1].map(|k| ((point[k] - low[k]) / grid).round() as i64);
                points.push(*known.entry(key).or_insert_with(|| {
                    mesh.points.push(point);
                    mesh.points.len() as u32 - 1
                }));
            }
        }
        let at = |i: usize, j: usize| points[j * (columns + 1) + i];
        for j in 0..rows {
            for i in 0..columns {
                mesh.add_named(2, &block.region, &[at(i, j), at(i + 1, j), at(i + 1, j + 1)]);
                mesh.add_named(2, &block.region, &[at(i, j), at(i + 1, j + 1), at(i, j + 1)]);
            }
        }
        for (name, i) in [(&block.left, 0), (&block.right, columns)] {
            name.iter().for_each(|name| (0..rows).for_each(|j| mesh.add_named(1, name, &[at(i, j), at(i, j + 1)])));
        }
        for (name, j) in [(&block.bottom, 0), (&block.top, rows)] {
            name.iter().for_each(|name| (0..columns).for_each(|i| mesh.add_named(1, name, &[at(i, j), at(i + 1, j)])));
        }
    }
    Ok(mesh)
}
