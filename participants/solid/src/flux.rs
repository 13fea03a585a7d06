//! The solid's equations at a point of the reference cells. The unknown is the velocity `ξ`. For all `v`,
//!
//! ```text
//! ∫ (ρ (ξ - ξ⁰)/Δt + c η)·v + P(∇η):∇v = ∫ f·v + boundary terms,    η = η⁰ + Δt ξ
//! ```
//!
//! where `c` is the recoil coefficient, and `ξ⁰`, `η⁰` and `Δt` are the integrator's.

use robin_fsi_fem::tensor::{Tensor, dot};
use robin_fsi_fem::{Given, Jet, Physics, Real};

use crate::material::Material;

pub struct Elasticity {
    pub material: Material,
    /// ρ/Δt + c Δt
    pub inertia: f64,
    pub step: f64,
}

impl Elasticity {
    #[inline(always)]
    fn displacement_gradient<T: Real, const D: usize>(&self, xi: &Jet<T, D>, given: &Given<T, D>) -> Tensor<T, D> {
        let mut h = given.motion_gradient;
        for i in 0..D {
            for k in 0..D {
                h[i][k] = h[i][k] + xi.gradient[i][k] * self.step;
            }
        }
        h
    }
}

/// The given source is `ρ ξ⁰/Δt - c η⁰ + f`, and the given motion is `η⁰`.
impl<const D: usize> Physics<D> for Elasticity {
    const HAS_PRESSURE: bool = false;

    #[inline(always)]
    fn flux<T: Real>(&self, xi: &Jet<T, D>, given: &Given<T, D>) -> Jet<T, D> {
        let mut value = xi.value;
        for i in 0..D {
            value[i] = value[i] * self.inertia - given.source[i];
        }
        let gradient = self.material.stress(&self.displacement_gradient(xi, given));
        Jet { value, gradient, pressure: xi.pressure.constant(0.0) }
    }

    #[inline(always)]
    fn volume_ratio<T: Real>(&self, xi: &Jet<T, D>, given: &Given<T, D>) -> T {
        self.material.volume_ratio(&self.displacement_gradient(xi, given))
    }
}

/// The kinetic and elastic energy, as the first component. The given motion is the displacement.
pub struct Energy {
    pub material: Material,
    pub density: f64,
    pub recoil: f64,
}

impl<const D: usize> Physics<D> for Energy {
    const HAS_PRESSURE: bool = false;

    #[inline(always)]
    fn flux<T: Real>(&self, xi: &Jet<T, D>, given: &Given<T, D>) -> Jet<T, D> {
        let mut flux = Jet::filled(xi.pressure.constant(0.0));
        flux.value[0] = dot(&xi.value, &xi.value) * (self.density / 2.0)
            + dot(&given.motion, &given.motion) * (self.recoil / 2.0)
            + self.material.energy(&given.motion_gradient);
        flux
    }

    #[inline(always)]
    fn volume_ratio<T: Real>(&self, _: &Jet<T, D>, given: &Given<T, D>) -> T {
        self.material.volume_ratio(&given.motion_gradient)
    }
}
