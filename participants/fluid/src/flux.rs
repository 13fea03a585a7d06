//! The flow equations at a point. For all test functions `v` and `q`,
//!
//! ```text
//! ∫ ρ ((u - u⁰)/Δt + ∇u (u - w))·v + σ:∇v - q div u = ∫ f·v - q s + boundary terms
//! σ = μ (∇u + ∇uᵀ) - p I
//! ```
//!
//! where `w` is the velocity of the mesh, `u⁰` and `Δt` are the integrator's, and `viscosity/` has the laws for `μ`.
//! The cells are those of the moved mesh. Integrating over them is the ALE
//! form on the reference domain, `J (...)` with `∇ = ∇̂ F⁻¹`, as both pull back to the same reference simplex.

use robin_fsi_fem::tensor::{Tensor, apply, determinant, dot, plus_identity, trace};
use robin_fsi_fem::{Physics, PointData, PointValues, Preconditioner, PreconditionerInput, Real, StokesCoefficients};
use robin_fsi_solvers::Singular;

use crate::material::FluidMaterial;
use crate::pressure::FlowPreconditioner;
use crate::viscosity::Viscosity;

#[derive(Clone, Copy)]
pub struct Flow<'a> {
    /// The material of each part of the mesh.
    materials: &'a [FluidMaterial],
    /// The material of the part that is being integrated.
    material: FluidMaterial,
    /// The factor `1/Δt`. It is zero in a steady solve.
    pub rate: f64,
    /// Stokes flow has no convection.
    pub has_convection: bool,
}

impl<'a> Flow<'a> {
    pub fn new(materials: &'a [FluidMaterial], rate: f64, has_convection: bool) -> Self {
        Self { materials, material: materials[0], rate, has_convection }
    }

    #[inline(always)]
    pub fn of_part(&self, part: usize) -> Self {
        Self { material: self.materials[part], ..*self }
    }

    /// The coefficients of the acceleration and of the convection.
    #[inline(always)]
    fn inertia_and_convection(&self) -> [f64; 2] {
        [self.material.density * self.rate, if self.has_convection { self.material.density } else { 0.0 }]
    }

    /// The Cauchy stress `σ` for a velocity `gradient`, and the viscosity there.
    #[inline(always)]
    pub fn stress<T: Real, const D: usize>(&self, gradient: &Tensor<T, D>, pressure: T) -> (Tensor<T, D>, T) {
        let mut stress = *gradient;
        let viscosity = if let Viscosity::Newtonian(law) = self.material.viscosity {
            // A constant factor has no derivative to carry along.
            for i in 0..D {
                for k in 0..D {
                    stress[i][k] = (gradient[i][k] + gradient[k][i]) * law.value.0;
                }
            }
            pressure.constant(law.value.0)
        } else {
            let mut square = pressure.constant(0.0);
            for i in 0..D {
                for k in 0..D {
                    stress[i][k] = gradient[i][k] + gradient[k][i];
                }
                square = square + dot(&stress[i], &stress[i]);
            }
            let viscosity = self.material.viscosity.at(square * 0.5);
            for i in 0..D {
                for k in 0..D {
                    stress[i][k] = stress[i][k] * viscosity;
                }
            }
            viscosity
        };
        for i in 0..D {
            stress[i][i] = stress[i][i] - pressure;
        }
        (stress, viscosity)
    }

    /// The flux, and the viscosity.
    #[inline(always)]
    fn galerkin_flux<T: Real, const D: usize>(
        &self,
        u: &PointValues<T, D>,
        data: &PointData<T, D>,
    ) -> (PointValues<T, D>, T) {
        let [inertia, convection] = self.inertia_and_convection();
        let mut relative = u.value;
        for i in 0..D {
            relative[i] = u.value[i] - data.motion[i];
        }
        let mut value = apply(&u.gradient, &relative);
        for i in 0..D {
            value[i] = value[i] * convection + u.value[i] * inertia - data.source[i];
        }
        let (gradient, viscosity) = self.stress(&u.gradient, u.pressure);
        (PointValues { value, gradient, pressure: -trace(&u.gradient), ..*u }, viscosity)
    }
}

/// The known source is `ρ u⁰/Δt + f`, and the known motion is `w`.
impl<const D: usize> Physics<D> for Flow<'_> {
    const HAS_PRESSURE: bool = true;
    const IS_FLOW: bool = true;

    #[inline(always)]
    fn in_part(&self, part: usize) -> Self {
        self.of_part(part)
    }

    fn has_inertia(&self) -> bool {
        self.rate > 0.0
    }

    fn preconditioner(&self, input: &PreconditionerInput<D>) -> Option<Result<Box<dyn Preconditioner<D>>, Singular>> {
        let coefficients = |material: &FluidMaterial| StokesCoefficients {
            inertia: material.density * self.rate,
            viscosity: material.viscosity.typical(),
            compliance: Some(0.0),
        };
        let built = FlowPreconditioner::new(input, &self.materials.iter().map(coefficients).collect::<Vec<_>>());
        Some(built.map(|preconditioner| Box::new(preconditioner) as _))
    }

    #[inline(always)]
    fn flux<T: Real>(&self, u: &PointValues<T, D>, data: &PointData<T, D>) -> PointValues<T, D> {
        self.galerkin_flux(u, data).0
    }
}

