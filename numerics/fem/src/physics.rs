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

    fn root(self) -> Self;

    fn logarithm(self) -> Self;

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

    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn logarithm(self) -> Self {
        self.ln()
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
    fn plus_product(self, a: Self, b: Self) -> Self {
        a.mul_add(b, self)
    }
}

/// The unknown fields at a point, or what multiplies the same parts of a test function.
#[derive(Debug, Clone, Copy)]
pub struct PointValues<T, const D: usize> {
    pub value: [T; D],
    /// `gradient[i][k]` is the derivative of component `i` along axis `k`.
    pub gradient: [[T; D]; D],
    pub pressure: T,
    /// `∇p` and `div (∇u + ∇uᵀ)`, for a physics that needs its strong form. No test function has them.
    pub pressure_gradient: [T; D],
    pub diffusion: [T; D],
}

impl<T: Copy, const D: usize> PointValues<T, D> {
    #[inline(always)]
    pub fn filled(value: T) -> Self {
        Self {
            value: [value; D],
            gradient: [[value; D]; D],
            pressure: value,
            pressure_gradient: [value; D],
            diffusion: [value; D],
        }
    }
}

/// The known fields at a point.
#[derive(Debug, Clone, Copy)]
pub struct PointData<T, const D: usize> {
    pub source: [T; D],
    pub motion: [T; D],
    pub motion_gradient: [[T; D]; D],
    /// `G`, such that the cell is about `1 / √(e·G e)` long in the direction `e`; for the strong form too.
    pub metric: [[T; D]; D],
}

/// The known fields at the nodes.
#[derive(Debug, Clone, Copy)]
pub struct Fields<'a, const D: usize> {
    /// The cells over which to integrate, and along whose coordinates to differentiate.
    pub positions: &'a [[f64; D]],
    /// Forces per volume, with the inertia of earlier steps. It may list all nodes again for each part of the mesh.
    pub source: &'a [[f64; D]],
    /// The velocity of a fluid's mesh, or the displacement that a solid starts the step from.
    pub motion: &'a [[f64; D]],
}

impl<const D: usize> Fields<'_, D> {
    #[inline(always)]
    pub(crate) fn in_part(&self, part: usize) -> Self {
        let first = if self.source.len() > self.positions.len() { part * self.positions.len() } else { 0 };
        Self { source: &self.source[first..], ..*self }
    }
}

/// The weak form `∫ value·v + gradient:∇v + pressure q = 0` for all test functions `v` and `q`.
///
/// The pointwise methods must be `#[inline(always)]`, to compile with the caller's SIMD instructions.
pub trait Physics<const D: usize>: Copy + Sync {
    const HAS_PRESSURE: bool;
    const NEEDS_STRONG_FORM: bool = false;

    /// The physics of one part of the mesh.
    #[inline(always)]
    fn in_part(&self, _part: usize) -> Self {
        *self
    }

    fn flux<T: Real>(&self, unknown: &PointValues<T, D>, given: &PointData<T, D>) -> PointValues<T, D>;

    /// A physics with a pressure must give these, for its preconditioner.
    fn flow_coefficients(&self) -> Option<FlowCoefficients> {
        None
    }

    /// A number that is positive unless the material is turned inside out.
    #[inline(always)]
    fn volume_ratio<T: Real>(&self, unknown: &PointValues<T, D>, _given: &PointData<T, D>) -> T {
        unknown.pressure.constant(1.0)
    }
}
