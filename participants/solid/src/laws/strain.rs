//! Strain measures of the displacement gradient `H`, and the stresses that several laws share. No strain is formed from
//! `F = I + H`, whose rounding would drown a small one.

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::{
    Tensor, cofactor, determinant, dot, inverse_transpose, plus_identity, times_transpose, trace, transpose,
};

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

/// The tensor `B - I`, where `B = F Fᵀ`.
#[inline(always)]
pub fn left_strain<T: Real, const D: usize>(h: &Tensor<T, D>) -> Tensor<T, D> {
    plus_linear_part(times_transpose(h, h), h)
}

/// The change of volume, `det F - 1`.
#[inline(always)]
pub fn volume_change<T: Real, const D: usize>(h: &Tensor<T, D>) -> T {
    let sum = trace(h) + determinant(h);
    if D == 2 { sum } else { sum + trace(&cofactor(h)) }
}

/// The product `A:B`.
#[inline(always)]
pub fn contraction<T: Real, const D: usize>(a: &Tensor<T, D>, b: &Tensor<T, D>) -> T {
    let mut sum = dot(&a[0], &b[0]);
    for i in 1..D {
        sum = sum + dot(&a[i], &b[i]);
    }
    sum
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

/// The neo-Hookean energy `μ (tr(B - I)/2 - ln J)`.
#[inline(always)]
pub fn neo_hookean_energy<T: Real, const D: usize>(mu: f64, h: &Tensor<T, D>) -> T {
    (trace(&left_strain(h)) * 0.5 - (volume_change(h) + 1.0).ln()) * mu
}

/// The neo-Hookean stress `(μ (B - I) + tension J I) F⁻ᵀ`.
#[inline(always)]
pub fn neo_hookean_stress<T: Real, const D: usize>(mu: f64, h: &Tensor<T, D>, tension: T) -> Tensor<T, D> {
    let (inverse_transposed, volume_ratio) = inverse_transpose(&plus_identity(h));
    let kirchhoff = scaled_plus_diagonal(mu, &left_strain(h), tension * volume_ratio);
    times_transpose(&kirchhoff, &transpose(&inverse_transposed))
}
