//! The unknowns of one node, and the dense block that couples two nodes, in single precision.

use std::array::from_fn;

use fearless_simd::{Simd, SimdBase, SimdFloat, f32x4};

/// Where the pressure stands among a node's unknowns, after the vector's components.
pub const PRESSURE: usize = 3;
/// In a matrix scaled to order one, a smaller pivot counts as zero.
const SMALLEST_PIVOT: f32 = 1e-3;

/// The unknowns of a node. Those that the node lacks are zero.
pub type Unknowns = [f32; 4];

/// The columns of a block.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Block(pub [Unknowns; 4]);

impl Block {
    #[inline(always)]
    pub fn times<S: Simd>(&self, simd: S, x: &Unknowns) -> f32x4<S> {
        let [a, b, c, d] = &self.0;
        let first = f32x4::load_array_ref(simd, a).mul_add(x[0], f32x4::load_array_ref(simd, b) * x[1]);
        let second = f32x4::load_array_ref(simd, c).mul_add(x[2], f32x4::load_array_ref(simd, d) * x[3]);
        first + second
    }

    #[inline(always)]
    pub fn product<S: Simd>(&self, simd: S, right: &Self) -> Self {
        let mut product = Self::default();
        for k in 0..4 {
            self.times(simd, &right.0[k]).store_array(&mut product.0[k]);
        }
        product
    }

    #[inline(always)]
    pub fn subtract_product<S: Simd>(&mut self, simd: S, left: &Self, right: &Self) {
        for k in 0..4 {
            (f32x4::load_array_ref(simd, &self.0[k]) - left.times(simd, &right.0[k])).store_array(&mut self.0[k]);
        }
    }

    /// Adds `other`, with its rows and its columns multiplied by these factors.
    #[inline(always)]
    pub fn add_scaled(&mut self, rows: &Unknowns, other: &Self, columns: &Unknowns) {
        for k in 0..4 {
            for i in 0..4 {
                self.0[k][i] += rows[i] * other.0[k][i] * columns[k];
            }
        }
    }

    /// The inverse by Gauss and Jordan. The pressure comes last, so it needs no exchange of rows. A pivot of zero, as
    /// that of a prescribed unknown, is replaced by one of the usual size and sign.
    pub fn inverse(&self) -> Self {
        let mut columns = self.0;
        for pivot in 0..4 {
            let usual = if pivot == PRESSURE { -1.0 } else { 1.0 };
            let entry = columns[pivot][pivot];
            let reciprocal = if entry.abs() < SMALLEST_PIVOT { usual } else { 1.0 / entry };
            let multipliers: Unknowns =
                from_fn(|i| if i == pivot { reciprocal } else { -reciprocal * columns[pivot][i] });
            for column in &mut columns {
                let factor = std::mem::take(&mut column[pivot]);
                (0..4).for_each(|i| column[i] += factor * multipliers[i]);
            }
            columns[pivot] = multipliers;
        }
        Self(columns)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectorised;

    #[test]
    fn a_block_with_a_pressure_times_its_inverse_is_the_identity() {
        let block = Block([[2.0, 0.3, -0.1, 0.5], [-0.4, 1.0, 0.2, -0.7], [0.1, 0.6, 1.5, 0.2], [0.4, -0.6, 0.3, 0.0]]);
        let product = vectorised!(simd => block.product(simd, &block.inverse()));
        for (i, k) in (0..4).flat_map(|i| (0..4).map(move |k| (i, k))) {
            assert!((product.0[k][i] - f32::from(i == k)).abs() < 1e-6);
        }
    }
}
