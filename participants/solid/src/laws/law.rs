//! What a material law supplies.

use robin_fsi_fem::tensor::Tensor;
use robin_fsi_fem::{Fibres, Real};
use robin_fsi_input::{Place, Result};

use super::strain::volume_change;

/// The Lamé parameters, which every law has. They give its stiffness at small strains, apart from that of any fibres.
#[derive(Debug, Clone, Copy)]
pub struct Lame {
    pub mu: f64,
    pub lambda: f64,
}

/// The state of the material at one point.
#[derive(Clone, Copy)]
pub struct Deformation<'a, T, const D: usize> {
    /// The displacement gradient.
    pub h: &'a Tensor<T, D>,
    /// The unit fibres of the unloaded material.
    pub fibres: &'a Fibres<T>,
}

/// How the two families of a law's fibres lie.
#[derive(Clone, Copy, PartialEq)]
pub enum FibreLayout {
    /// Each family lies along one of the two directions of the `[fibres]` table.
    AlongDirections,
    /// The families lie at plus and minus this angle, in radians, from the first direction toward the second.
    AtAngle(f64),
}

/// A hyperelastic law, whose energy per unloaded volume is `shear_energy + λ dilation²/2`. Its struct holds any further
/// constants, which are the keys of `material = { model = "…" }`.
///
/// A law never sees `λ`, so that it serves an incompressible solid too. Its functions of the deformation must be
/// `#[inline(always)]`. The Jacobian follows from them by automatic differentiation.
pub trait MaterialLaw {
    /// Whether the law takes the deformed shape for the undeformed one. Such a solid is never inverted.
    const IS_GEOMETRICALLY_LINEAR: bool = false;

    /// Refuses constants that make no sense. `place` is that of the law's table.
    fn check(&self, _place: &Place) -> Result<()> {
        Ok(())
    }

    /// The shear modulus, if the law's own constants give it.
    fn shear_modulus(&self) -> Option<f64> {
        None
    }

    /// This is `None` for a law without fibres.
    fn fibre_layout(&self) -> Option<FibreLayout> {
        None
    }

    /// The law's measure of the change of volume. It must be at most quadratic in each entry of `h`.
    #[inline(always)]
    fn dilation<T: Real, const D: usize>(h: &Tensor<T, D>) -> T {
        volume_change(h)
    }

    fn shear_energy<T: Real, const D: usize>(&self, mu: f64, deformation: Deformation<T, D>) -> T;

    /// The first Piola-Kirchhoff stress, which is the derivative of `shear_energy + tension dilation` with respect to `h`.
    fn stress<T: Real, const D: usize>(&self, mu: f64, deformation: Deformation<T, D>, tension: T) -> Tensor<T, D>;
}
