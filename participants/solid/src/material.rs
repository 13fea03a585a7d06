//! The first Piola stress `P` from the displacement gradient `H`:
//!
//! ```text
//! linear                 E = (H + Hᵀ)/2           P = 2 μ E + λ tr(E) I
//! St. Venant-Kirchhoff   E = (H + Hᵀ + Hᵀ H)/2    P = (I + H) (2 μ E + λ tr(E) I)
//! ```

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::{Tensor, determinant, dot, plus_identity, times_transpose, trace, transpose};
use serde::Deserialize;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Law {
    #[default]
    StVenantKirchhoff,
    Linear,
}

#[derive(Debug, Clone, Copy)]
pub struct Material {
    pub law: Law,
    pub mu: f64,
    pub lambda: f64,
}

impl Material {
    #[inline(always)]
    fn twice_strain<T: Real, const D: usize>(&self, h: &Tensor<T, D>) -> Tensor<T, D> {
        let h_t = transpose(h);
        let mut twice_strain = match self.law {
            Law::Linear => [[h[0][0].constant(0.0); D]; D],
            Law::StVenantKirchhoff => times_transpose(&h_t, &h_t),
        };
        for i in 0..D {
            for k in 0..D {
                twice_strain[i][k] = twice_strain[i][k] + h[i][k] + h_t[i][k];
            }
        }
        twice_strain
    }

    /// μ E:E + λ tr(E)²/2
    #[inline(always)]
    pub fn energy<T: Real, const D: usize>(&self, h: &Tensor<T, D>) -> T {
        let twice_strain = self.twice_strain(h);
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
        let swelling = trace(&twice_strain) * (self.lambda / 2.0);
        for k in 0..D {
            stress[k][k] = stress[k][k] + swelling;
        }
        match self.law {
            Law::Linear => stress,
            Law::StVenantKirchhoff => times_transpose(&plus_identity(h), &stress),
        }
    }

    /// det(I + H). A linear material has no deformed shape, and so is never inverted.
    #[inline(always)]
    pub fn volume_ratio<T: Real, const D: usize>(&self, h: &Tensor<T, D>) -> T {
        match self.law {
            Law::Linear => h[0][0].constant(1.0),
            Law::StVenantKirchhoff => determinant(&plus_identity(h)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stress_is_the_derivative_of_the_energy() {
        let h = [[0.1, -0.3, 0.2], [0.05, 0.2, -0.1], [0.4, 0.15, -0.25]];
        for law in [Law::Linear, Law::StVenantKirchhoff] {
            let material = Material { law, mu: 2.0, lambda: 3.0 };
            for (i, k) in (0..9).map(|entry| (entry / 3, entry % 3)) {
                let (mut above, mut below) = (h, h);
                (above[i][k], below[i][k]) = (h[i][k] + 1e-6, h[i][k] - 1e-6);
                let estimate = (material.energy(&above) - material.energy(&below)) / 2e-6;
                assert!((material.stress(&h)[i][k] - estimate).abs() < 1e-8, "{law:?} {i} {k}");
            }
        }
    }
}
