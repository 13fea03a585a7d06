//! The material of one part of the solid. Its methods take the displacement gradient `h`.

use std::array::from_fn;

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::{Tensor, determinant, dot, plus_identity, times_transpose, trace};

use crate::laws::{Lame, Law};

#[derive(Debug, Clone, Copy)]
pub struct Material {
    pub law: Law,
    pub lame: Lame,
    pub density: f64,
    /// The coefficient `c` of the restoring force `-c η` per volume.
    pub recoil: f64,
}

impl Material {
    /// The names by which expressions may use the material's constants.
    pub fn constants(&self) -> [(&'static str, f64); 4] {
        [("density", self.density), ("mu", self.lame.mu), ("lambda", self.lame.lambda), ("recoil", self.recoil)]
    }

    /// The strain energy per undeformed volume.
    #[inline(always)]
    pub fn energy<T: Real, const D: usize>(&self, h: &Tensor<T, D>) -> T {
        self.law.energy(self.lame, h)
    }

    /// The first Piola-Kirchhoff stress.
    #[inline(always)]
    pub fn stress<T: Real, const D: usize>(&self, h: &Tensor<T, D>) -> Tensor<T, D> {
        self.law.stress(self.lame, h)
    }

    /// The ratio of deformed to undeformed volume. It is one for a law that has no deformed shape.
    #[inline(always)]
    pub fn volume_ratio<T: Real, const D: usize>(&self, h: &Tensor<T, D>) -> T {
        if self.law.is_geometrically_linear() { h[0][0].constant(1.0) } else { determinant(&plus_identity(h)) }
    }

    /// The von Mises value of the Cauchy stress. In 2D it includes the stress across the plane.
    pub fn von_mises<const D: usize>(&self, h: &Tensor<f64, D>) -> f64 {
        let h: Tensor<f64, 3> = from_fn(|i| from_fn(|k| if i < D && k < D { h[i][k] } else { 0.0 }));
        let mut kirchhoff = self.stress(&h);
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
