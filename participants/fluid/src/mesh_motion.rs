//! The extension of Masud and Hughes, which moves the mesh with the interface:
//!
//! ```text
//! div (k ∇d) = 0,    k = 1 + (V_max - V_min) / V
//! ```
//!
//! with `d` given on the interface and zero on all other boundaries. `V` is a cell's reference volume, so small cells
//! are stiff and keep their shape. The matrix never changes.

use robin_fsi_fem::{Extension, Problem, Space};
use robin_fsi_input::{Error, Result};

pub fn extension<const D: usize>(space: &Space<D>, problem: &Problem<D>) -> Result<Extension<D>> {
    let volume = |cell| space.cell_points(&space.nodes, cell).map(|point| point.weight).sum();
    let volumes: Vec<f64> = (0..space.cell_count()).map(volume).collect();
    let spread = volumes.iter().copied().fold(0.0, f64::max) - volumes.iter().copied().fold(f64::MAX, f64::min);
    let stiffness: Vec<f64> = volumes.iter().map(|volume| 1.0 + spread / volume).collect();
    Extension::new(space, &problem.interface, &stiffness, problem.options).map_err(|_| {
        Error::new("the mesh cannot be moved: its cells are too badly shaped").help("mesh the fluid again")
    })
}
