//! Small tensors of any [`Real`], as arrays of rows.
//!
//! nalgebra cannot serve here. Its arithmetic needs `Zero` and `One`, and a SIMD number cannot be made from nothing: it
//! carries the proof that the processor has its instructions.

use crate::Real;

pub type Tensor<T, const D: usize> = [[T; D]; D];

#[inline(always)]
pub fn dot<T: Real, const D: usize>(a: &[T; D], b: &[T; D]) -> T {
    let mut sum = a[0] * b[0];
    for k in 1..D {
        sum = sum.plus_product(a[k], b[k]);
    }
    sum
}

/// The product `A v`.
#[inline(always)]
pub fn apply<T: Real, const D: usize>(a: &Tensor<T, D>, v: &[T; D]) -> [T; D] {
    let mut result = *v;
    for i in 0..D {
        result[i] = dot(&a[i], v);
    }
    result
}

#[inline(always)]
pub fn transpose<T: Real, const D: usize>(a: &Tensor<T, D>) -> Tensor<T, D> {
    let mut result = *a;
    for i in 0..D {
        for k in 0..D {
            result[i][k] = a[k][i];
        }
    }
    result
}

/// The product `A Bᵀ`.
#[inline(always)]
pub fn times_transpose<T: Real, const D: usize>(a: &Tensor<T, D>, b: &Tensor<T, D>) -> Tensor<T, D> {
    let mut result = *a;
    for i in 0..D {
        result[i] = apply(b, &a[i]);
    }
    result
}

#[inline(always)]
pub fn trace<T: Real, const D: usize>(a: &Tensor<T, D>) -> T {
    let mut sum = a[0][0];
    for k in 1..D {
        sum = sum + a[k][k];
    }
    sum
}

/// The sum `I + A`.
#[inline(always)]
pub fn plus_identity<T: Real, const D: usize>(a: &Tensor<T, D>) -> Tensor<T, D> {
    let mut result = *a;
    for k in 0..D {
        result[k][k] = a[k][k] + 1.0;
    }
    result
}

/// The cofactor matrix `det(A) A⁻ᵀ`.
#[inline(always)]
pub fn cofactor<T: Real, const D: usize>(a: &Tensor<T, D>) -> Tensor<T, D> {
    let mut result = *a;
    for i in 0..D {
        for k in 0..D {
            let i1 = (i + 1) % D;
            let i2 = (i + 2) % D;
            let k1 = (k + 1) % D;
            let k2 = (k + 2) % D;
            result[i][k] = match D {
                2 if i == k => a[i1][k1],
                2 => -a[i1][k1],
                _ => (a[i1][k1] * a[i2][k2]).plus_product(-a[i1][k2], a[i2][k1]),
            };
        }
    }
    result
}

#[inline(always)]
pub fn determinant<T: Real, const D: usize>(a: &Tensor<T, D>) -> T {
    dot(&a[0], &cofactor(a)[0])
}

/// Returns `A⁻ᵀ` and `det(A)`.
#[inline(always)]
pub fn inverse_transpose<T: Real, const D: usize>(a: &Tensor<T, D>) -> (Tensor<T, D>, T) {
    let mut result = cofactor(a);
    let determinant = dot(&a[0], &result[0]);
    let reciprocal = determinant.constant(1.0) / determinant;
    for i in 0..D {
        for k in 0..D {
            result[i][k] = result[i][k] * reciprocal;
        }
    }
    (result, determinant)
}
