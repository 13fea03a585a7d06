//! What a material law supplies.

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::Tensor;
use robin_fsi_input::{Place, Result};

/// The Lamé parameters, which every law has. They give its stiffness at small strains.
#[derive(Debug, Clone, Copy)]
pub struct Lame {
    pub mu: f64,
    pub lambda: f64,
}

/// A hyperelastic law. Its struct holds any further constants, which are the keys of `material = { model = "…" }`.
///
/// `energy` and `stress` take the displacement gradient `h`, and must be `#[inline(always)]`. The Jacobian follows from the
/// stress by automatic differentiation.
pub trait MaterialLaw {
    /// Whether the law takes the deformed shape for the undeformed one. Such a solid is never inverted.
    const IS_GEOMETRICALLY_LINEAR: bool = false;

    /// Refuses constants that make no sense. `place` is that of the law's table.
    fn check(&self, _place: &Place) -> Result<()> {
        Ok(())
    }

    /// The strain energy per undeformed volume.
    fn energy<T: Real, const D: usize>(&self, lame: Lame, h: &Tensor<T, D>) -> T;

    /// The first Piola-Kirchhoff stress, which is the derivative of the energy with respect to `h`.
    fn stress<T: Real, const D: usize>(&self, lame: Lame, h: &Tensor<T, D>) -> Tensor<T, D>;
}
