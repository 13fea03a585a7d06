//! The law of Holzapfel, Gasser and Ogden: a neo-Hookean matrix with two families of fibres, which bear only tension.
//! Each family of the direction `a` adds to the energy
//!
//! ```text
//! k₁ (exp(k₂ E²) - 1) / (2 k₂)        E = κ (I₁ - 3) + (1 - 3 κ) (I₄ - 1)        I₄ = |F a|²
//! ```

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::{Tensor, apply, dot, plus_identity, trace};
use robin_fsi_input::{Finite, Place, Positive, Result};
use schemars::JsonSchema;
use serde::Deserialize;

use super::law::{Deformation, FibreLayout, MaterialLaw};
use super::strain::{left_strain, neo_hookean_energy, neo_hookean_stress};

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct HolzapfelGasserOgden {
    /// The stiffness of the fibres, as a stress. The shear modulus beside the law is that of the matrix between them.
    k1: Positive,
    /// The number that tells how fast the fibres stiffen.
    k2: Positive,
    /// The dispersion of the fibres, from 0 for parallel ones to 1/3 for an isotropic tissue.
    #[serde(default)]
    kappa: Finite,
    /// The angle in degrees by which the two families turn from `fibres.first` toward and away from `fibres.second`. In
    /// a vessel, it counts from the circumference. Default: the families lie along those two directions.
    angle: Option<Finite>,
}

/// One family of fibres at a point.
struct Family<T, const D: usize> {
    /// The part of `a` within the mesh's plane or space, and `H` times it.
    direction: [T; D],
    change: [T; D],
    /// The strain `E`, or zero if that is negative.
    strain: T,
}

impl HolzapfelGasserOgden {
    #[inline(always)]
    fn family<T: Real, const D: usize>(&self, h: &Tensor<T, D>, fibre: &[T; 3]) -> Family<T, D> {
        let mut direction = h[0];
        direction.copy_from_slice(&fibre[..D]);
        let change = apply(h, &direction);
        let stretch = dot(&change, &direction) * 2.0 + dot(&change, &change);
        let strain = trace(&left_strain(h)) * self.kappa.0 + stretch * (1.0 - 3.0 * self.kappa.0);
        Family { direction, change, strain: strain.unless_negative(strain) }
    }
}

impl MaterialLaw for HolzapfelGasserOgden {
    fn check(&self, place: &Place) -> Result<()> {
        if !(0.0..0.3334).contains(&self.kappa.0) {
            return Err(place.at("kappa").error("the dispersion is out of range").help("give 0 to 1/3"));
        }
        Ok(())
    }

    fn fibre_layout(&self) -> Option<FibreLayout> {
        Some(self.angle.map_or(FibreLayout::AlongDirections, |angle| FibreLayout::AtAngle(angle.0.to_radians())))
    }

    #[inline(always)]
    fn shear_energy<T: Real, const D: usize>(&self, mu: f64, Deformation { h, fibres }: Deformation<T, D>) -> T {
        let mut energy = neo_hookean_energy(mu, h);
        for fibre in fibres {
            let strain = self.family(h, fibre).strain;
            energy = energy + ((strain * strain * self.k2.0).exp() + -1.0) * (self.k1.0 / (2.0 * self.k2.0));
        }
        energy
    }

    #[inline(always)]
    fn stress<T: Real, const D: usize>(&self, mu: f64, deformation: Deformation<T, D>, tension: T) -> Tensor<T, D> {
        let h = deformation.h;
        let mut stress = neo_hookean_stress(mu, h, tension);
        let gradient = plus_identity(h);
        for fibre in deformation.fibres {
            let Family { direction, change, strain } = self.family(h, fibre);
            let force = strain * (strain * strain * self.k2.0).exp() * (2.0 * self.k1.0);
            let dispersed = force * self.kappa.0;
            for i in 0..D {
                let along = (direction[i] + change[i]) * force * (1.0 - 3.0 * self.kappa.0);
                for k in 0..D {
                    stress[i][k] = stress[i][k] + along * direction[k] + dispersed * gradient[i][k];
                }
            }
        }
        stress
    }
}
