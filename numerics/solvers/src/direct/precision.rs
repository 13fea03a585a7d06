//! The precisions in which factors are computed and stored.

use faer::traits::RealField;
use fearless_simd::{Simd, SimdBase, SimdFloat, SimdFloatElement, f32x8, f64x8};
use half::f16;

pub const TILE: usize = 8;

/// In a problem of order one, single precision drops any number below this.
const NEGLIGIBLE: f64 = 1e-15;

pub trait Precision: SimdFloatElement + RealField + Copy + Default + Send + Sync + Into<f64> {
    type Lanes<S: Simd>: SimdFloat<S, Element = Self, Array = [Self; TILE]>;

    /// Rounds a number that belongs to a problem scaled to order one.
    fn round(value: f64) -> Self;

    /// This number, or zero if [`Precision::round`] would drop it.
    fn without_underflow(self) -> Self;
}

impl Precision for f32 {
    type Lanes<S: Simd> = f32x8<S>;

    #[inline(always)]
    fn round(value: f64) -> Self {
        single(value)
    }

    #[inline(always)]
    fn without_underflow(self) -> Self {
        if self.abs() < NEGLIGIBLE as f32 { 0.0 } else { self }
    }
}

/// Rounds a number of a problem scaled to order one. It drops what is far below the rounding error, since subnormal
/// products are very slow on some processors.
#[inline(always)]
pub fn single(value: f64) -> f32 {
    if value.abs() < NEGLIGIBLE { 0.0 } else { value as f32 }
}

impl Precision for f64 {
    type Lanes<S: Simd> = f64x8<S>;

    #[inline(always)]
    fn round(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn without_underflow(self) -> Self {
        self
    }
}

/// Eight rows of one column of a factor, as they are stored.
pub trait Tile: Copy + Send + Sync {
    /// The precision in which a solve computes with these tiles.
    type Number: Precision;

    fn store<S: Simd>(simd: S, values: [Self::Number; TILE]) -> Self;

    fn load<S: Simd>(&self, simd: S) -> <Self::Number as Precision>::Lanes<S>;
}

/// A tile that holds its numbers as they are.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct FullTile<T>([T; TILE]);

impl<T: Precision> Tile for FullTile<T> {
    type Number = T;

    #[inline(always)]
    fn store<S: Simd>(_: S, values: [T; TILE]) -> Self {
        Self(values)
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> T::Lanes<S> {
        T::Lanes::load_array_ref(simd, &self.0)
    }
}

/// A tile that holds the bits of its numbers in half precision. A number above 65,504 becomes infinite.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub struct HalfTile([u16; TILE]);

impl HalfTile {
    /// Whether one instruction converts a tile. If not, a solve would lose more time than it saves.
    pub fn is_fast() -> bool {
        #[cfg(target_arch = "x86_64")]
        return crate::simd::level().as_avx2().is_some();
        #[cfg(not(target_arch = "x86_64"))]
        false
    }
}

impl Tile for HalfTile {
    type Number = f32;

    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    fn store<S: Simd>(simd: S, values: [f32; TILE]) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = simd.level().as_avx2() {
            return Self(f16c::narrow(avx2, values));
        }
        Self(values.map(|value| f16::from_f32(value).to_bits()))
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> f32x8<S> {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = simd.level().as_avx2() {
            return f32x8::load_array_ref(simd, &f16c::widen(avx2, &self.0));
        }
        f32x8::load_array_ref(simd, &self.0.map(|bits| f16::from_bits(bits).to_f32()))
    }
}

/// The conversions of `half` check the processor at each call, and so do not inline into a sweep.
#[cfg(target_arch = "x86_64")]
mod f16c {
    use std::arch::x86_64::{_MM_FROUND_TO_NEAREST_INT, _mm256_cvtph_ps, _mm256_cvtps_ph};

    use fearless_simd::{SimdBase, SimdFrom, f32x8, u16x8};

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn widen(avx2: Avx2, bits: &[u16; 8]) -> [f32; 8] {
            f32x8::simd_from(avx2, _mm256_cvtph_ps(u16x8::load_array_ref(avx2, bits).into())).into()
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn narrow(avx2: Avx2, values: [f32; 8]) -> [u16; 8] {
            let values = f32x8::load_array_ref(avx2, &values).into();
            u16x8::simd_from(avx2, _mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(values)).into()
        }
    );
}
