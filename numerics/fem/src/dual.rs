//! Numbers that carry a derivative, so that a physics states its flux only and its tangent follows.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::physics::{Physics, PointData, PointValues};
use crate::real::Real;

#[derive(Clone, Copy)]
struct Dual<T> {
    value: T,
    slope: T,
}

/// The derivative of the flux at `unknown` in the direction `change`.
#[inline(always)]
pub fn tangent<T: Real, P: Physics<D>, const D: usize>(
    physics: &P,
    unknown: &PointValues<T, D>,
    data: &PointData<T, D>,
    change: &PointValues<T, D>,
) -> PointValues<T, D> {
    let zero = unknown.pressure.constant(0.0);
    let pressure = Dual { value: unknown.pressure, slope: change.pressure };
    let mut moving = PointValues::filled(pressure);
    let mut fixed = PointData {
        source: moving.value,
        motion: moving.value,
        motion_gradient: moving.gradient,
        metric: moving.gradient,
        fibres: [[pressure; 3]; 2],
    };
    for family in 0..2 {
        for k in 0..3 {
            fixed.fibres[family][k] = Dual { value: data.fibres[family][k], slope: zero };
        }
    }
    for i in 0..D {
        moving.value[i] = Dual { value: unknown.value[i], slope: change.value[i] };
        moving.pressure_gradient[i] = Dual { value: unknown.pressure_gradient[i], slope: change.pressure_gradient[i] };
        moving.diffusion[i] = Dual { value: unknown.diffusion[i], slope: change.diffusion[i] };
        fixed.source[i] = Dual { value: data.source[i], slope: zero };
        fixed.motion[i] = Dual { value: data.motion[i], slope: zero };
        for k in 0..D {
            moving.gradient[i][k] = Dual { value: unknown.gradient[i][k], slope: change.gradient[i][k] };
            fixed.metric[i][k] = Dual { value: data.metric[i][k], slope: zero };
            fixed.motion_gradient[i][k] = Dual { value: data.motion_gradient[i][k], slope: zero };
        }
    }
    let flux = physics.flux(&moving, &fixed);
    let mut slopes = PointValues::filled(flux.pressure.slope);
    for i in 0..D {
        slopes.value[i] = flux.value[i].slope;
        for k in 0..D {
            slopes.gradient[i][k] = flux.gradient[i][k].slope;
        }
    }
    slopes
}

impl<T: Real> Real for Dual<T> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self { value: self.value.constant(value), slope: self.value.constant(0.0) }
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        let value = self.value.sqrt();
        Self { value, slope: self.slope / (value * 2.0) }
    }

    #[inline(always)]
    fn ln(self) -> Self {
        Self { value: self.value.ln(), slope: self.slope / self.value }
    }

    #[inline(always)]
    fn exp(self) -> Self {
        let value = self.value.exp();
        Self { value, slope: self.slope * value }
    }

    #[inline(always)]
    fn unless_negative(self, sign: Self) -> Self {
        Self { value: self.value.unless_negative(sign.value), slope: self.slope.unless_negative(sign.value) }
    }
}

macro_rules! rule {
    ($trait:ident<$other:ty>::$method:ident($a:ident, $b:ident) = ($value:expr, $slope:expr)) => {
        impl<T: Real> $trait<$other> for Dual<T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: $other) -> Self {
                let $a = self;
                Self { value: $value, slope: $slope }
            }
        }
    };
}

rule!(Add<Self>::add(a, b) = (a.value + b.value, a.slope + b.slope));
rule!(Sub<Self>::sub(a, b) = (a.value - b.value, a.slope - b.slope));
rule!(Mul<Self>::mul(a, b) = (a.value * b.value, (a.slope * b.value).plus_product(a.value, b.slope)));
rule!(Div<Self>::div(a, b) = (a.value / b.value, (a.slope - a.value / b.value * b.slope) / b.value));
rule!(Add<f64>::add(a, b) = (a.value + b, a.slope));
rule!(Mul<f64>::mul(a, b) = (a.value * b, a.slope * b));

impl<T: Real> Neg for Dual<T> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { value: -self.value, slope: -self.slope }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_has_its_value_and_its_derivative() {
        let power = Dual { value: 4.0, slope: 1.0 }.powf(1.5);
        assert!((power.value - 8.0).abs() < 1e-14 && (power.slope - 3.0).abs() < 1e-14);
    }
}
