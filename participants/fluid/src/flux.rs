//! The flow equations at a point. For all test functions `v` and `q`,
//!
//! ```text
//! ∫ ρ ((u - u⁰)/Δt + ∇u (u - w))·v + σ:∇v - q div u = ∫ f·v - q s + boundary terms
//! σ = μ (∇u + ∇uᵀ) - p I
//! ```
//!
//! where `w` is the velocity of the mesh, and `u⁰` and `Δt` are the integrator's.
//! The cells are those of the moved mesh. Integrating over them is the ALE
//! form on the reference domain, `J (...)` with `∇ = ∇̂ F⁻¹`, as both pull back to the same reference simplex.

use robin_fsi_fem::tensor::{Tensor, apply, determinant, dot, plus_identity, trace};
use robin_fsi_fem::{FlowCoefficients, Physics, PointData, PointValues, Real};

#[derive(Clone, Copy)]
pub struct Flow {
    /// ρ / Δt
    pub inertia: f64,
    /// ρ, or zero for Stokes flow.
    pub convection: f64,
    pub viscosity: f64,
}

impl Flow {
    #[inline(always)]
    pub fn stress<T: Real, const D: usize>(&self, gradient: &Tensor<T, D>, pressure: T) -> Tensor<T, D> {
        let mut stress = *gradient;
        for i in 0..D {
            for k in 0..D {
                stress[i][k] = (gradient[i][k] + gradient[k][i]) * self.viscosity;
            }
            stress[i][i] = stress[i][i] - pressure;
        }
        stress
    }
}

/// The given source is `ρ u⁰/Δt + f`, and the given motion is `w`.
impl<const D: usize> Physics<D> for Flow {
    const HAS_PRESSURE: bool = true;

    fn flow_coefficients(&self) -> Option<FlowCoefficients> {
        Some(FlowCoefficients { inertia: self.inertia, viscosity: self.viscosity })
    }

    #[inline(always)]
    fn flux<T: Real>(&self, u: &PointValues<T, D>, given: &PointData<T, D>) -> PointValues<T, D> {
        let mut relative = u.value;
        for i in 0..D {
            relative[i] = u.value[i] - given.motion[i];
        }
        let mut value = apply(&u.gradient, &relative);
        for i in 0..D {
            value[i] = value[i] * self.convection + u.value[i] * self.inertia - given.source[i];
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

    fn flow_coefficients(&self) -> Option<FlowCoefficients> {
        Physics::<D>::flow_coefficients(&self.0)
    }

    #[inline(always)]
    fn flux<T: Real>(&self, u: &PointValues<T, D>, given: &PointData<T, D>) -> PointValues<T, D> {
        let (Flow { inertia, convection, viscosity }, mut flux) = (self.0, self.0.flux(u, given));
        let (mut momentum, mut square) = (u.value, u.pressure.constant(4.0 * inertia * inertia));
        for i in 0..D {
            momentum[i] = (u.value[i] - given.motion[i]) * convection;
            square = square + dot(&given.metric[i], &given.metric[i]) * (48.0 * viscosity).powi(2);
        }
        let tau = square.constant(1.0) / (square + dot(&momentum, &apply(&given.metric, &momentum)) * 16.0).root();
        for i in 0..D {
            let weighted = (flux.value[i] + u.pressure_gradient[i] - u.diffusion[i] * viscosity) * tau;
            for k in 0..D {
                flux.gradient[i][k] = flux.gradient[i][k] + weighted * momentum[k];
            }
        }
        flux
    }
}

/// The load `-∫ q s`, where `s` is the first component of the given source.
#[derive(Clone, Copy)]
pub struct MassSource;

impl<const D: usize> Physics<D> for MassSource {
    const HAS_PRESSURE: bool = true;

    #[inline(always)]
    fn flux<T: Real>(&self, _: &PointValues<T, D>, given: &PointData<T, D>) -> PointValues<T, D> {
        PointValues { pressure: -given.source[0], ..PointValues::filled(given.source[0].constant(0.0)) }
    }
}

/// The kinetic energy and the viscous dissipation, as the first two components. The given motion is the mesh's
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
    fn volume_ratio<T: Real>(&self, u: &PointValues<T, D>, given: &PointData<T, D>) -> T {
        let mut back = given.motion_gradient;
        for i in 0..D {
            for k in 0..D {
                back[i][k] = -back[i][k];
            }
        }
        u.pressure.constant(1.0) / determinant(&plus_identity(&back))
    }
}
