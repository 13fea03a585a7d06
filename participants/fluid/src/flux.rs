//! The flow equations at a point. For all test functions `v` and `q`,
//!
//! ```text
//! ∫ ρ ((u - u⁰)/Δt + ∇u (u - w))·v + σ:∇v - q div u = ∫ f·v - q s + boundary terms
//! σ = viscous stress - p I
//! ```
//!
//! where `w` is the velocity of the mesh, `u⁰` and `Δt` are the integrator's, and `viscosity/` has the viscous stress.
//! The cells are those of the moved mesh. Integrating over them is the ALE
//! form on the reference domain, `J (...)` with `∇ = ∇̂ F⁻¹`, as both pull back to the same reference simplex.

use robin_fsi_fem::tensor::{Tensor, apply, determinant, dot, plus_identity, trace};
use robin_fsi_fem::{Physics, PointData, PointValues, Preconditioner, PreconditionerInput, Real};
use robin_fsi_solvers::Singular;

use crate::pressure::FlowPreconditioner;
use crate::viscosity::Viscosity;

#[derive(Clone, Copy)]
pub struct Flow {
    /// The coefficient `ρ/Δt`. It is zero in a steady solve.
    pub inertia: f64,
    /// The coefficient `ρ` of the convection. It is zero for Stokes flow.
    pub convection: f64,
    pub viscosity: Viscosity,
}

impl Flow {
    /// The Cauchy stress `σ` for a velocity `gradient`.
    #[inline(always)]
    pub fn stress<T: Real, const D: usize>(&self, gradient: &Tensor<T, D>, pressure: T) -> Tensor<T, D> {
        let mut twice_strain_rate = *gradient;
        for i in 0..D {
            for k in 0..D {
                twice_strain_rate[i][k] = gradient[i][k] + gradient[k][i];
            }
        }
        let mut stress = self.viscosity.stress(&twice_strain_rate);
        for i in 0..D {
            stress[i][i] = stress[i][i] - pressure;
        }
        stress
    }
}

/// The known source is `ρ u⁰/Δt + f`, and the known motion is `w`.
impl<const D: usize> Physics<D> for Flow {
    const HAS_PRESSURE: bool = true;

    fn has_inertia(&self) -> bool {
        self.inertia > 0.0
    }

    fn preconditioner(&self, input: &PreconditionerInput<D>) -> Option<Result<Box<dyn Preconditioner<D>>, Singular>> {
        let built = FlowPreconditioner::new(input, self.inertia, self.viscosity.typical());
        Some(built.map(|preconditioner| Box::new(preconditioner) as _))
    }

    #[inline(always)]
    fn flux<T: Real>(&self, u: &PointValues<T, D>, data: &PointData<T, D>) -> PointValues<T, D> {
        let mut relative = u.value;
        for i in 0..D {
            relative[i] = u.value[i] - data.motion[i];
        }
        let mut value = apply(&u.gradient, &relative);
        for i in 0..D {
            value[i] = value[i] * self.convection + u.value[i] * self.inertia - data.source[i];
        }
        PointValues { value, gradient: self.stress(&u.gradient, u.pressure), pressure: -trace(&u.gradient), ..*u }
    }
}

/// The flow with streamline upwinding (SUPG). It adds `∫ τ r·∇v a`, where `a = u - w`, and `r` is the residual of the
/// momentum equation, so that an exact solution stays one. The constants are those of half a cell:
///
/// ```text
/// τ = (4/Δt² + 16 a·G a + (48 ν)² G:G)^(-1/2)
/// ```
#[derive(Clone, Copy)]
pub struct Upwinded(pub Flow);

impl<const D: usize> Physics<D> for Upwinded {
    const HAS_PRESSURE: bool = true;
    const NEEDS_STRONG_FORM: bool = true;

    fn has_inertia(&self) -> bool {
        self.0.inertia > 0.0
    }

    fn preconditioner(&self, input: &PreconditionerInput<D>) -> Option<Result<Box<dyn Preconditioner<D>>, Singular>> {
        self.0.preconditioner(input)
    }

    #[inline(always)]
    fn flux<T: Real>(&self, u: &PointValues<T, D>, data: &PointData<T, D>) -> PointValues<T, D> {
        let Flow { inertia, convection, .. } = self.0;
        let viscosity = self.0.viscosity.typical();
        let mut flux = self.0.flux(u, data);
        // These are `ρ a`, and the sum that becomes `(ρ/τ)²`.
        let mut momentum = u.value;
        let mut square = u.pressure.constant(4.0 * inertia * inertia);
        for i in 0..D {
            momentum[i] = (u.value[i] - data.motion[i]) * convection;
            square = square + dot(&data.metric[i], &data.metric[i]) * (48.0 * viscosity).powi(2);
        }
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
pub struct Energy {
    pub density: f64,
    pub flow: Flow,
}

impl<const D: usize> Physics<D> for Energy {
    const HAS_PRESSURE: bool = false;

    #[inline(always)]
    fn flux<T: Real>(&self, u: &PointValues<T, D>, _: &PointData<T, D>) -> PointValues<T, D> {
        let mut flux = PointValues::filled(u.pressure.constant(0.0));
        let viscous = self.flow.stress(&u.gradient, flux.pressure);
        flux.value[0] = dot(&u.value, &u.value) * (self.density / 2.0);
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
            let flow = Flow { inertia: 3.0, convection: 1.5, viscosity };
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
