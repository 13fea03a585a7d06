//! The traction of the pressure under which a prestressed case starts.

use robin_fsi_fem::{NormalFlux, Surface};
use robin_fsi_input::{Error, Result};
use robin_fsi_solvers::DirichletSolver;

use crate::region::Region;

/// The traction `-pressure n` at this rank's interface nodes.
///
/// The normal jumps from facet to facet. This is its projection on the quadratic elements, which exerts exactly the same
/// nodal forces. A mean of the normals would leave a small load, which would set the wall swinging.
pub fn pressure_traction<const D: usize>(region: &Region<D>, pressure: f64) -> Result<Vec<f64>> {
    let whole = &*region.whole;
    if region.whole_interface.is_empty() {
        return Ok(Vec::new());
    }
    let flux = NormalFlux::new(whole, region.whole_interface.clone());
    let mass = Surface::new(whole, region.whole_interface.clone()).into_mass_matrix();
    let mut solver =
        DirichletSolver::new(mass, &[]).map_err(|_| Error::new("the interface has a facet without area"))?;
    let components: [Vec<f64>; D] = std::array::from_fn(|axis| {
        let forces: Vec<f64> = flux.normals.iter().map(|normal| -pressure * normal[axis]).collect();
        let mut component = vec![0.0; forces.len()];
        solver.solve(&forces, &mut component);
        component
    });
    let mut traction = Vec::new();
    for node in region.space.nodes_on(&region.interface) {
        let number = region.space.partition.whole_number(node as usize) as u32;
        let index = flux.nodes.partition_point(|&other| other < number);
        traction.extend(components.iter().map(|component| component[index]));
    }
    Ok(traction)
}
