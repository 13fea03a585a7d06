//! Operations on one rank's vectors of unknowns.
//!
//! The order of each sum is fixed, so results do not depend on the number of threads.

use fearless_simd::{Simd, SimdBase, SimdFloat, f64x8};

use crate::{parallel, vectorised};

/// Threads share a vector in pieces of this length. A shorter one is done before a second thread could help.
pub const PIECE: usize = 1 << 13;
/// A sum has at most this many pieces.
const TERMS: usize = 64;

fn sum_over_pieces(a: &[f64], b: &[f64], sum: &(impl Fn(&[f64], &[f64]) -> f64 + Sync)) -> f64 {
    let (length, mut terms) = (PIECE.max(a.len().div_ceil(TERMS)), [0.0; TERMS]);
    parallel::for_each(a.chunks(length).zip(b.chunks(length)).zip(&mut terms), |((a, b), term)| *term = sum(a, b));
    terms.iter().sum()
}

/// Calls `work` on pieces of `values`, each with the index of its start.
pub fn in_pieces<T: Send>(values: &mut [T], work: impl Fn(usize, &mut [T]) + Sync) {
    parallel::in_pieces_of(PIECE * size_of::<f64>() / size_of::<T>(), values, work);
}

/// Sets each entry of `y` to `entry` of it and the same entry of `x`.
pub fn combine(y: &mut [f64], x: &[f64], entry: impl Fn(f64, f64) -> f64 + Sync) {
    in_pieces(y, |start, y| {
        vectorised!(_simd => {
            for (y, x) in y.iter_mut().zip(&x[start..]) {
                *y = entry(*y, *x);
            }
        });
    });
}

pub fn copy(y: &mut [f64], x: &[f64]) {
    in_pieces(y, |start, y| y.copy_from_slice(&x[start..][..y.len()]));
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    #[inline(always)]
    fn kernel<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
        let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
        let mut sum = f64x8::splat(simd, 0.0);
        for (a, b) in a.iter().zip(b) {
            sum = f64x8::load_array_ref(simd, a).mul_add(f64x8::load_array_ref(simd, b), sum);
        }
        sum.reduce_sum() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
    }
    sum_over_pieces(a, b, &|a, b| vectorised!(simd => kernel(simd, a, b)))
}

/// The norm of `a` with each entry multiplied by its weight.
pub fn weighted_norm(a: &[f64], weights: &[f64]) -> f64 {
    weighted_square(a, weights).sqrt()
}

pub(crate) fn weighted_square(a: &[f64], weights: &[f64]) -> f64 {
    #[inline(always)]
    fn kernel<S: Simd>(simd: S, a: &[f64], weights: &[f64]) -> f64 {
        let ((a, a_rest), (weights, weights_rest)) = (a.as_chunks::<8>(), weights.as_chunks::<8>());
        let mut sum = f64x8::splat(simd, 0.0);
        for (a, weights) in a.iter().zip(weights) {
            let term = f64x8::load_array_ref(simd, a) * f64x8::load_array_ref(simd, weights);
            sum = term.mul_add(term, sum);
        }
        sum.reduce_sum() + a_rest.iter().zip(weights_rest).map(|(a, w)| (a * w) * (a * w)).sum::<f64>()
    }
    sum_over_pieces(a, weights, &|a, weights| vectorised!(simd => kernel(simd, a, weights)))
}

pub fn sum(a: &[f64]) -> f64 {
    a.iter().sum()
}

/// y += factor x
pub fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    let length = y.len().min(x.len());
    combine(&mut y[..length], x, |y, x| y + factor * x);
}

pub fn scale(y: &mut [f64], factor: f64) {
    in_pieces(y, |_, y| y.iter_mut().for_each(|y| *y *= factor));
}
