//! The known fields that a physics sees beside its unknowns.

use crate::element::Barycentric;
use crate::real::Real;
use crate::tensor::dot;

/// The directions of two families of fibres. They have three components even in 2D, where a fibre may leave the plane.
pub type Fibres<T> = [[T; 3]; 2];

/// The fibres at each corner of a cell. They may jump from cell to cell.
pub type CellFibres<T> = [Fibres<T>; 4];

/// The unit fibres at the point `at` of a cell of this `dimension`.
#[inline(always)]
pub fn fibres_at<T: Real>(corners: &CellFibres<T>, dimension: usize, at: &Barycentric) -> Fibres<T> {
    let mut fibres = corners[0];
    for family in 0..2 {
        let fibre = &mut fibres[family];
        for k in 0..3 {
            fibre[k] = fibre[k] * at[0];
            for corner in 1..dimension + 1 {
                fibre[k] = fibre[k] + corners[corner][family][k] * at[corner];
            }
        }
        let reciprocal = fibre[0].constant(1.0) / dot(fibre, fibre).sqrt();
        for k in 0..3 {
            fibre[k] = fibre[k] * reciprocal;
        }
    }
    fibres
}

/// The known fields at the nodes.
#[derive(Debug, Clone, Copy)]
pub struct Fields<'a, const D: usize> {
    /// The positions of the nodes. Integrals and gradients are taken over the cells at these positions.
    pub positions: &'a [[f64; D]],
    /// Forces per volume, with the inertia of earlier steps. It may list all nodes again for each part of the mesh.
    pub source: &'a [[f64; D]],
    /// The velocity of a fluid's mesh, or the displacement that a solid starts the step from.
    pub motion: &'a [[f64; D]],
    /// The fibres of each cell. The list is empty if there are none.
    pub fibres: &'a [CellFibres<f64>],
}

impl<'a, const D: usize> Fields<'a, D> {
    /// Fields without fibres.
    pub fn new(positions: &'a [[f64; D]], source: &'a [[f64; D]], motion: &'a [[f64; D]]) -> Self {
        Self { positions, source, motion, fibres: &[] }
    }

    #[inline(always)]
    pub(crate) fn in_part(&self, part: usize) -> Self {
        let first = if self.source.len() > self.positions.len() { part * self.positions.len() } else { 0 };
        Self { source: &self.source[first..], ..*self }
    }

    /// The fibres at the point `at` of `cell`. They are zero if there are none.
    pub fn fibres_at(&self, cell: usize, at: &Barycentric) -> Fibres<f64> {
        self.fibres.get(cell).map_or([[0.0; 3]; 2], |corners| fibres_at(corners, D, at))
    }
}
