//! The numbers that a pointwise function is generic over.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// A number in a pointwise function: one value, one for each of several cells, or either with a derivative.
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

    fn sqrt(self) -> Self;

    fn ln(self) -> Self;

    fn exp(self) -> Self;

    /// This number, or zero if `sign` is negative.
    fn unless_negative(self, sign: Self) -> Self;

    /// A positive number to the power `exponent`.
    #[inline(always)]
    fn powf(self, exponent: f64) -> Self {
        (self.ln() * exponent).exp()
    }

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
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn ln(self) -> Self {
        f64::ln(self)
    }

    #[inline(always)]
    fn exp(self) -> Self {
        f64::exp(self)
    }

    #[inline(always)]
    fn unless_negative(self, sign: Self) -> Self {
        if sign < 0.0 { 0.0 } else { self }
    }
}
