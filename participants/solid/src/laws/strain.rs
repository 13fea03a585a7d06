//! Strain measures of the displacement gradient `H`, and Hooke's law for them. None of them forms `I + H`, whose
//! rounding would drown a small strain.

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::{Tensor, cofactor, determinant, dot, trace};

use super::law::Lame;

/// The sum `quadratic + H + Hᵀ`, which is twice a strain.
#[inline(always)]
pub fn plus_linear_part<T: Real, const D: usize>(quadratic: Tensor<T, D>, h: &Tensor<T, D>) -> Tensor<T, D> {
    let mut sum = quadratic;
    for i in 0..D {
        for k in 0..D {
            sum[i][k] = sum[i][k] + h[i][k] + h[k][i];
        }
    }
    sum
}

/// The change of volume, `det(I + H) - 1`.
#[inline(always)]
pub fn dilation<T: Real, const D: usize>(h: &Tensor<T, D>) -> T {
    let sum = trace(h) + determinant(h);
    if D == 2 { sum } else { sum + trace(&cofactor(h)) }
}

/// The tensor `factor A + diagonal I`.
#[inline(always)]
pub fn scaled_plus_diagonal<T: Real, const D: usize>(factor: f64, a: &Tensor<T, D>, diagonal: T) -> Tensor<T, D> {
    let mut result = *a;
    for i in 0..D {
        for k in 0..D {
            result[i][k] = a[i][k] * factor;
        }
        result[i][i] = result[i][i] + diagonal;
    }
    result
}

/// Hooke's energy `μ E:E + λ tr(E)²/2`.
#[inline(always)]
pub fn hooke_energy<T: Real, const D: usize>(lame: Lame, twice_strain: &Tensor<T, D>) -> T {
    let mut energy = trace(twice_strain) * trace(twice_strain) * (lame.lambda / 8.0);
    for row in twice_strain {
        energy = energy + dot(row, row) * (lame.mu / 4.0);
    }
    energy
}

/// Hooke's stress `2 μ E + λ tr(E) I`.
#[inline(always)]
pub fn hooke_stress<T: Real, const D: usize>(lame: Lame, twice_strain: &Tensor<T, D>) -> Tensor<T, D> {
    scaled_plus_diagonal(lame.mu, twice_strain, trace(twice_strain) * (lame.lambda / 2.0))
}
