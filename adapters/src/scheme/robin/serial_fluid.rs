//! The fluid's side of the Robin exchange in turns, which leads the iteration of each window.
//!
//! ```text
//! solid    L_s v_s + t_s = L_s V - T            V and T are the trial that the fluid has sent
//! fluid    L_f v_f + t_f = L_f v_s - t_s        on the mesh that this solid has moved
//! ```
//!
//! `L_s` is the fluid's impedance `Z_f`. `L_f` is at least the solid's and the fluid's together: the learnt `Z_s` is that
//! of the solid's softest motions, and a fluid with a smaller L is slow to settle the stiff ones.
//!
//! The fluid takes `t_s` from the first equation, on its own mesh, and not from the data. A traction that has been mapped
//! there and back differs from itself, most of all at corners, and that difference over `L_f` would leak through the
//! wall. So on any meshes the residual is the jump `v_f - v_s`, and the jump in traction is `L_f` times it.

use super::attempts::Attempts;
use super::diagnostics::DiagnosticsMeter;
use super::exchange::{Arrival, Exchange};
use super::impedance::{Impedance, SLACK, is_far};
use super::indicator::Indicator;
use super::interface_edge::InterfaceEdge;
use crate::accelerator::Accelerator;
use crate::algebra::fill;
use crate::convergence::SpeedScale;
use crate::predictor::Predictor;
use crate::{
    Condition, Coupler, CouplingDiagnostics, Error, InterfaceMesh, Iteration, Participant, Ranks, ReadTime,
    RobinCoupling, Role, Scheme, SchemeState, SolverError, Step,
};

/// The fluid's impedance is taken to be at least this fraction of the solid's.
const LEAST_SHARE: f64 = 0.01;

#[derive(Debug, Clone)]
pub struct SerialFluid {
    /// The fluid's half of the exchange, whose coefficient is `L_f`.
    exchange: Exchange,
    solid_coefficient: f64,
    /// If the fluid could not be solved with the solid's impedance in this window, the `L_f` with which it could.
    least_coefficient: f64,
    tolerance: f64,
    is_steady: bool,
    attempts: Attempts,
    solid_impedance: Impedance,
    fluid_impedance: Impedance,
    /// Each of these is a velocity and then a traction: the data that the solid has been sent, the fluid's answer to
    /// them, and the last trial of this window that both sides could solve.
    trial: Vec<f64>,
    answer: Vec<f64>,
    good_trial: Vec<f64>,
    /// The solid's traction as it has arrived, for the report.
    mapped_traction: Vec<f64>,
    /// The `L_s` of that trial, if there is one.
    good_coefficient: Option<f64>,
    failures_in_a_row: i32,
    /// The residual of the iteration. Each entry is weighted by the root of its area.
    residual: Vec<f64>,
    areas: Vec<f64>,
    accelerator: Accelerator,
    predictor: Predictor,
    speed: SpeedScale,
    /// In a steady solve, the solid's displacement in the turn before.
    last_displacement: Vec<f64>,
    indicator: Indicator,
    is_converged: bool,
    meter: DiagnosticsMeter,
    edge: Option<InterfaceEdge>,
}

impl SerialFluid {
    /// Both sides start with this `coefficient`. In a steady solve the fluid keeps it, and the solid has none.
    pub fn new(coupling: &RobinCoupling, interface: &InterfaceMesh, coefficient: f64) -> Self {
        let length = interface.coordinates().len();
        let is_steady = coupling.schedule.window.is_infinite();
        Self {
            exchange: Exchange::new(Role::Fluid, interface, coefficient),
            solid_coefficient: if is_steady { 0.0 } else { coefficient },
            tolerance: if let Iteration::Converged { tolerance, .. } = coupling.iteration { tolerance } else { 0.0 },
            least_coefficient: 0.0,
            is_steady,
            attempts: Attempts::new(coupling.iteration),
            solid_impedance: Impedance::new(length),
            fluid_impedance: Impedance::new(length),
            trial: vec![0.0; 2 * length],
            answer: vec![0.0; 2 * length],
            good_trial: vec![0.0; 2 * length],
            mapped_traction: vec![0.0; length],
            good_coefficient: None,
            failures_in_a_row: 0,
            residual: vec![0.0; length],
            areas: interface.areas_by_entry(),
            accelerator: Accelerator::new(length, 2 * length, 1.0),
            predictor: Predictor::new(&[]),
            speed: SpeedScale::default(),
            last_displacement: vec![0.0; length],
            indicator: Indicator::new(0, interface.vertex_count()),
            is_converged: false,
            meter: DiagnosticsMeter::new(interface),
            edge: None,
        }
    }

