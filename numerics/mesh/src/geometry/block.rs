//! Meshes the `[[block]]`s of a geometry: rectangles of equal cells, each cut from lower left to upper right.

use std::collections::HashMap;
use std::num::NonZeroU32;

use robin_fsi_input::{Finite, Place, Result};
use serde::Deserialize;

use super::refinement::{refined_count, too_many_cells};
use crate::limits::MAX_CELLS;
use crate::point::{bounds, distance};
use crate::raw::RawMesh;

/// Points are merged on a grid of this spacing, relative to the size of the geometry. The odd number keeps round
/// coordinates off the grid's lines, where rounding could separate two copies of a point.
const MERGE_SPACING: f64 = 1.234_567e-10;

/// One `[[block]]` table.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Block {
    region: String,
    /// The lower left corner.
    from: [Finite; 2],
    /// The upper right corner.
    to: [Finite; 2],
    /// The number of columns and of rows.
    cells: [NonZeroU32; 2],
    // These are the names of the boundaries on the four sides.
    left: Option<String>,
    right: Option<String>,
    bottom: Option<String>,
    top: Option<String>,
}

/// Meshes all `blocks`, which share the points that they have in common. `place` is that of their list.
pub fn mesh(blocks: &[Block], refinement: f64, place: &Place) -> Result<RawMesh> {
    let [low, high] = bounds(blocks.iter().flat_map(Block::corners));
    let spacing = distance(low, high) * MERGE_SPACING;
    let mut mesh = RawMesh::default();
    let mut known_points = HashMap::new();
    let mut cell_count = 0;
    for (index, block) in blocks.iter().enumerate() {
        let [from, to] = block.corners();
        if from[0] >= to[0] || from[1] >= to[1] {
            let error = place.at(index).at("to").error("the block has no area");
            return Err(error.help("`from` is the lower left corner and `to` the upper right"));
        }
        let [columns, rows] = block.cells.map(|cells| refined_count(cells.get().into(), refinement));
        cell_count += 2 * columns * rows;
        if cell_count > MAX_CELLS {
            return Err(too_many_cells(&place.at(index).at("cells")));
        }

        let coordinate = |axis: usize, fraction: f64| (1.0 - fraction) * from[axis] + fraction * to[axis];
        let mut points = Vec::with_capacity((columns + 1) * (rows + 1));
        for j in 0..=rows {
            for i in 0..=columns {
                let point = [coordinate(0, i as f64 / columns as f64), coordinate(1, j as f64 / rows as f64), 0.0];
                let key = [0, 1].map(|axis| ((point[axis] - low[axis]) / spacing).round() as i64);
                points.push(*known_points.entry(key).or_insert_with(|| {
                    mesh.points.push(point);
                    mesh.points.len() as u32 - 1
                }));
            }
        }
        block.add_elements(&mut mesh, &points, columns, rows);
    }
    Ok(mesh)
}

impl Block {
    fn corners(&self) -> [[f64; 2]; 2] {
        [self.from, self.to].map(|corner| corner.map(|x| x.0))
    }

    /// Adds the block's triangles and named edges. `points` holds the mesh's indices of its points, row by row.
    fn add_elements(&self, mesh: &mut RawMesh, points: &[u32], columns: usize, rows: usize) {
        let at = |i: usize, j: usize| points[j * (columns + 1) + i];
        for j in 0..rows {
            for i in 0..columns {
                mesh.add_named(2, &self.region, &[at(i, j), at(i + 1, j), at(i + 1, j + 1)]);
                mesh.add_named(2, &self.region, &[at(i, j), at(i + 1, j + 1), at(i, j + 1)]);
            }
        }
        for (name, i) in [(&self.left, 0), (&self.right, columns)] {
            let Some(name) = name else { continue };
            for j in 0..rows {
                mesh.add_named(1, name, &[at(i, j), at(i, j + 1)]);
            }
        }
        for (name, j) in [(&self.bottom, 0), (&self.top, rows)] {
            let Some(name) = name else { continue };
            for i in 0..columns {
                mesh.add_named(1, name, &[at(i, j), at(i + 1, j)]);
            }
        }
    }
}
