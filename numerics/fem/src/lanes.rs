//! SIMD numbers that hold one value for each of several cells: eight with AVX-512, four with AVX2, and otherwise two.

use fearless_simd::{Select, Simd, SimdBase, SimdFloat, f64x2, f64x4, f64x8};

use crate::elementary;
use crate::real::Real;

pub const MAX_LANES: usize = 8;

/// The methods that make a number take an existing one, as proof that the processor has its instructions.
pub trait Lanes: Real {
    const COUNT: usize;

    /// The number of the first `COUNT` of `values`.
    fn load(self, values: &[f64]) -> Self;

    /// Overwrites the first `COUNT` of `values`.
    fn store(self, values: &mut [f64]);

    fn lane(&self, index: usize) -> f64;

    /// The smaller of the two values in each lane.
    fn lesser(self, other: Self) -> Self;

    /// The smallest value of all lanes.
    fn least(self) -> f64;
}

/// Evaluates `$body` with `$zero` bound to a zero of this processor's widest [`Lanes`]. All that it calls must be
/// `#[inline(always)]`.
macro_rules! in_lanes {
    ($zero:ident => $body:expr) => {{
        use ::fearless_simd::{Simd, SimdBase};
        let level = ::robin_fsi_solvers::simd::level();
        #[cfg(target_arch = "x86_64")]
        let result = if let Some(simd) = level.as_avx512() {
            let $zero = ::fearless_simd::f64x8::splat(simd, 0.0);
            simd.vectorize(
                #[inline(always)]
                || $body,
            )
        } else if let Some(simd) = level.as_avx2() {
            let $zero = ::fearless_simd::f64x4::splat(simd, 0.0);
            simd.vectorize(
                #[inline(always)]
                || $body,
            )
        } else {
            let simd = level.as_sse2().expect("every x86-64 processor has SSE2");
            let $zero = ::fearless_simd::f64x2::splat(simd, 0.0);
            $body
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = ::fearless_simd::dispatch!(level, simd => {
            let $zero = ::fearless_simd::f64x2::splat(simd, 0.0);
            simd.vectorize(
                #[inline(always)]
                || $body,
            )
        });
        result
    }};
}
pub(crate) use in_lanes;

/// The number of cells that the kernels take at once on this processor.
pub fn lane_count() -> usize {
    fn count<V: Lanes>(_: V) -> usize {
        V::COUNT
    }
    in_lanes!(zero => count(zero))
}

macro_rules! implement_lanes {
    ($vector:ident, $count:literal) => {
        impl<S: Simd> Lanes for $vector<S> {
            const COUNT: usize = $count;

            #[inline(always)]
            fn load(self, values: &[f64]) -> Self {
                Self::from_slice(self.simd, &values[..$count])
            }

            #[inline(always)]
            fn store(self, values: &mut [f64]) {
                self.store_slice(&mut values[..$count]);
            }

            #[inline(always)]
            fn lane(&self, index: usize) -> f64 {
                self.as_array()[index]
            }

            #[inline(always)]
            fn lesser(self, other: Self) -> Self {
                self.min(other)
            }

            #[inline(always)]
            fn least(self) -> f64 {
                self.reduce_min()
            }
        }

        impl<S: Simd> Real for $vector<S> {
            #[inline(always)]
            fn constant(self, value: f64) -> Self {
                Self::splat(self.simd, value)
            }

            #[inline(always)]
            fn sqrt(self) -> Self {
                SimdFloat::sqrt(self)
            }

            #[inline(always)]
            fn ln(self) -> Self {
                elementary::ln(self.simd, self)
            }

            #[inline(always)]
            fn exp(self) -> Self {
                elementary::exp(self.simd, self)
            }

            #[inline(always)]
            fn unless_negative(self, sign: Self) -> Self {
                sign.simd_lt(0.0).select(self.constant(0.0), self)
            }

            #[inline(always)]
            fn plus_product(self, a: Self, b: Self) -> Self {
                a.mul_add(b, self)
            }
        }
    };
}

implement_lanes!(f64x2, 2);
implement_lanes!(f64x4, 4);
implement_lanes!(f64x8, 8);