    pub fn start_from(&mut self, coefficient: f64) {
        self.exchange.coefficient = coefficient;
        self.solid_coefficient = if self.is_steady { 0.0 } else { coefficient };
    }

    /// The numbers that a checkpoint keeps, and their names.
    fn numbers(&self) -> [(&'static str, f64); 8] {
        [
            ("fluid_robin", self.exchange.coefficient),
            ("solid_robin", self.solid_coefficient),
            ("solid_impedance_work", self.solid_impedance.sums[0]),
            ("solid_impedance_speed", self.solid_impedance.sums[1]),
            ("fluid_impedance_work", self.fluid_impedance.sums[0]),
            ("fluid_impedance_speed", self.fluid_impedance.sums[1]),
            ("wall_speed_squares", self.speed.squares),
            ("wall_speed_windows", self.speed.windows),
        ]
    }

    fn load_numbers(&mut self, memory: &SchemeState) {
        [
            self.exchange.coefficient,
            self.solid_coefficient,
            self.solid_impedance.sums[0],
            self.solid_impedance.sums[1],
            self.fluid_impedance.sums[0],
            self.fluid_impedance.sums[1],
            self.speed.squares,
            self.speed.windows,
        ] = self.numbers().map(|(name, value)| memory.numbers.get(name).copied().unwrap_or(value));
    }

    /// `Z_s` and `Z_f`, once the solid's is known. A steady solve has none.
    fn impedances(&self) -> Option<[f64; 2]> {
        let solid = self.solid_impedance.value().filter(|_| !self.is_steady)?;
        let fluid = self.fluid_impedance.value().unwrap_or(self.solid_coefficient);
        // A solid that buckles within a window shows a negative impedance.
        let solid = solid.abs().max(1e-6 * fluid.abs());
        (solid > 0.0).then_some([solid, fluid.max(LEAST_SHARE * solid)])
    }

    fn norm(&self, ranks: &dyn Ranks, entry: impl Fn(usize) -> f64) -> f64 {
        ranks.total(self.areas.iter().enumerate().map(|(i, area)| area * entry(i).powi(2)).sum()).sqrt()
    }

    /// Sets the answer and the residual from the fluid's solve.
    fn take_answer<P: Participant + ?Sized>(&mut self, participant: &P, ranks: &dyn Ranks) {
        self.exchange.take_solution(participant);
        if let Some(edge) = &mut self.edge {
            edge.clear_jump(participant, ranks, &mut self.exchange, &mut self.residual);
        }
        let Exchange { own, coefficient, .. } = &mut self.exchange;
        self.fluid_impedance.learn(ranks, &self.areas, own);
        self.edge.iter_mut().for_each(|edge| edge.smooth(participant, ranks, &mut own.traction));
        let length = self.areas.len();
        self.answer[..length].copy_from_slice(&own.velocity);
        self.answer[length..].copy_from_slice(&own.traction);
        let change = |i: usize| self.answer[i] - self.trial[i];
        let factor = 1.0 / (self.solid_coefficient + *coefficient);
        fill(&mut self.residual, |i| {
            self.areas[i].sqrt() * factor * (self.solid_coefficient * change(i) - change(length + i))
        });
    }

    /// The residual as the tolerance bounds it.
    fn relative_residual(&mut self, ranks: &dyn Ranks) -> f64 {
        let Exchange { own, peer, displacement, coefficient, .. } = &self.exchange;
        let jump = ranks.dot(&self.residual, &self.residual).sqrt();
        let traction_jump = jump * (coefficient + self.solid_coefficient);
        let traction = self.norm(ranks, |i| own.traction[i]);
        if SpeedScale::is_rounding(traction_jump, traction, self.tolerance) {
            return 0.0;
        }
        if self.is_steady {
            // The displacement may hang on a small part of the traction, so both must have settled.
            let change = self.norm(ranks, |i| displacement[i] - self.last_displacement[i]);
            let share = change / self.norm(ranks, |i| displacement[i]);
            self.last_displacement.copy_from_slice(displacement);
            return (traction_jump / traction).max(share);
        }
        let Some([solid, fluid]) = self.impedances() else { return f64::INFINITY };
        // Over the impedances, the jump in traction is a velocity too, and the larger of the two.
        (traction_jump / (solid + fluid)).max(jump) / self.speed.scale(self.norm(ranks, |i| peer.velocity[i]))
    }

    /// Takes the next trial toward one that worked, faster after each failure in a row. Until one has worked in this
    /// window, it tries the last window's solution, and then ever less of that.
    fn step_back(&mut self) {
        self.failures_in_a_row += 1;
        let share = 0.5_f64.powi(self.failures_in_a_row);
        if let Some(coefficient) = self.good_coefficient {
            if std::mem::replace(&mut self.solid_coefficient, coefficient) != coefficient {
                self.accelerator.reset();
            }
            self.trial
                .iter_mut()
                .zip(&self.good_trial)
                .for_each(|(trial, good)| *trial = good + share * (*trial - good));
        } else if self.failures_in_a_row == 1 {
            self.trial.copy_from_slice(self.predictor.latest());
        } else {
            self.trial.iter_mut().for_each(|trial| *trial *= share);
        }
    }

    /// Makes the next trial from the fluid's solve, and returns the relative residual.
    fn iterate<P: Participant + ?Sized>(&mut self, participant: &P, ranks: &dyn Ranks) -> f64 {
        self.take_answer(participant, ranks);
        let residual = self.relative_residual(ranks);
        self.is_converged = residual <= self.tolerance;
        self.good_trial.copy_from_slice(&self.trial);
        self.good_coefficient = Some(self.solid_coefficient);
        self.failures_in_a_row = 0;
        self.accelerator.improve(ranks, &self.answer, &self.residual, &mut self.trial);
        if let Some([_, fluid]) = self.impedances()
            && is_far(self.solid_coefficient, fluid)
        {
            self.solid_coefficient = fluid;
            self.accelerator.reset();
        }
        if self.is_converged || self.attempts.is_last() {
            let areas = &self.areas;
            let coefficient = self.solid_coefficient;
            self.predictor.advance(&mut self.trial, |error| {
                let (velocity, traction) = error.split_at(areas.len());
                let squares = (0..areas.len()).map(|i| areas[i] * (coefficient * velocity[i] - traction[i]).powi(2));
                ranks.total(squares.sum())
            });
        }
        residual
    }

    /// Receives the solid's answer, and sets the fluid's L from its impedance.
    fn receive(&mut self, coupler: &mut dyn Coupler) -> Result<Arrival, Error> {
        if self.exchange.receive_trial(coupler, ReadTime::WindowEnd)? == Arrival::FailedTrial {
            return Ok(Arrival::FailedTrial);
        }
        let peer = &mut self.exchange.peer;
        let (velocity, traction) = self.trial.split_at(self.areas.len());
        self.mapped_traction.copy_from_slice(&peer.traction);
        fill(&mut peer.traction, |i| self.solid_coefficient * (velocity[i] - peer.velocity[i]) - traction[i]);
        self.solid_impedance.learn(coupler.ranks(), &self.areas, &self.exchange.peer);
        let wanted = self.impedances().map(|[solid, fluid]| (SLACK * (solid + fluid)).max(self.least_coefficient));
        if let Some(wanted) = wanted.filter(|&wanted| is_far(self.exchange.coefficient, wanted)) {
            self.exchange.coefficient = wanted;
            self.accelerator.reset();
        }
        Ok(Arrival::Solution)
    }
}

impl<P: Participant + ?Sized> Scheme<P> for SerialFluid {
    fn start(&mut self, participant: &mut P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.resume(participant, coupler, &SchemeState::default())?;
        participant.start_displaced(&self.exchange.displacement);
        Ok(())
    }

