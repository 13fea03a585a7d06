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
    /// The material of each part of the mesh.
    pub materials: &'a [Material],
    /// The material of the part that is being integrated.
    pub material: Material,
    /// The factor `1/Δt`. It is zero in a steady solve, which has no inertia.
    pub rate: f64,
    /// The step `Δt`. It is one in a steady solve, whose unknown is the whole change of the displacement.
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
        data: &PointData<T, D>,
    ) -> Tensor<T, D> {
        let mut h = data.motion_gradient;
        for i in 0..D {
            for k in 0..D {
                h[i][k] = h[i][k] + xi.gradient[i][k] * self.step;
            }
        }
        h
    }
}

/// The known source is `ρ ξ⁰/Δt - c η⁰ + f`, and the known motion is `η⁰`.
impl<const D: usize> Physics<D> for Elasticity<'_> {
    const HAS_PRESSURE: bool = false;

    #[inline(always)]
    fn in_part(&self, part: usize) -> Self {
        Self { material: self.materials[part], ..*self }
    }

    #[inline(always)]
    fn flux<T: Real>(&self, xi: &PointValues<T, D>, data: &PointData<T, D>) -> PointValues<T, D> {
        let inertia = self.material.density * self.rate + self.material.recoil * self.step;
        let mut value = xi.value;
        for i in 0..D {
            value[i] = value[i] * inertia - data.source[i];
        }
        let gradient = self.material.stress(&self.displacement_gradient(xi, data));
        PointValues { value, gradient, ..PointValues::filled(xi.pressure.constant(0.0)) }
    }

    #[inline(always)]
    fn volume_ratio<T: Real>(&self, xi: &PointValues<T, D>, data: &PointData<T, D>) -> T {
        self.material.volume_ratio(&self.displacement_gradient(xi, data))
    }
}

/// The kinetic and elastic energy, as the first component. The known motion is the displacement.
#[derive(Clone, Copy)]
pub struct Energy<'a>(pub Elasticity<'a>);

impl<const D: usize> Physics<D> for Energy<'_> {
    const HAS_PRESSURE: bool = false;

    #[inline(always)]
    fn in_part(&self, part: usize) -> Self {
        Self(Physics::<D>::in_part(&self.0, part))
    }

    #[inline(always)]
    fn flux<T: Real>(&self, xi: &PointValues<T, D>, data: &PointData<T, D>) -> PointValues<T, D> {
        let material = &self.0.material;
        let mut flux = PointValues::filled(xi.pressure.constant(0.0));
        flux.value[0] = dot(&xi.value, &xi.value) * (material.density / 2.0)
            + dot(&data.motion, &data.motion) * (material.recoil / 2.0)
            + material.energy(&data.motion_gradient);
        flux
    }

    #[inline(always)]
    fn volume_ratio<T: Real>(&self, _: &PointValues<T, D>, data: &PointData<T, D>) -> T {
        self.0.material.volume_ratio(&data.motion_gradient)
    }
}

#[cfg(test)]
mod tests {
    use robin_fsi_fem::tangent_error;

    use super::*;
    use crate::laws::{Lame, Law};

    fn material_of_every_law() -> impl Iterator<Item = Material> {
        let lame = Lame { mu: 2.0, lambda: 3.0 };
        let laws = robin_fsi_input::examples_of_models::<Law>();
        assert!(laws.len() >= 3);
        laws.into_iter().map(move |law| Material { law, lame, density: 1.5, recoil: 0.7 })
    }

    fn assert_stress_is_derivative_of_energy<const D: usize>(material: Material, h: Tensor<f64, D>) {
        for i in 0..D {
            for k in 0..D {
                let energy_at = |step: f64| {
                    let mut moved = h;
                    moved[i][k] += step;
                    material.energy(&moved)
                };
                let estimate = (energy_at(1e-6) - energy_at(-1e-6)) / 2e-6;
                assert!((material.stress(&h)[i][k] - estimate).abs() < 1e-8, "{material:?} in {D}D, entry {i} {k}");
            }
        }
    }

    #[test]
    fn the_stress_of_every_law_is_the_derivative_of_its_energy() {
        for material in material_of_every_law() {
            assert_stress_is_derivative_of_energy(material, [[0.1, -0.3], [0.05, 0.2]]);
            assert_stress_is_derivative_of_energy(material, [[0.1, -0.3, 0.2], [0.05, 0.2, -0.1], [0.4, 0.15, -0.25]]);
        }
    }

    #[test]
    fn the_tangent_of_every_law_agrees_with_finite_differences() {
        for material in material_of_every_law() {
            let materials = [material];
            let physics = Elasticity::new(&materials, 0.5);
            let errors = [tangent_error::<2>(&physics), tangent_error::<3>(&physics)];
            assert!(errors.iter().all(|&error| error < 1e-7), "{material:?}: {errors:?}");
        }
    }
}
