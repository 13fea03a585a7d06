//! How blocks, curves and extrusions apply `mesh.refinement`, and the error for a mesh that it makes too fine.

use robin_fsi_input::{Error, Place};

use crate::limits::MAX_CELLS;

/// `cells` times `refinement`, as a whole number of at least one. It is capped, so that products cannot overflow.
pub fn refined_count(cells: f64, refinement: f64) -> usize {
    (cells * refinement).round().clamp(1.0, 2.0 * MAX_CELLS as f64) as usize
}

pub fn too_many_cells(place: &Place) -> Error {
    let error = place.error(format!("the mesh would pass the limit of {MAX_CELLS} cells"));
    error.help("use larger cells or less refinement")
}
