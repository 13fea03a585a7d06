//! The solid's equations at a point of the unloaded cells. The unknown is the velocity `ξ`. For all `v`,
//!
//! ```text
//! ∫ (ρ (ξ - ξ⁰)/Δt + c η)·v + P(∇η, p):∇v = ∫ f·v + boundary terms,    η = η⁰ + Δt ξ
//! ```
//!
//! where `c` is the recoil coefficient, and `ξ⁰`, `η⁰` and `Δt` are the integrator's. A nearly incompressible solid has the
//! pressure `p` as a further unknown, with `∫ (dilation + compliance p) q = 0` for all `q`.
//!
//! The same equations give the unloaded shape of a loaded mesh. The unknown is then the displacement `η` from that shape to
//! the mesh, whose gradient along the mesh is `I - F⁻¹`, and the integrals are taken over the mesh.

use robin_fsi_fem::tensor::{Tensor, determinant, dot, inverse_transpose, plus_identity, times_transpose, transpose};
use robin_fsi_fem::{Physics, PointData, PointValues, Preconditioner, PreconditionerInput, Real};
use robin_fsi_solvers::Singular;

use crate::laws::Deformation;
use crate::material::Material;
use crate::pressure::SolidPreconditioner;

#[derive(Clone, Copy)]
pub struct Elasticity<'a, const HAS_PRESSURE: bool> {
    /// The material of each part of the mesh.
    materials: &'a [Material],
    /// The material of the part that is being integrated.
    material: Material,
    scheme: StepFactors,
}

/// How the unknown enters the equations.
#[derive(Clone, Copy)]
pub struct StepFactors {
    /// The factor `1/Δt`. It is zero in a steady solve, which has no inertia.
    pub rate: f64,
    /// The step `Δt`. It is one in a steady solve, whose unknown is the whole change of the displacement.
    pub step: f64,
    /// Whether the unloaded shape is sought.
    is_inverse: bool,
}

impl StepFactors {
    pub const STEADY: Self = Self { rate: 0.0, step: 1.0, is_inverse: false };
    pub const INVERSE: Self = Self { is_inverse: true, ..Self::STEADY };

    /// The factors of a step of this `size`, which is infinite in a steady solve.
    pub fn new(size: f64) -> Self {
        if size.is_finite() { Self { rate: 1.0 / size, step: size, ..Self::STEADY } } else { Self::STEADY }
    }
}

/// Evaluates `$body` with `$physics` bound to the [`Elasticity`] of these materials, with a pressure if any has one.
macro_rules! with_elasticity {
    ($materials:expr, $factors:expr, $physics:ident => $body:expr) => {
        if $materials.iter().any($crate::material::Material::has_pressure) {
            let $physics = $crate::flux::Elasticity::<true>::new($materials, $factors);
            $body
        } else {
            let $physics = $crate::flux::Elasticity::<false>::new($materials, $factors);
            $body
        }
    };
}
pub(crate) use with_elasticity;

impl<'a, const HAS_PRESSURE: bool> Elasticity<'a, HAS_PRESSURE> {
    pub fn new(materials: &'a [Material], scheme: StepFactors) -> Self {
        Self { materials, material: materials[0], scheme }
    }

    /// The gradient of the displacement, or in the inverse problem that of its negative.
    #[inline(always)]
    fn gradient<T: Real, const D: usize>(&self, xi: &PointValues<T, D>, data: &PointData<T, D>) -> Tensor<T, D> {
        let factor = if self.scheme.is_inverse { -1.0 } else { self.scheme.step };
        let mut h = data.motion_gradient;
        for i in 0..D {
            for k in 0..D {
                h[i][k] = h[i][k] + xi.gradient[i][k] * factor;
            }
        }
        h
    }

    #[inline(always)]
    fn pressure<T: Real, const D: usize>(&self, xi: &PointValues<T, D>) -> T {
        if HAS_PRESSURE && self.material.has_pressure() { xi.pressure } else { xi.pressure.constant(0.0) }
    }
}

