//! Operations on one rank's entries of a vector, for the solvers, the participants and the coupling schemes.
//!
//! In a rayon pool, threads share a long vector. Outside of one the caller does all the work, so that a code which uses
//! the adapters gets no threads that it has not asked for. The order of each sum is fixed, so results do not depend on
//! the number of threads.

use faer::linalg::matmul::dot::inner_prod;
use faer::{ColRef, Conj, RowRef};
use fearless_simd::{Simd, SimdBase, SimdFloat, f64x8};

use crate::{parallel, vectorised};

/// Threads share a vector in pieces of this length. A shorter one is done before a second thread could help.
pub const PIECE: usize = 1 << 13;
/// A piece of this length fits into the first cache, beside a piece of another vector.
const SHORT_PIECE: usize = 1 << 11;
/// A sum has at most this many pieces.
const MAX_TERMS: usize = 64;

fn for_each_piece<I>(pieces: I, work: impl Fn(I::Item) + Sync)
where
    I: DoubleEndedIterator + ExactSizeIterator + Send,
{
    if pieces.len() > 1 && rayon::current_thread_index().is_some() {
        parallel::for_each(pieces, work);
    } else {
        pieces.for_each(work);
    }
}

/// Adds up what `sum` gives for each piece of `a` and the same piece of `b`.
fn sum_over_pieces(a: &[f64], b: &[f64], sum: &(impl Fn(&[f64], &[f64]) -> f64 + Sync)) -> f64 {
    if a.len() <= PIECE {
        return sum(a, b);
    }
    let length = PIECE.max(a.len().div_ceil(MAX_TERMS));
    let mut terms = [0.0; MAX_TERMS];
    let pieces = a.chunks(length).zip(b.chunks(length));
    for_each_piece(pieces.zip(&mut terms), |((a, b), term)| *term = sum(a, b));
    terms.iter().sum()
}

/// Calls `work` on pieces of `values`, each with the index of its start.
pub fn in_pieces<T: Send>(values: &mut [T], work: impl Fn(usize, &mut [T]) + Sync) {
    let length = PIECE * size_of::<f64>() / size_of::<T>();
    for_each_piece(values.chunks_mut(length).enumerate(), |(piece, values)| work(piece * length, values));
}

/// Calls `work` on each piece of `x` with the same piece of `y`.
pub(crate) fn in_pairs_of_pieces(x: &mut [f64], y: &mut [f64], work: impl Fn(&mut [f64], &mut [f64]) + Sync) {
    for_each_piece(x.chunks_mut(PIECE).zip(y.chunks_mut(PIECE)), |(x, y)| work(x, y));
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

/// Sets each entry of `values` from its index, on the calling thread.
pub fn fill(values: &mut [f64], entry: impl Fn(usize) -> f64) {
    for (index, value) in values.iter_mut().enumerate() {
        *value = entry(index);
    }
}

/// Sets `y = x`.
pub fn copy(y: &mut [f64], x: &[f64]) {
    in_pieces(y, |start, y| y.copy_from_slice(&x[start..][..y.len()]));
}

/// Sets `y = weights x`, entry by entry.
pub fn copy_weighted(y: &mut [f64], x: &[f64], weights: &[f64]) {
    in_pieces(y, |start, y| {
        for ((y, x), weight) in y.iter_mut().zip(&x[start..]).zip(&weights[start..]) {
            *y = x * weight;
        }
    });
}

/// The dot product of two vectors of one length. [`Ranks`](crate::Ranks) extends it to a distributed vector.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_over_pieces(a, b, &|a, b| inner_prod(RowRef::from_slice(a), Conj::No, ColRef::from_slice(b), Conj::No))
}

/// The Euclidean norm of `a`, with each entry multiplied by its weight.
pub fn weighted_norm(a: &[f64], weights: &[f64]) -> f64 {
    weighted_square(a, weights).sqrt()
}

/// `Σ (aᵢ wᵢ)²`, in one pass and with no temporary vector, for which faer has no routine.
pub(crate) fn weighted_square(a: &[f64], weights: &[f64]) -> f64 {
    #[inline(always)]
    fn kernel<S: Simd>(simd: S, a: &[f64], weights: &[f64]) -> f64 {
        let (a, a_rest) = a.as_chunks::<8>();
        let (weights, weights_rest) = weights.as_chunks::<8>();
        let mut sum = f64x8::splat(simd, 0.0);
        for (a, weights) in a.iter().zip(weights) {
            let term = f64x8::load_array_ref(simd, a) * f64x8::load_array_ref(simd, weights);
            sum = term.mul_add(term, sum);
        }
        sum.reduce_sum() + a_rest.iter().zip(weights_rest).map(|(a, w)| (a * w) * (a * w)).sum::<f64>()
    }
    sum_over_pieces(a, weights, &|a, weights| vectorised!(simd => kernel(simd, a, weights)))
}

/// The sum of the entries.
pub fn sum(a: &[f64]) -> f64 {
    a.iter().sum()
}

/// Sets `y += factor x`, as far as both reach.
pub fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    let length = y.len().min(x.len());
    combine(&mut y[..length], x, |y, x| y + factor * x);
}

/// Adds `sign` times the sum of the `columns`, each times its coefficient, to `y`. A short piece of `y` takes all columns
/// while it is in the cache.
pub(crate) fn add_combination(y: &mut [f64], sign: f64, coefficients: &[f64], columns: &[Vec<f64>]) {
    let length = if y.len() * coefficients.len() > PIECE { SHORT_PIECE } else { PIECE };
    for_each_piece(y.chunks_mut(length).enumerate(), |(piece, y)| {
        for (coefficient, column) in coefficients.iter().zip(columns) {
            add_scaled(y, sign * coefficient, &column[piece * length..]);
        }
    });
}

/// Sets `products` to the dot products of `vector` with the first of `columns`.
pub(crate) fn dot_with_each(columns: &[Vec<f64>], vector: &[f64], products: &mut [f64]) {
    let count = (PIECE / vector.len().max(1)).max(1);
    for_each_piece(products.chunks_mut(count).zip(columns.chunks(count)), |(products, columns)| {
        products.iter_mut().zip(columns).for_each(|(product, column)| *product = dot(column, vector));
    });
}

/// Sets `y *= factor`.
pub fn scale(y: &mut [f64], factor: f64) {
    in_pieces(y, |_, y| y.iter_mut().for_each(|y| *y *= factor));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dot_product_depends_on_neither_the_threads_nor_the_alignment() {
        let values: Vec<f64> = (0..3 * PIECE + 5).map(|i| (i as f64).sin()).collect();
        let expected = dot(&values, &values);
        assert!((expected / values.iter().map(|value| value * value).sum::<f64>() - 1.0).abs() < 1e-12);
        for threads in 1..=4 {
            let shifted = [&vec![0.0; threads][..], &values].concat();
            let found = parallel::run_in_pool(threads, || dot(&shifted[threads..], &values)).unwrap();
            assert_eq!(found, expected);
        }
    }
}
