//! What a solver must supply to be coupled.

use crate::{InterfaceMesh, SolverError};

/// One step in time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Step {
    /// The time that it reaches.
    pub end: f64,
    /// The length of the step. Infinity asks for the steady state.
    pub size: f64,
}

/// What holds on the interface during a step.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Condition<'a> {
    /// `coefficient × velocity + traction = wave`, with the traction per reference area.
    Robin {
        /// L, which is positive, or zero for the solid in a steady step.
        coefficient: f64,
        /// g, at each vertex.
        wave: &'a [f64],
        /// For a fluid, the displacement that its mesh follows.
        displacement: Option<&'a [f64]>,
    },
    /// The interface moves as given. At least one of the two is there, and the solver derives the other.
    Dirichlet {
        /// The interface's displacement at the end of the step.
        displacement: Option<&'a [f64]>,
        /// The interface's velocity at the end of the step.
        velocity: Option<&'a [f64]>,
    },
    /// The interface carries the sum of two loads.
    Neumann {
        /// The force at each vertex. In 2D it is per depth.
        force: &'a [f64],
        /// A further force per deformed area.
        stress: Option<&'a [f64]>,
    },
    /// There is no partner: a fluid meets a rigid wall, and a solid is unloaded.
    Alone,
}

/// Which shape of the interface areas are taken on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Frame {
    /// The undeformed one.
    Reference,
    /// That after the last step under [`Condition::Dirichlet`], or a fluid's under [`Condition::Robin`].
    Current,
}

/// A solver on one side of the interface. One that speaks only the Robin exchange needs just the required methods.
pub trait Participant {
    /// All that a step changes. Give it a `clone_from` that reuses its memory, and windows allocate nothing.
    type State: Clone;

    /// The interface in reference coordinates.
    fn interface(&self) -> &InterfaceMesh;

    /// The current state.
    fn state(&self) -> &Self::State;

    /// Goes back to an earlier state, to solve a window again.
    fn restore(&mut self, state: &Self::State);

    /// Advances the state. A solver may refuse a kind of condition.
    fn step(&mut self, step: Step, condition: Condition) -> Result<(), SolverError>;

    /// Whether a step leaves [`Self::state`] as it is, until [`Self::settle_step`] keeps that step. A repeated window then
    /// costs no copies of the state. All other methods must tell of the step as soon as it is solved.
    fn defers_state(&self) -> bool {
        false
    }

    /// Takes the last step into the state if it `is_kept`, and forgets it otherwise. The window loop calls this after
    /// each step, and only a solver that defers its state has anything to do.
    fn settle_step(&mut self, _is_kept: bool) {}

    /// After a failed step, whether the state is still as it was, and another interface condition might succeed. The
    /// scheme may then try the step again.
    fn may_retry(&self) -> bool {
        false
    }

    /// A fluid's kinetic energy on all ranks, if the solver can tell. It helps an automatic Robin parameter to start.
    fn kinetic_energy(&mut self) -> Option<f64> {
        None
    }

    /// Writes the current velocity of the interface.
    fn velocity(&self, values: &mut [f64]);

    /// Writes the current displacement of the interface.
    fn displacement(&self, values: &mut [f64]);

    /// Writes the velocity that the solver's time integrator gives the interface if `step` takes it from the current
    /// state to `displacement`. The default is that of backward Euler.
    fn velocity_to_reach(&self, step: Step, displacement: &[f64], velocity: &mut [f64]) {
        self.displacement(velocity);
        velocity.iter_mut().zip(displacement).for_each(|(value, end)| *value = (end - *value) / step.size);
    }

    /// The traction of the initial fields: the first Piola stress times this side's outward reference normal.
    fn initial_traction(&self) -> Vec<f64> {
        vec![0.0; self.interface().coordinates().len()]
    }

    /// Tells a fluid where the solid's interface is at time zero.
    fn start_displaced(&mut self, _displacement: &[f64]) {}

    /// After a step under [`Condition::Dirichlet`], the force that this side exerts on the other at each vertex.
    fn force(&self) -> Option<&[f64]> {
        None
    }

    /// Turns a vector field per area into sums at the vertices, as the solver does with a traction.
    /// By default each vertex stands for its fraction of the undeformed facets.
    fn integrate(&self, _frame: Frame, field: &[f64], sums: &mut [f64]) {
        let areas = self.interface().areas();
        let dimensions = self.interface().dimensions();
        sums.iter_mut().zip(field).enumerate().for_each(|(i, (sum, value))| *sum = areas[i / dimensions] * value);
    }

    /// Sets `sums` at each vertex to the sum of a vector field over the vertices of each facet around it. A solver on
    /// several ranks adds the facets that they share.
    fn sum_around(&self, field: &[f64], sums: &mut [f64]) {
        let width = self.interface().dimensions();
        sums.fill(0.0);
        for facet in self.interface().facets() {
            for (&vertex, k) in facet.iter().flat_map(|vertex| (0..width).map(move |k| (vertex, k))) {
                sums[width * vertex + k] += facet.iter().map(|other| field[width * other + k]).sum::<f64>();
            }
        }
    }

    /// The components of the interface's velocity that another boundary condition prescribes, as indices into a field.
    fn held(&self) -> Vec<usize> {
        Vec::new()
    }

    /// The volume that `velocity` carries out through the deformed interface in unit time, if the solver can tell.
    /// It is that of all ranks.
    fn outflow(&self, _velocity: &[f64]) -> f64 {
        0.0
    }
}
