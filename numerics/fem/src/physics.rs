//! What a participant supplies: its equations at one point.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::{Simd, SimdBase, SimdFloat, f64x4};

use crate::FlowCoefficients;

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

    /// `self + a b`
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
}

impl<S: Simd> Real for f64x4<S> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        a.mul_add(b, self)
    }
}

/// The unknown fields at a point, or what multiplies the same parts of a test function.
#[derive(Debug, Clone, Copy)]
pub struct Jet<T, const D: usize> {
    pub value: [T; D],
    /// `gradient[i][k]` is the derivative of component `i` along axis `k`.
    pub gradient: [[T; D]; D],
    pub pressure: T,
}

impl<T: Copy, const D: usize> Jet<T, D> {
    #[inline(always)]
    pub fn filled(value: T) -> Self {
        Self { value: [value; D], gradient: [[value; D]; D], pressure: value }
    }
}

/// The known fields at a point.
#[derive(Debug, Clone, Copy)]
pub struct Given<T, const D: usize> {
    pub source: [T; D],
    pub motion: [T; D],
    pub motion_gradient: [[T; D]; D],
}

/// The known fields at the nodes.
#[derive(Debug, Clone, Copy)]
pub struct Fields<'a, const D: usize> {
    /// The cells over which to integrate, and along whose coordinates to differentiate.
    pub positions: &'a [[f64; D]],
    /// Forces per volume, with the inertia of earlier steps.
    pub source: &'a [[f64; D]],
    /// The velocity of a fluid's mesh, or the displacement that a solid starts the step from.
    pub motion: &'a [[f64; D]],
}

/// The weak form `∫ value·v + gradient:∇v + pressure q = 0` for all test functions `v` and `q`.
///
/// The pointwise methods must be `#[inline(always)]`, to compile with the caller's SIMD instructions.
pub trait Physics<const D: usize>: Sync {
    const HAS_PRESSURE: bool;

    fn flux<T: Real>(&self, unknown: &Jet<T, D>, given: &Given<T, D>) -> Jet<T, D>;

    /// A physics with a pressure must give these, for its preconditioner.
    fn flow_coefficients(&self) -> Option<FlowCoefficients> {
        None
    }

    /// A number that is positive unless the material is turned inside out.
    #[inline(always)]
    fn volume_ratio<T: Real>(&self, unknown: &Jet<T, D>, _given: &Given<T, D>) -> T {
        unknown.pressure.constant(1.0)
    }
}