    fn resume(&mut self, participant: &P, coupler: &mut dyn Coupler, memory: &SchemeState) -> Result<(), Error> {
        self.load_numbers(memory);
        self.exchange.take_first_state(participant, memory);
        self.trial = [&self.exchange.own.velocity[..], &self.exchange.own.traction].concat();
        self.predictor = Predictor::new(&self.trial);
        self.exchange.coefficients.fill(self.solid_coefficient);
        self.indicator.send(coupler)?;
        self.exchange.meet(coupler, memory)?;
        self.meter.start(&self.exchange.own, &self.exchange.peer, memory);
        self.edge = InterfaceEdge::new(participant, coupler.ranks()).map(|edge| edge.within(self.tolerance));
        Ok(())
    }

    fn memory(&self) -> Option<SchemeState> {
        let mut memory = self.exchange.memory();
        memory.numbers.extend(self.numbers().map(|(name, value)| (name.to_owned(), value)));
        self.meter.store(&mut memory);
        (!self.is_steady).then_some(memory)
    }

    fn read(&mut self, coupler: &mut dyn Coupler) -> Result<Condition<'_>, Error> {
        match self.receive(coupler)? {
            Arrival::Solution => Ok(self.exchange.condition(1.0)),
            Arrival::FailedTrial => Err(Error::PeerStopped),
        }
    }

