//! What a boundary condition of the solid's own supplies. The conditions are listed in `conditions/mod.rs`.

use robin_fsi_common::Stepper;
use robin_fsi_input::{Place, Result};
use robin_fsi_mesh::Facet;

/// What a condition is built from.
pub struct ConditionContext<'a, const D: usize> {
    /// A condition may add boundary terms to the stepper's problem.
    pub stepper: &'a mut Stepper<D>,
    /// This rank's facets of the boundary.
    pub facets: &'a [Facet],
    /// The place of the boundary's table in the settings.
    pub place: Place<'a>,
}

/// How the displacement from the unloaded shape at the end of a step follows from the unknown `ξ`: it is `base + size ξ`.
pub struct DisplacementStep<'a, const D: usize> {
    pub base: &'a [[f64; D]],
    pub size: f64,
    /// Whether there is no velocity, as in a steady solve. Otherwise `ξ` is the velocity.
    pub is_static: bool,
}

/// The solid calls these methods on all ranks.
#[expect(unused_variables, reason = "the names document the arguments")]
pub trait SolidCondition<const D: usize>: Send {
    /// Adds to the problem's load, sets the coefficients of the condition's boundary terms, or writes the unknowns that
    /// it prescribes.
    fn prepare(&self, stepper: &mut Stepper<D>, step: &DisplacementStep<D>) -> Result<()>;

    /// The energy that the condition stores at this `displacement` from the unloaded shape.
    fn energy(&self, stepper: &Stepper<D>, displacement: &[[f64; D]]) -> f64 {
        0.0
    }

    /// The power that the condition dissipates in the current state.
    fn dissipation(&self, stepper: &Stepper<D>) -> f64 {
        0.0
    }
}
