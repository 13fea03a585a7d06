//! The solid's side of the Robin exchange in turns. It solves with the data that the fluid sends, and answers.

use super::attempts::Attempts;
use super::exchange::Exchange;
use crate::{
    Condition, Coupler, CouplingDiagnostics, Error, InterfaceMesh, Participant, ReadTime, RobinCoupling, Role, Scheme,
    SchemeState, SolverError, Step,
};

#[derive(Debug, Clone)]
pub struct SerialSolid {
    exchange: Exchange,
    is_steady: bool,
    attempts: Attempts,
}

impl SerialSolid {
    pub fn new(coupling: &RobinCoupling, interface: &InterfaceMesh) -> Self {
        Self {
            exchange: Exchange::new(Role::Solid, interface, 0.0),
            is_steady: coupling.schedule.window.is_infinite(),
            attempts: Attempts::new(coupling.iteration),
        }
    }

    /// The fluid sends an L of zero if, and only if, it solves for the steady state.
    fn adopt_coefficient(&mut self, coupler: &dyn Coupler) -> Result<(), Error> {
        let [is_in_time] = coupler.ranks().any([self.exchange.coefficients.iter().any(|&value| value != 0.0)]);
        if is_in_time == self.is_steady {
            let fault = "only one side solves for the steady state\nhelp: set time.steady alike on both";
            return Err(Error::Coupler(fault.to_owned()));
        }
        if self.is_steady { Ok(()) } else { self.exchange.adopt_coefficient(coupler.ranks()) }
    }
}

impl<P: Participant + ?Sized> Scheme<P> for SerialSolid {
    fn start(&mut self, participant: &mut P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.resume(participant, coupler, &SchemeState::default())
    }

    fn resume(&mut self, participant: &P, coupler: &mut dyn Coupler, memory: &SchemeState) -> Result<(), Error> {
        self.exchange.take_first_state(participant, memory);
        self.exchange.meet(coupler, memory)?;
        self.adopt_coefficient(coupler)
    }

    fn memory(&self) -> Option<SchemeState> {
        (!self.is_steady).then(|| self.exchange.memory())
    }

    fn read(&mut self, coupler: &mut dyn Coupler) -> Result<Condition<'_>, Error> {
        self.exchange.receive(coupler, ReadTime::WindowEnd)?;
        self.adopt_coefficient(coupler)?;
        Ok(self.exchange.condition(1.0))
    }

    fn solve(
        &mut self,
        participant: &mut P,
        coupler: &mut dyn Coupler,
        step: Step,
    ) -> Result<Result<(), SolverError>, Error> {
        let step = if self.is_steady { Step { size: f64::INFINITY, ..step } } else { step };
        self.attempts.begin();
        let condition = Scheme::<P>::read(self, coupler)?;
        coupler.section("solve")?;
        let outcome = participant.step(step, condition);
        Ok(self.attempts.tolerate_failure(outcome, participant.may_retry()))
    }

    fn write(&mut self, participant: &P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.exchange.take_solution(participant);
        if self.attempts.has_failed {
            self.exchange.own.traction.fill(f64::NAN);
        }
        self.exchange.send(coupler)
    }

    fn complete(&mut self, _: &P, _: &mut dyn Coupler, _: Step) -> Result<Option<CouplingDiagnostics>, Error> {
        self.attempts.finish_window();
        Ok(None)
    }

    fn stop_peer(&mut self, coupler: &mut dyn Coupler) {
        // preCICE holds the fluid in the last window until the solid has answered in this one.
        self.exchange.send_failure(coupler);
    }

    fn robin(&self) -> Option<f64> {
        Some(self.exchange.coefficient)
    }
}
