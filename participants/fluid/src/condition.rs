//! What a boundary condition of the fluid's own supplies. The conditions are listed in `conditions/mod.rs`.

use robin_fsi_common::{Region, Stepper};
use robin_fsi_input::{Place, Result};
use robin_fsi_mesh::Facet;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::material::FluidMaterial;

/// What a condition is built from.
pub struct ConditionContext<'a, const D: usize> {
    pub region: &'a Region<'a, D>,
    /// A condition may add boundary terms to the stepper's problem, and a number to its state.
    pub stepper: &'a mut Stepper<D>,
    /// The name of the boundary.
    pub name: &'a str,
    /// This rank's facets of the boundary.
    pub facets: &'a [Facet],
    /// The place of the boundary's table in the settings.
    pub place: Place<'a>,
    /// The names of the boundaries that have `symmetry`.
    pub symmetry_planes: &'a [&'a str],
    /// The material of each part of the mesh.
    pub materials: &'a [FluidMaterial],
    pub profile: Profile,
}

/// The developed flow whose profile an inlet takes.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(description = "")]
pub enum Profile {
    #[default]
    Poiseuille,
    Womersley,
}

/// How far a solved velocity is from the one that a condition has assumed, and how large it is there.
#[derive(Clone, Copy, Default)]
pub struct VelocityMismatch {
    pub difference: f64,
    pub speed: f64,
}

/// The fluid calls these methods in this order in each step, on all ranks. Each does nothing by default.
/// `positions` are those of the moved mesh at the `time` at which the step ends.
#[expect(unused_variables, reason = "the names document the arguments")]
pub trait FluidCondition<const D: usize>: Send {
    /// Writes the boundary's velocity into the stepper's unknowns, for a condition of the kind `Prescribed`.
    fn prescribe(&mut self, stepper: &mut Stepper<D>, positions: &[[f64; D]], time: f64) -> Result<()> {
        Ok(())
    }

    /// Adds to the problem's load, and sets the coefficients of the condition's boundary terms.
    fn prepare(&mut self, stepper: &mut Stepper<D>, positions: &[[f64; D]], time: f64) -> Result<()> {
        Ok(())
    }

    /// Compares, on this rank, the solved unknowns with the velocity that the condition has assumed, if it has.
    fn mismatch(&self, stepper: &Stepper<D>, positions: &[[f64; D]]) -> Option<VelocityMismatch> {
        None
    }

    /// Improves that assumption, before the step is solved again.
    fn reassume(&mut self, stepper: &mut Stepper<D>, positions: &[[f64; D]]) {}

    /// Updates the condition's part of the state from the solved unknowns.
    fn advance_state(&mut self, stepper: &mut Stepper<D>) {}
}