/// The known source is `ρ ξ⁰/Δt - c η⁰ + f`, and the known motion is `η⁰`, which is zero in the inverse problem.
impl<const HAS_PRESSURE: bool, const D: usize> Physics<D> for Elasticity<'_, HAS_PRESSURE> {
    const HAS_PRESSURE: bool = HAS_PRESSURE;
    const NEEDS_FIBRES: bool = true;

    #[inline(always)]
    fn in_part(&self, part: usize) -> Self {
        Self { material: self.materials[part], ..*self }
    }

    fn preconditioner(&self, input: &PreconditionerInput<D>) -> Option<Result<Box<dyn Preconditioner<D>>, Singular>> {
        let StepFactors { rate, step, is_inverse } = self.scheme;
        HAS_PRESSURE
            .then(|| Ok(Box::new(SolidPreconditioner::new(input, self.materials, rate, step, is_inverse)?) as _))
    }

    #[inline(always)]
    fn flux<T: Real>(&self, xi: &PointValues<T, D>, data: &PointData<T, D>) -> PointValues<T, D> {
        let StepFactors { rate, step, is_inverse } = self.scheme;
        let mut h = self.gradient(xi, data);
        let mut unloaded_volume = xi.pressure.constant(1.0);
        if is_inverse {
            let (inverse_transposed, determinant) = inverse_transpose(&plus_identity(&h));
            h = times_transpose(&transpose(&inverse_transposed), &transpose(&xi.gradient));
            unloaded_volume = determinant;
        }
        let (stress, dilation) = self.material.stress(Deformation { h: &h, fibres: &data.fibres }, self.pressure(xi));
        let mut flux = PointValues { gradient: stress, ..PointValues::filled(xi.pressure.constant(0.0)) };
        let inertia = self.material.density * rate + self.material.recoil * step;
        for i in 0..D {
            flux.value[i] = xi.value[i] * inertia - data.source[i];
        }
        if HAS_PRESSURE && let Some(compliance) = self.material.compliance() {
            // This factor makes the Jacobian symmetric.
            flux.pressure = (dilation + xi.pressure * compliance) * (-1.0 / step);
        }
        if is_inverse {
            flux.gradient = times_transpose(&stress, &plus_identity(&h));
            flux.pressure = flux.pressure * unloaded_volume;
            for i in 0..D {
                flux.value[i] = flux.value[i] * unloaded_volume;
                for k in 0..D {
                    flux.gradient[i][k] = flux.gradient[i][k] * unloaded_volume;
                }
            }
        }
        flux
    }

    #[inline(always)]
    fn volume_ratio<T: Real>(&self, xi: &PointValues<T, D>, data: &PointData<T, D>) -> T {
        let h = self.gradient(xi, data);
        if self.scheme.is_inverse { determinant(&plus_identity(&h)) } else { self.material.volume_ratio(&h) }
    }
}

/// The kinetic and elastic energy, as the first component. The known motion is the displacement.
#[derive(Clone, Copy)]
pub struct Energy<'a, const HAS_PRESSURE: bool>(pub Elasticity<'a, HAS_PRESSURE>);

impl<const HAS_PRESSURE: bool, const D: usize> Physics<D> for Energy<'_, HAS_PRESSURE> {
    const HAS_PRESSURE: bool = HAS_PRESSURE;
    const NEEDS_FIBRES: bool = true;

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
            + material.energy(Deformation { h: &data.motion_gradient, fibres: &data.fibres }, self.0.pressure(xi));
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

    fn material_of_every_law(lambda: f64, is_in_plane_stress: bool) -> impl Iterator<Item = Material> {
        let laws = robin_fsi_input::examples_of_models::<Law>();
        assert!(laws.len() >= 5);
        laws.into_iter().map(move |law| {
            let lame = Lame { mu: law.shear_modulus().unwrap_or(2.0), lambda };
            Material {
                law,
                lame,
                density: 1.5,
                recoil: 0.7,
                is_in_plane_stress,
                kept_lambda: if is_in_plane_stress { lambda } else { 3.0 },
            }
        })
    }

    fn assert_stress_is_derivative_of_energy<const D: usize>(material: Material, h: Tensor<f64, D>) {
        let fibres = &[[0.6, 0.0, 0.8], [0.48, -0.6, 0.64]];
        let (stress, _) = material.stress(Deformation { h: &h, fibres }, 0.0);
        for i in 0..D {
            for k in 0..D {
                let energy_at = |step: f64| {
                    let mut moved = h;
                    moved[i][k] += step;
                    material.energy(Deformation { h: &moved, fibres }, 0.0)
                };
                let estimate = (energy_at(1e-6) - energy_at(-1e-6)) / 2e-6;
                assert!((stress[i][k] - estimate).abs() < 1e-8, "{material:?} in {D}D, entry {i} {k}");
            }
        }
    }

    #[test]
    fn the_stress_of_every_law_is_the_derivative_of_its_energy() {
        for material in material_of_every_law(3.0, false) {
            assert_stress_is_derivative_of_energy(material, [[0.1, -0.3], [0.05, 0.2]]);
            assert_stress_is_derivative_of_energy(material, [[0.1, -0.3, 0.2], [0.05, 0.2, -0.1], [0.4, 0.15, -0.25]]);
        }
        for material in material_of_every_law(3.0, true).chain(material_of_every_law(2e9, true)) {
            assert_stress_is_derivative_of_energy(material, [[0.1, -0.3], [0.05, 0.1]]);
        }
    }

    #[test]
    fn the_tangent_of_every_law_agrees_with_finite_differences() {
        for material in material_of_every_law(3.0, false).chain(material_of_every_law(1e3, false)) {
            for factors in [StepFactors::new(0.5), StepFactors::INVERSE] {
                let materials = [material];
                let errors = with_elasticity!(&materials, factors, physics => {
                    [tangent_error::<2>(&physics), tangent_error::<3>(&physics)]
                });
                assert!(errors.iter().all(|&error| error < 1e-7), "{material:?}: {errors:?}");
            }
        }
        for material in material_of_every_law(3.0, true) {
            let error = tangent_error::<2>(&Elasticity::<false>::new(&[material], StepFactors::new(0.5)));
            assert!(error < 1e-7, "{material:?}: {error}");
        }
    }
}