    fn solve(
        &mut self,
        participant: &mut P,
        coupler: &mut dyn Coupler,
        step: Step,
    ) -> Result<Result<(), SolverError>, Error> {
        let step = if self.is_steady { Step { size: f64::INFINITY, ..step } } else { step };
        self.attempts.begin();
        if self.receive(coupler)? == Arrival::FailedTrial {
            self.attempts.has_failed = true;
            return if self.attempts.is_last() { Err(Error::PeerStopped) } else { Ok(Ok(())) };
        }
        coupler.section("solve")?;
        let outcome = match participant.step(step, self.exchange.condition(1.0)) {
            Err(error) if !self.is_steady && self.least_coefficient == 0.0 => {
                self.exchange.retry_with_larger_coefficient(participant, step, 1.0, error).inspect(|()| {
                    self.least_coefficient = self.exchange.coefficient;
                    self.accelerator.reset();
                })
            }
            outcome => outcome,
        };
        Ok(self.attempts.tolerate_failure(outcome, participant.may_retry()))
    }

    fn write(&mut self, participant: &P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        let residual = if self.attempts.has_failed {
            self.step_back();
            self.is_converged = false;
            f64::INFINITY
        } else {
            self.iterate(participant, coupler.ranks())
        };
        self.indicator.show(residual, self.tolerance);
        self.exchange.coefficients.fill(self.solid_coefficient);
        let (velocity, traction) = self.trial.split_at(self.areas.len());
        self.exchange.send_instead(coupler, [velocity, traction])?;
        self.indicator.send(coupler)
    }

    fn complete(
        &mut self,
        participant: &P,
        coupler: &mut dyn Coupler,
        step: Step,
    ) -> Result<Option<CouplingDiagnostics>, Error> {
        let step = if self.is_steady { Step { size: f64::INFINITY, ..step } } else { step };
        self.exchange.peer.traction.copy_from_slice(&self.mapped_traction);
        let ranks = coupler.ranks();
        let exchange = &self.exchange;
        self.speed.finish_window(self.norm(ranks, |i| exchange.peer.velocity[i]));
        self.attempts.finish_window();
        self.indicator.finish_window();
        self.accelerator.finish_window();
        self.solid_impedance.finish_window();
        self.fluid_impedance.finish_window();
        self.good_coefficient = None;
        self.least_coefficient = 0.0;
        Ok(Some(self.meter.measure(participant, ranks, exchange, step, !self.is_converged)))
    }

    fn robin(&self) -> Option<f64> {
        Some(self.exchange.coefficient)
    }
}
