//! The numbers that a pointwise function is generic over.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::{Simd, SimdBase, SimdFloat, f64x4};

/// A number in a pointwise function: one value, one for each of four cells, or either with a derivative.
pub trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// `value` as a number of this kind. SIMD numbers need an existing one as proof of their instructions.
    fn constant(self, value: f64) -> Self;

    /// The square root.
    fn root(self) -> Self;

    /// The natural logarithm.
    fn logarithm(self) -> Self;

    fn exponential(self) -> Self;

    /// Returns `self + a b`, with a fused multiply-add where there is one.
    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        self + a * b
    }
}

impl Real for f64 {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn logarithm(self) -> Self {
        self.ln()
    }

    #[inline(always)]
    fn exponential(self) -> Self {
        self.exp()
    }
}

impl<S: Simd> Real for f64x4<S> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn logarithm(self) -> Self {
        Self::load_array(self.simd, self.as_array().map(f64::ln))
    }

    #[inline(always)]
    fn exponential(self) -> Self {
        Self::load_array(self.simd, self.as_array().map(f64::exp))
    }

    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        a.mul_add(b, self)
    }
}
