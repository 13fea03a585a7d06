//! The stabilisation of the pressure on the coarse level of the monolithic preconditioner.
//!
//! Linear elements for both fields lack the velocities in the middle of the edges, which make the pressure stable.
//! Eliminating those velocities with their pivots alone would leave `Σ (∫ φ ∇p)² / pivot`, summed over the free edges.
//! The matrix `∫ τ ∇p·∇q` has the same value for a linear pressure, and couples only the vertices of one cell.

use robin_fsi_solvers::Matrix;

use crate::element::quadrature;
use crate::{Constraints, Space, linear_laplacian};

/// The matrix `∫ τ ∇p·∇q` between the vertices, for the size of each node's pivot. A rank gives the terms of
/// its own cells.
pub fn pressure_stabilisation<const D: usize>(
    space: &Space<D>,
    constraints: &Constraints<D>,
    pivots: &[f64],
) -> Matrix {
    // The shape function of an edge has this mean over a cell.
    let mean: f64 = quadrature(D).iter().map(|sample| sample.weight * sample.shape[D + 1]).sum();
    let mut integrals = vec![0.0; space.nodes.len()];
    space.for_each_cell(
        |cell| space.centre(cell).weight,
        |nodes, volume| nodes[D + 1..].iter().for_each(|&edge| integrals[edge as usize] += mean * volume),
    );
    space.partition.halo.update(&mut integrals);
    let of_edge = |&edge: &u32| {
        let free_components = constraints.fixed()[edge as usize].iter().filter(|&&is_fixed| !is_fixed).count();
        mean * integrals[edge as usize] / pivots[edge as usize] * free_components as f64 / D as f64
    };
    linear_laplacian(space, |cell| match space.owns_cell(cell) {
        true => space.cell(cell)[D + 1..].iter().map(of_edge).sum(),
        false => 0.0,
    })
}