/// The flow with streamline upwinding (SUPG). It adds `∫ τ r·∇v a`, where `a = u - w`, and `r` is the residual of the
/// momentum equation, so that an exact solution stays one. It leaves out the gradient of a viscosity that varies. The constants are those of half a cell:
///
/// ```text
/// τ = (4/Δt² + 16 a·G a + (48 ν)² G:G)^(-1/2)
/// ```
#[derive(Clone, Copy)]
pub struct Upwinded<'a>(pub Flow<'a>);

impl<const D: usize> Physics<D> for Upwinded<'_> {
    const HAS_PRESSURE: bool = true;
    const IS_FLOW: bool = true;
    const NEEDS_STRONG_FORM: bool = true;

    #[inline(always)]
    fn in_part(&self, part: usize) -> Self {
        Self(self.0.of_part(part))
    }

    fn has_inertia(&self) -> bool {
        self.0.rate > 0.0
    }

    fn preconditioner(&self, input: &PreconditionerInput<D>) -> Option<Result<Box<dyn Preconditioner<D>>, Singular>> {
        self.0.preconditioner(input)
    }

    #[inline(always)]
    fn flux<T: Real>(&self, u: &PointValues<T, D>, data: &PointData<T, D>) -> PointValues<T, D> {
        let [inertia, convection] = self.0.inertia_and_convection();
        let (mut flux, viscosity) = self.0.galerkin_flux(u, data);
        // These are `ρ a`, and the sum that becomes `(ρ/τ)²`.
        let mut momentum = u.value;
        let mut square = u.pressure.constant(0.0);
        for i in 0..D {
            momentum[i] = (u.value[i] - data.motion[i]) * convection;
            square = square + dot(&data.metric[i], &data.metric[i]);
        }
        square = square * (viscosity * viscosity * (48.0 * 48.0)) + 4.0 * inertia * inertia;
        let tau = square.constant(1.0) / (square + dot(&momentum, &apply(&data.metric, &momentum)) * 16.0).sqrt();
        for i in 0..D {
            let weighted = (flux.value[i] + u.pressure_gradient[i] - u.diffusion[i] * viscosity) * tau;
            for k in 0..D {
                flux.gradient[i][k] = flux.gradient[i][k] + weighted * momentum[k];
            }
        }
        flux
    }
}

/// The load `-∫ q s`, where `s` is the first component of the known source.
#[derive(Clone, Copy)]
pub struct MassSource;

impl<const D: usize> Physics<D> for MassSource {
    const HAS_PRESSURE: bool = true;

    #[inline(always)]
    fn flux<T: Real>(&self, _: &PointValues<T, D>, data: &PointData<T, D>) -> PointValues<T, D> {
        PointValues { pressure: -data.source[0], ..PointValues::filled(data.source[0].constant(0.0)) }
    }
}

/// The kinetic energy and the viscous dissipation, as the first two components. The known motion is the mesh's
/// displacement `d`, whose gradient along the moved cells is `I - F⁻¹`.
#[derive(Clone, Copy)]
pub struct Energy<'a>(pub Flow<'a>);

impl<const D: usize> Physics<D> for Energy<'_> {
    const HAS_PRESSURE: bool = false;

    #[inline(always)]
    fn in_part(&self, part: usize) -> Self {
        Self(self.0.of_part(part))
    }

    #[inline(always)]
    fn flux<T: Real>(&self, u: &PointValues<T, D>, _: &PointData<T, D>) -> PointValues<T, D> {
        let mut flux = PointValues::filled(u.pressure.constant(0.0));
        let (viscous, _) = self.0.stress(&u.gradient, flux.pressure);
        flux.value[0] = dot(&u.value, &u.value) * (self.0.material.density / 2.0);
        for i in 0..D {
            flux.value[1] = flux.value[1] + dot(&viscous[i], &u.gradient[i]);
        }
        flux
    }

    #[inline(always)]
    fn volume_ratio<T: Real>(&self, u: &PointValues<T, D>, data: &PointData<T, D>) -> T {
        let mut back = data.motion_gradient;
        for i in 0..D {
            for k in 0..D {
                back[i][k] = -back[i][k];
            }
        }
        u.pressure.constant(1.0) / determinant(&plus_identity(&back))
    }
}

#[cfg(test)]
mod tests {
    use robin_fsi_fem::tangent_error;

    use super::*;

    #[test]
    fn the_tangent_of_every_viscosity_law_agrees_with_finite_differences() {
        for viscosity in robin_fsi_input::examples_of_models::<Viscosity>() {
            let materials = [FluidMaterial { density: 1.5, viscosity }];
            let flow = Flow::new(&materials, 2.0, true);
            let errors = [
                tangent_error::<2>(&flow),
                tangent_error::<3>(&flow),
                tangent_error::<2>(&Upwinded(flow)),
                tangent_error::<3>(&Upwinded(flow)),
            ];
            assert!(errors.iter().all(|&error| error < 1e-7), "{viscosity:?}: {errors:?}");
        }
    }
}
