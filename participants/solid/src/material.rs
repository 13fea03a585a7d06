//! The first Piola stress `P` from the displacement gradient `H`:
//!
//! ```text
//! linear                 E = (H + Hᵀ)/2           P = 2 μ E + λ tr(E) I
//! St. Venant-Kirchhoff   E = (H + Hᵀ + Hᵀ H)/2    P = (I + H) (2 μ E + λ tr(E) I)
//! neo-Hookean            F = I + H, J = det F     P = μ (F - F⁻ᵀ) + λ (J - 1) J F⁻ᵀ
//! ```

use std::array::from_fn;

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::{
    Tensor, cofactor, determinant, dot, inverse_transpose, plus_identity, times_transpose, trace, transpose,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Law {
    #[default]
    StVenantKirchhoff,
    Linear,
    NeoHookean,
}

#[derive(Debug, Clone, Copy)]
pub struct Material {
    pub law: Law,
    pub mu: f64,
    pub lambda: f64,
    pub density: f64,
    pub recoil: f64,
}

/// `det(I + H) - 1`, without the rounding that would drown a small strain.
#[inline(always)]
fn dilation<T: Real, const D: usize>(h: &Tensor<T, D>) -> T {
    let sum = trace(h) + determinant(h);
    if D == 2 { sum } else { sum + trace(&cofactor(h)) }
}

impl Material {
    #[inline(always)]
    fn twice_strain<T: Real, const D: usize>(&self, h: &Tensor<T, D>) -> Tensor<T, D> {
        let h_t = transpose(h);
        let mut twice_strain = match self.law {
            Law::Linear => [[h[0][0].constant(0.0); D]; D],
            Law::StVenantKirchhoff => times_transpose(&h_t, &h_t),
            // F Fᵀ - I
            Law::NeoHookean => times_transpose(h, h),
        };
        for i in 0..D {
            for k in 0..D {
                twice_strain[i][k] = twice_strain[i][k] + h[i][k] + h_t[i][k];
            }
        }
        twice_strain
    }

    /// μ E:E + λ tr(E)²/2, or the neo-Hookean μ (tr(E) - ln J) + λ (J - 1)²/2
    #[inline(always)]
    pub fn energy<T: Real, const D: usize>(&self, h: &Tensor<T, D>) -> T {
        let twice_strain = self.twice_strain(h);
        if self.law == Law::NeoHookean {
            let change = dilation(h);
            return (trace(&twice_strain) * 0.5 - (change + 1.0).logarithm()) * self.mu
                + change * change * (self.lambda / 2.0);
        }
        let mut energy = trace(&twice_strain) * trace(&twice_strain) * (self.lambda / 8.0);
        for row in &twice_strain {
            energy = energy + dot(row, row) * (self.mu / 4.0);
        }
        energy
    }

    #[inline(always)]
    pub fn stress<T: Real, const D: usize>(&self, h: &Tensor<T, D>) -> Tensor<T, D> {
        let (twice_strain, mut stress) = (self.twice_strain(h), *h);
        for i in 0..D {
            for k in 0..D {
                stress[i][k] = twice_strain[i][k] * self.mu;
            }
        }
        let swelling = match self.law {
            Law::NeoHookean => dilation(h) * (dilation(h) + 1.0) * self.lambda,
            _ => trace(&twice_strain) * (self.lambda / 2.0),
        };
        for k in 0..D {
            stress[k][k] = stress[k][k] + swelling;
        }
        match self.law {
            Law::Linear => stress,
            Law::StVenantKirchhoff => times_transpose(&plus_identity(h), &stress),
            Law::NeoHookean => times_transpose(&stress, &transpose(&inverse_transpose(&plus_identity(h)).0)),
        }
    }

    /// Of the Cauchy stress. In 2D that has a part across the plane.
    pub fn von_mises<const D: usize>(&self, h: &Tensor<f64, D>) -> f64 {
        let h: Tensor<f64, 3> = from_fn(|i| from_fn(|k| if i < D && k < D { h[i][k] } else { 0.0 }));
        let (piola, ratio) = (self.stress(&h), self.volume_ratio(&h));
        let mut stress = if self.law == Law::Linear { piola } else { times_transpose(&piola, &plus_identity(&h)) };
        let mean = trace(&stress) / 3.0;
        (0..3).for_each(|k| stress[k][k] -= mean);
        (1.5 * stress.iter().map(|row| dot(row, row)).sum::<f64>()).sqrt() / ratio.abs().max(f64::EPSILON)
    }

    /// det(I + H). A linear material has no deformed shape, and so is never inverted.
    #[inline(always)]
    pub fn volume_ratio<T: Real, const D: usize>(&self, h: &Tensor<T, D>) -> T {
        match self.law {
            Law::Linear => h[0][0].constant(1.0),
            Law::StVenantKirchhoff | Law::NeoHookean => determinant(&plus_identity(h)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stress_is_the_derivative_of_the_energy() {
        let h = [[0.1, -0.3, 0.2], [0.05, 0.2, -0.1], [0.4, 0.15, -0.25]];
        for law in [Law::Linear, Law::StVenantKirchhoff, Law::NeoHookean] {
            let material = Material { law, mu: 2.0, lambda: 3.0, density: 1.0, recoil: 0.0 };
            for (i, k) in (0..9).map(|entry| (entry / 3, entry % 3)) {
                let (mut above, mut below) = (h, h);
                (above[i][k], below[i][k]) = (h[i][k] + 1e-6, h[i][k] - 1e-6);
                let estimate = (material.energy(&above) - material.energy(&below)) / 2e-6;
                assert!((material.stress(&h)[i][k] - estimate).abs() < 1e-8, "{law:?} {i} {k}");
            }
        }
    }
}
