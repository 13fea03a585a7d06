//! The material of one part of the solid.
//!
//! Quadratic elements lock if `λ` is far above `μ`. Such a material keeps only a part `λ₀` of it in its law, and leaves the
//! rest to a linear pressure `p = -(λ - λ₀) dilation` among the unknowns. The equations are the same before discretisation.

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::{Tensor, determinant, dot, plus_identity, times_transpose, trace};
use robin_fsi_mesh::point::bounds;

use crate::laws::{Deformation, Lame, Law};
use crate::plane_stress::{in_space, solve_across};

/// A material has a pressure above this ratio `λ/μ`, which is that of a Poisson's ratio just above 0.49.
const LARGEST_RATIO_WITHOUT_PRESSURE: f64 = 50.0;
/// `λ₀` holds down the changes of volume that a continuous, linear pressure cannot see. It is this multiple of `μ`.
const KEPT_RATIO: f64 = 10.0;
/// Between two materials the true pressure jumps. So `λ₀` grows by this multiple of the largest difference in `μ`, but only up
/// to the second multiple of the own `μ`.
const JUMP_RATIO: f64 = 30.0;
const LARGEST_KEPT_RATIO: f64 = 200.0;

#[derive(Debug, Clone, Copy)]
pub struct Material {
    pub law: Law,
    pub lame: Lame,
    pub density: f64,
    /// The coefficient `c` of the restoring force `-c η` per volume.
    pub recoil: f64,
    pub is_in_plane_stress: bool,
    /// The part `λ₀` of `λ` that the law gets, once [`share_out_lambda`] has set it.
    pub kept_lambda: f64,
}

/// Gives each of the `materials` its `λ₀`.
pub fn share_out_lambda(materials: &mut [Material]) {
    let with_pressure = materials.iter().filter(|material| material.has_pressure());
    let [[least_mu], [largest_mu]] = bounds(with_pressure.map(|material| [material.lame.mu]));
    for material in materials.iter_mut().filter(|material| material.has_pressure()) {
        let Lame { mu, lambda } = material.lame;
        material.kept_lambda =
            (KEPT_RATIO * mu + JUMP_RATIO * (largest_mu - least_mu)).min(LARGEST_KEPT_RATIO * mu).min(lambda / 2.0);
    }
}

impl Material {
    /// The names by which expressions may use the material's constants.
    pub fn constants(&self) -> [(&'static str, f64); 4] {
        [("density", self.density), ("mu", self.lame.mu), ("lambda", self.lame.lambda), ("recoil", self.recoil)]
    }

    #[inline(always)]
    pub fn has_pressure(&self) -> bool {
        !self.is_in_plane_stress && self.lame.lambda > LARGEST_RATIO_WITHOUT_PRESSURE * self.lame.mu
    }

    /// The Lamé parameters that the law gets.
    #[inline(always)]
    fn kept_lame(&self) -> Lame {
        Lame { lambda: self.kept_lambda, ..self.lame }
    }

    /// The factor `1/(λ - λ₀)`, if the material has a pressure.
    #[inline(always)]
    pub fn compliance(&self) -> Option<f64> {
        if self.has_pressure() { Some(1.0 / (self.lame.lambda - self.kept_lambda)) } else { None }
    }

    /// The strain energy per unloaded volume.
    #[inline(always)]
    pub fn energy<T: Real, const D: usize>(&self, deformation: Deformation<T, D>, pressure: T) -> T {
        if D == 2 && self.is_in_plane_stress {
            let (h, tension) = solve_across(&self.law, self.lame, deformation);
            let full = Deformation { h: &h, fibres: deformation.fibres };
            return self.law.shear_energy(self.lame.mu, full) + tension * self.law.dilation(&h) * 0.5;
        }
        let dilation = self.law.dilation(deformation.h);
        self.law.shear_energy(self.lame.mu, deformation)
            + dilation * dilation * (self.kept_lambda / 2.0)
            + pressure * pressure * (self.compliance().unwrap_or(0.0) / 2.0)
    }

    /// The first Piola-Kirchhoff stress, and the dilation. The `pressure` must be zero for a material that has none.
    #[inline(always)]
    pub fn stress<T: Real, const D: usize>(&self, deformation: Deformation<T, D>, pressure: T) -> (Tensor<T, D>, T) {
        if D == 2 && self.is_in_plane_stress {
            let (_, full, dilation) = self.sheet_stress(deformation);
            let mut stress = *deformation.h;
            for i in 0..D {
                stress[i].copy_from_slice(&full[i][..D]);
            }
            return (stress, dilation);
        }
        self.law.stress(self.kept_lame(), deformation, pressure)
    }

    /// The displacement gradient and the stress in space, and the dilation, under plane stress.
    #[inline(always)]
    fn sheet_stress<T: Real, const D: usize>(&self, plane: Deformation<T, D>) -> (Tensor<T, 3>, Tensor<T, 3>, T) {
        let (h, tension) = solve_across(&self.law, self.lame, plane);
        let full = Deformation { h: &h, fibres: plane.fibres };
        let (stress, dilation) = self.law.stress(Lame { lambda: 0.0, ..self.lame }, full, -tension);
        (h, stress, dilation)
    }

    /// The ratio of deformed to unloaded volume. It is one for a law that has no deformed shape.
    #[inline(always)]
    pub fn volume_ratio<T: Real, const D: usize>(&self, h: &Tensor<T, D>) -> T {
        if self.law.is_geometrically_linear() { h[0][0].constant(1.0) } else { determinant(&plus_identity(h)) }
    }

    /// The von Mises value of the Cauchy stress. In 2D it includes the stress across the plane.
    pub fn von_mises<const D: usize>(&self, deformation: Deformation<f64, D>, pressure: f64) -> f64 {
        let (h, mut kirchhoff) = if self.is_in_plane_stress {
            let (h, stress, _) = self.sheet_stress(deformation);
            (h, stress)
        } else {
            let h = in_space(deformation.h);
            (h, self.stress(Deformation { h: &h, fibres: deformation.fibres }, pressure).0)
        };
        if !self.law.is_geometrically_linear() {
            kirchhoff = times_transpose(&kirchhoff, &plus_identity(&h));
        }
        let mean = trace(&kirchhoff) / 3.0;
        for k in 0..3 {
            kirchhoff[k][k] -= mean;
        }
        let square: f64 = kirchhoff.iter().map(|row| dot(row, row)).sum();
        (1.5 * square).sqrt() / self.volume_ratio(&h).abs().max(f64::EPSILON)
    }
}
