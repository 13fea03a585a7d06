use crate::{InterfaceMesh, SolverError};

/// One step in time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Step {
    /// The time that it reaches.
    pub end: f64,
    /// Its length. Infinity asks for the steady state.
    pub size: f64,
}

/// What holds on the interface during a step.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Condition<'a> {
    /// `coefficient × velocity + traction = wave`, with the traction per reference area.
    Robin {
        /// L, which is positive.
        coefficient: f64,
        /// g, at each vertex.
        wave: &'a [f64],
        /// For a fluid, the displacement that its mesh follows.
        displacement: Option<&'a [f64]>,
    },
    /// There is no partner: a fluid meets a rigid wall, and a solid is unloaded.
    Alone,
}

/// A solver on one side of the interface.
pub trait Participant {
    /// All that a step changes. Give it a `clone_from` that reuses its memory, and windows allocate nothing.
    type State: Clone;

    /// The interface in reference coordinates.
    fn interface(&self) -> &InterfaceMesh;

    /// The current state.
    fn state(&self) -> &Self::State;

    /// Goes back to an earlier state, to solve a window again.
    fn restore(&mut self, state: &Self::State);

    /// The traction of the initial fields: the first Piola stress times this side's outward reference normal.
    fn initial_traction(&self) -> Vec<f64>;

    /// Tells a fluid where the solid's interface is at time zero.
    fn start_displaced(&mut self, _displacement: &[f64]) {}

    /// Advances the state.
    fn step(&mut self, step: Step, condition: Condition) -> Result<(), SolverError>;

    /// Writes the current velocity of the interface.
    fn velocity(&self, values: &mut [f64]);

    /// Writes the current displacement of the interface. Only a solid is asked.
    fn displacement(&self, values: &mut [f64]);
}
