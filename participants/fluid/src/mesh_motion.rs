//! The extension of Masud and Hughes, which moves the mesh with the interface:
//!
//! ```text
//! div (k ∇d) = 0,    k = 1 + (V_max - V_min) / V
//! ```
//!
//! with `d` given on the interface and zero on all other boundaries. `V` is a cell's reference volume, so small cells
//! are stiff and keep their shape. The matrix never changes.

use robin_fsi_fem::{Space, Surface, scalar_matrix};
use robin_fsi_solvers::{Factorisation, LEFT_OUT, Singular, row};

pub struct MeshMotion {
    factorisation: Factorisation,
    /// The entries of the matrix in the interface's columns: the row, the interface's own number, the value.
    interface_columns: Vec<(usize, usize, f64)>,
    change: Vec<f64>,
}

impl MeshMotion {
    pub fn new<const D: usize>(space: &Space<D>, interface: &Surface) -> Result<Self, Singular> {
        let volume = |cell| space.cell_points(&space.nodes, cell).map(|point| point.weight).sum();
        let volumes: Vec<f64> = (0..space.cell_count()).map(volume).collect();
        let spread = volumes.iter().copied().fold(0.0, f64::max) - volumes.iter().copied().fold(f64::MAX, f64::min);
        let matrix = scalar_matrix(space, |cell| [0.0, 1.0 + spread / volumes[cell]]);
        let mut blocks = space.elimination_blocks().to_vec();
        space.nodes_on(&space.mesh.surface).into_iter().for_each(|node| blocks[node as usize] = LEFT_OUT);
        let mut factorisation = Factorisation::new(&matrix, &blocks);
        factorisation.factorise(&matrix)?;
        let mut interface_columns = Vec::new();
        for (own, &node) in interface.nodes.iter().enumerate() {
            let (others, values) = row(&matrix, node as usize);
            interface_columns.extend(others.iter().zip(values).map(|(&other, &value)| (other as usize, own, value)));
        }
        Ok(Self { factorisation, interface_columns, change: vec![0.0; space.nodes.len()] })
    }

    /// Moves `displacement`, itself an extension, to the one whose values on the interface are `target`.
    ///
    /// It solves for the change, so the factors' rounding is relative to that. The interface gets its values exactly.
    pub fn follow<const D: usize>(&mut self, interface: &Surface, target: &[[f64; D]], displacement: &mut [[f64; D]]) {
        for i in 0..D {
            self.change.fill(0.0);
            for &(node, own, value) in &self.interface_columns {
                self.change[node] -= value * (target[own][i] - displacement[interface.nodes[own] as usize][i]);
            }
            self.factorisation.solve(&mut self.change);
            displacement.iter_mut().zip(&self.change).for_each(|(value, change)| value[i] += change);
        }
        interface.nodes.iter().zip(target).for_each(|(&node, &value)| displacement[node as usize] = value);
    }
}
