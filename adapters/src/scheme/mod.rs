//! The coupling schemes, which turn exchanged data into a participant's interface condition.

mod dashpots;
mod dirichlet_neumann;
mod loads_and_motion;
mod robin;
mod state;

pub use dashpots::{DashpotSolid, Dashpots};
pub use dirichlet_neumann::DirichletNeumann;
pub use robin::{CouplingDiagnostics, Robin, RobinNeumann};
pub use state::SchemeState;

use crate::{Condition, Coupler, Error, Participant, ReadTime, SolverError, Step};

/// Turns exchanged data into a participant's interface condition, and its answer into data.
pub trait Scheme<P: Participant + ?Sized> {
    /// Exchanges the initial data.
    fn start(&mut self, participant: &mut P, coupler: &mut dyn Coupler) -> Result<(), Error>;

    /// Takes the place of [`Scheme::start`] for a participant whose state, like `memory`, is from a checkpoint.
    fn resume(&mut self, _participant: &P, _coupler: &mut dyn Coupler, _memory: &SchemeState) -> Result<(), Error> {
        Err(Error::Coupler("this scheme cannot restart".to_owned()))
    }

    /// What [`Scheme::resume`] needs, between two windows. `None` if it cannot restart.
    fn memory(&self) -> Option<SchemeState> {
        None
    }

    /// The condition for the next solve.
    fn read(&mut self, coupler: &mut dyn Coupler) -> Result<Condition<'_>, Error>;

    /// Reads, and solves `step`. A scheme may do more, such as try a failed solve again. The inner result is the
    /// solver's.
    fn solve(
        &mut self,
        participant: &mut P,
        coupler: &mut dyn Coupler,
        step: Step,
    ) -> Result<Result<(), SolverError>, Error> {
        let condition = self.read(coupler)?;
        coupler.section("solve")?;
        Ok(participant.step(step, condition))
    }

    /// Hands the result of a solve to the coupler.
    fn write(&mut self, participant: &P, coupler: &mut dyn Coupler) -> Result<(), Error>;

    /// Ends a window whose last step was `step`, and tells how far the two sides are apart, if it can.
    fn complete(
        &mut self,
        _participant: &P,
        _coupler: &mut dyn Coupler,
        _step: Step,
    ) -> Result<Option<CouplingDiagnostics>, Error> {
        Ok(None)
    }

    /// Tells the other side that this one has failed, as far as that is still possible.
    fn stop_peer(&mut self, _coupler: &mut dyn Coupler) {}

    /// The Robin parameter in use.
    fn robin(&self) -> Option<f64> {
        None
    }
}

/// No coupling at all.
#[derive(Debug, Clone, Copy)]
pub struct Uncoupled;

impl<P: Participant + ?Sized> Scheme<P> for Uncoupled {
    fn start(&mut self, _: &mut P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        coupler.initialize()
    }

    fn resume(&mut self, _: &P, coupler: &mut dyn Coupler, _: &SchemeState) -> Result<(), Error> {
        coupler.initialize()
    }

    fn memory(&self) -> Option<SchemeState> {
        Some(SchemeState::default())
    }

    fn read(&mut self, _: &mut dyn Coupler) -> Result<Condition<'_>, Error> {
        Ok(Condition::Alone)
    }

    fn write(&mut self, _: &P, _: &mut dyn Coupler) -> Result<(), Error> {
        Ok(())
    }
}

/// Reads from a peer that gives no meaning to NaN.
fn read_finite(
    coupler: &mut dyn Coupler,
    mesh: usize,
    data: &str,
    at: ReadTime,
    values: &mut [f64],
) -> Result<(), Error> {
    coupler.read(mesh, data, at, values)?;
    if coupler.ranks().any([values.iter().any(|value| !value.is_finite())]) == [false] {
        return Ok(());
    }
    Err(Error::Coupler(format!("the {data} that arrives is not finite\nhelp: see the other participant's output")))
}
