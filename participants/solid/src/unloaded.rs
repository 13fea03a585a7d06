//! The shape in which the solid is free of stress, and on which its equations are integrated. Without a prestress, it is the
//! shape of the mesh.

use robin_fsi_fem::{CellFibres, Fields, Space};
use robin_fsi_solvers::vector::in_pieces;

pub struct UnloadedShape<const D: usize> {
    pub positions: Vec<[f64; D]>,
    /// The displacement from this shape to that of the mesh.
    pub to_mesh: Vec<[f64; D]>,
    /// The fibres in this shape. The list is empty if no material has any.
    pub fibres: Vec<CellFibres<f64>>,
    /// The displacement from this shape that was last set.
    pub displacement: Vec<[f64; D]>,
}

impl<const D: usize> UnloadedShape<D> {
    pub fn of_mesh(space: &Space<D>, fibres: Vec<CellFibres<f64>>) -> Self {
        let zeros = vec![[0.0; D]; space.nodes.len()];
        Self { positions: space.nodes.clone(), to_mesh: zeros.clone(), fibres, displacement: zeros }
    }

    /// Sets the `displacement` from one that counts from the mesh.
    pub fn displace(&mut self, from_mesh: &[f64]) {
        let to_mesh = self.to_mesh.as_flattened();
        in_pieces(self.displacement.as_flattened_mut(), |start, values| {
            for ((value, first), second) in values.iter_mut().zip(&to_mesh[start..]).zip(&from_mesh[start..]) {
                *value = first + second;
            }
        });
    }

    /// The known fields, whose motion is the `displacement`.
    pub fn fields<'a>(&'a self, source: &'a [[f64; D]]) -> Fields<'a, D> {
        Fields { positions: &self.positions, source, motion: &self.displacement, fibres: &self.fibres }
    }
}
