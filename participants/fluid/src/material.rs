//! The properties of the fluid in one part of its mesh.

use crate::viscosity::Viscosity;

#[derive(Clone, Copy)]
pub struct FluidMaterial {
    pub density: f64,
    pub viscosity: Viscosity,
}

impl FluidMaterial {
    /// The names by which expressions may use the material's constants.
    pub fn constants(&self) -> [(&'static str, f64); 2] {
        [("density", self.density), ("viscosity", self.viscosity.typical())]
    }
}
