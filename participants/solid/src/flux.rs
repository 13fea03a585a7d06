//! The solid's equations at a point of the reference cells. The unknown is the velocity `ξ`. For all `v`,
//!
//! ```text
//! ∫ (ρ (ξ - ξ⁰)/Δt + c η)·v + P(∇η):∇v = ∫ f·v + boundary terms,    η = η⁰ + Δt ξ
//! ```
//!
//! where `c` is the recoil coefficient, and `ξ⁰`, `η⁰` and `Δt` are the integrator's.

use robin_fsi_fem::tensor::{Tensor, dot};
use robin_fsi_fem::{Physics, PointData, PointValues, Real};

use crate::material::Material;

#[derive(Clone, Copy)]
pub struct Elasticity<'a> {
    /// Of each part of the mesh, and of this one.
    pub materials: &'a [Material],
    pub material: Material,
    /// 1/Δt and Δt. In a steady solve there is no inertia, and the unknown is the whole change of the displacement.
    pub rate: f64,
    pub step: f64,
}

impl<'a> Elasticity<'a> {
    pub fn new(materials: &'a [Material], size: f64) -> Self {
        Self { materials, material: materials[0], rate: 1.0 / size, step: if size.is_finite() { size } else { 1.0 } }
    }

    #[inline(always)]
    fn displacement_gradient<T: Real, const D: usize>(
        &self,
        xi: &PointValues<T, D>,
        given: &PointData<T, D>,
    ) -> Tensor<T, D> {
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
impl<const D: usize> Physics<D> for Elasticity<'_> {
    const HAS_PRESSURE: bool = false;

    #[inline(always)]
    fn in_part(&self, part: usize) -> Self {
        Self { material: self.materials[part], ..*self }
    }

    #[inline(always)]
    fn flux<T: Real>(&self, xi: &PointValues<T, D>, given: &PointData<T, D>) -> PointValues<T, D> {
        let (mut value, inertia) = (xi.value, self.material.density * self.rate + self.material.recoil * self.step);
        for i in 0..D {
            value[i] = value[i] * inertia - given.source[i];
        }
        let gradient = self.material.stress(&self.displacement_gradient(xi, given));
        PointValues { value, gradient, ..PointValues::filled(xi.pressure.constant(0.0)) }
    }

    #[inline(always)]
    fn volume_ratio<T: Real>(&self, xi: &PointValues<T, D>, given: &PointData<T, D>) -> T {
        self.material.volume_ratio(&self.displacement_gradient(xi, given))
    }
}

/// The kinetic and elastic energy, as the first component. The given motion is the displacement.
#[derive(Clone, Copy)]
pub struct Energy<'a>(pub Elasticity<'a>);

impl<const D: usize> Physics<D> for Energy<'_> {
    const HAS_PRESSURE: bool = false;

    #[inline(always)]
    fn in_part(&self, part: usize) -> Self {
        Self(Physics::<D>::in_part(&self.0, part))
    }

    #[inline(always)]
    fn flux<T: Real>(&self, xi: &PointValues<T, D>, given: &PointData<T, D>) -> PointValues<T, D> {
        let (mut flux, material) = (PointValues::filled(xi.pressure.constant(0.0)), &self.0.material);
        flux.value[0] = dot(&xi.value, &xi.value) * (material.density / 2.0)
            + dot(&given.motion, &given.motion) * (material.recoil / 2.0)
            + material.energy(&given.motion_gradient);
        flux
    }

    #[inline(always)]
    fn volume_ratio<T: Real>(&self, _: &PointValues<T, D>, given: &PointData<T, D>) -> T {
        self.0.material.volume_ratio(&given.motion_gradient)
    }
}
