//! The exponential and the logarithm of several numbers at once, to nearly full precision.
//!
//! The standard library has them only for one number, and `wide` only for the instructions that are known at compile time.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

use fearless_simd::{Select, Simd, SimdFloat};

/// Adding this rounds a number to an integer, which then stands in the lowest bits of the sum.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
/// What `LN_2` lacks of the true logarithm of two.
const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;
const MANTISSA_BITS: u32 = 52;
const EXPONENT_BIAS: u64 = 1023;
/// Beyond this argument, the exponential counts as infinite, or as zero.
const LARGEST_ARGUMENT: f64 = 708.0;

/// With `x = n ln 2 + r`, the result is `2ⁿ` times the Taylor series of `eʳ`.
#[inline(always)]
pub fn exp<S: Simd, V: SimdFloat<S, Element = f64>>(simd: S, x: V) -> V {
    let constant = |value: f64| V::splat(simd, value);
    let shifted = x * LOG2_E + ROUNDER;
    let n = shifted - ROUNDER;
    let rest = n.mul_add(-LN_2_REST, n.mul_add(-LN_2, x));
    let mut series = constant(1.0);
    for order in (1..=12).rev() {
        series = series.mul_add(rest * (1.0 / f64::from(order)), 1.0);
    }
    let mut powers = shifted;
    for power in powers.as_mut_slice() {
        *power = f64::from_bits(power.to_bits().wrapping_add(EXPONENT_BIAS) << MANTISSA_BITS);
    }
    let result = series * powers;
    let result = x.simd_gt(LARGEST_ARGUMENT).select(constant(f64::INFINITY), result);
    x.simd_lt(-LARGEST_ARGUMENT).select(constant(0.0), result)
}

/// With `x = 2ⁿ m` and `m` near one, the result is `n ln 2` plus the series of `2 artanh((m - 1)/(m + 1))`. It is NaN
/// unless `x` is positive and finite.
#[inline(always)]
pub fn ln<S: Simd, V: SimdFloat<S, Element = f64>>(simd: S, x: V) -> V {
    let mut exponents = x * SQRT_2;
    let mut mantissas = x;
    for lane in 0..V::LEN {
        let n = (exponents[lane].to_bits() >> MANTISSA_BITS).wrapping_sub(EXPONENT_BIAS);
        mantissas[lane] = f64::from_bits(mantissas[lane].to_bits().wrapping_sub(n << MANTISSA_BITS));
        exponents[lane] = f64::from_bits(ROUNDER.to_bits().wrapping_add(n)) - ROUNDER;
    }
    let ratio = (mantissas - 1.0) / (mantissas + 1.0);
    let mut series = V::splat(simd, 0.0);
    for term in (0..10).rev() {
        series = series.mul_add(ratio * ratio, 2.0 / f64::from(2 * term + 1));
    }
    let result = exponents.mul_add(LN_2, series * ratio);
    (x.simd_gt(0.0) & x.simd_lt(f64::INFINITY)).select(result, V::splat(simd, f64::NAN))
}

#[cfg(test)]
mod tests {
    use crate::lanes::{Lanes, in_lanes};
    use crate::real::Real;

    fn exp_and_ln(x: f64) -> [f64; 2] {
        in_lanes!(zero => [zero.constant(x).exp().lane(0), zero.constant(x).ln().lane(1)])
    }

    #[test]
    fn both_agree_with_the_standard_library() {
        for x in (-3000..3000).map(|step| f64::from(step) * 0.2301) {
            assert!((exp_and_ln(x)[0] / x.exp() - 1.0).abs() < 1e-13, "{x}");
            assert!((exp_and_ln(x.exp())[1] - x).abs() < 1e-15 * x.abs().max(1.0), "{x}");
        }
    }

    #[test]
    fn a_number_out_of_range_gives_no_finite_nonsense() {
        assert_eq!([exp_and_ln(1e9)[0], exp_and_ln(-1e9)[0]], [f64::INFINITY, 0.0]);
        assert!(exp_and_ln(f64::NAN).iter().all(|value| value.is_nan()));
        assert!([-1.0, 0.0, f64::INFINITY].iter().all(|&x| exp_and_ln(x)[1].is_nan()));
    }
}
