//! The Robin-Neumann scheme, in which only the fluid has a Robin condition.
//!
//! ```text
//! solid    t_s = -T                             T is the trial traction, which the fluid writes as a load
//! fluid    L v_f + t_f = L v_s + T              on the mesh that this solid has moved
//! ```
//!
//! The fluid takes `v_s` from the solid's displacement as a Dirichlet condition would. So where the jump `v_f - v_s`
//! vanishes, both solve the equations of Dirichlet-Neumann coupling. With `L` equal to the solid's impedance, the fluid
//! foresees how the solid gives way, and `t_f` is the right load at once, however light the solid is.
//!
//! A window ends on the load that the solid has solved with, and not on a guess for the next. A solid that takes several
//! steps in a window interpolates from that value, and watch points log it.

use precice_config::RobinNeumannCoupling;

use super::attempts::Attempts;
use super::diagnostics::DiagnosticsMeter;
use super::exchange::Exchange;
use super::impedance::{Impedance, is_far};
use super::indicator::Indicator;
use super::interface_edge::InterfaceEdge;
use crate::accelerator::Accelerator;
use crate::algebra::fill;
use crate::convergence::SpeedScale;
use crate::scheme::loads_and_motion::{Answer, LoadsAndMotion};
use crate::{
    Condition, Coupler, CouplingDiagnostics, Error, InterfaceMesh, Iteration, Participant, Patch, Ranks, Role, Scheme,
    SchemeState, SolverError, Step,
};

/// Until the solid's impedance is known, a trial goes only this fraction of the way to the fluid's answer. Another code
/// ends on a load that it cannot solve, and a small one shows its impedance as well.
const PROBING_FRACTION: f64 = 0.01;
/// A solid that has shown no impedance after so many unconverged iterations does not answer to the trial.
const MOST_PROBES: u32 = 10;

/// The fluid's side of a coupling with a solid that reads a load, writes its displacement and can repeat a window.
///
/// The fluid learns the solid's impedance from its answers, accelerates the iteration, and tells when a window has
/// converged. Unlike Dirichlet-Neumann coupling, this also solves an enclosed fluid.
#[derive(Debug, Clone)]
pub struct RobinNeumann {
    data: LoadsAndMotion,
    answer: Answer,
    /// The fluid's solution, and the solid's under the current trial.
    exchange: Exchange,
    /// If the fluid could not be solved with the solid's impedance in this window, the L with which it could.
    least_coefficient: f64,
    tolerance: f64,
    attempts: Attempts,
    impedance: Impedance,
    /// The traction `T`, and the last one for which the fluid could be solved.
    trial: Vec<f64>,
    good_trial: Vec<f64>,
    /// The change of the traction over L, which is the jump in velocity. Each entry is weighted by the root of its area.
    residual: Vec<f64>,
    areas: Vec<f64>,
    accelerator: Accelerator,
    speed: SpeedScale,
    indicator: Indicator,
    is_converged: bool,
    /// The number of trials that have been sent without knowing the solid's impedance.
    probes: u32,
    meter: DiagnosticsMeter,
    edge: Option<InterfaceEdge>,
}

impl RobinNeumann {
    /// `patches` and `thickness` are as for [`DirichletNeumann::new`](crate::DirichletNeumann::new). `coefficient` is the
    /// positive Robin parameter of the first solve, such as the mass that a unit area of the interface moves, per window.
    pub fn new(
        coupling: RobinNeumannCoupling,
        interface: &InterfaceMesh,
        patches: &[Patch],
        thickness: f64,
        coefficient: f64,
    ) -> Self {
        let RobinNeumannCoupling { data, indicator_mesh, tolerance, most_solves, .. } = coupling;
        let length = interface.coordinates().len();
        Self {
            data: LoadsAndMotion::new(data, interface, patches, thickness),
            answer: Answer::zero(length),
            exchange: Exchange::new(Role::Fluid, interface, coefficient),
            least_coefficient: 0.0,
            tolerance,
            attempts: Attempts::new(Iteration::Converged { tolerance, most_solves }),
            impedance: Impedance::new(length),
            trial: vec![0.0; length],
            good_trial: vec![0.0; length],
            residual: vec![0.0; length],
            areas: interface.areas_by_entry(),
            // The solid's short waves are far stiffer than L, so each iteration corrects only a small part of their load.
            accelerator: Accelerator::new(length, length, 1.0).for_slow_map(),
            speed: SpeedScale::default(),
            indicator: Indicator::new(indicator_mesh, patches[indicator_mesh].mesh().vertex_count()),
            is_converged: false,
            probes: 0,
            meter: DiagnosticsMeter::new(interface),
            edge: None,
        }
    }

    /// The solid's impedance, once it has moved. A solid that buckles within a window shows a negative one.
    fn solid_impedance(&self) -> Option<f64> {
        self.impedance.value().map(f64::abs).filter(|&impedance| impedance > 0.0)
    }

    fn norm(&self, ranks: &dyn Ranks, field: &[f64]) -> f64 {
        ranks.total(self.areas.iter().zip(field).map(|(area, value)| area * value * value).sum()).sqrt()
    }

    /// Receives the solid's answer to the trial, and sets L from its impedance.
    fn receive<P: Participant + ?Sized>(
        &mut self,
        participant: &P,
        coupler: &mut dyn Coupler,
        step: Step,
    ) -> Result<(), Error> {
        self.data.receive(coupler, false)?;
        let Exchange { peer, displacement, .. } = &mut self.exchange;
        self.data.displacement().into_iter().for_each(|read| displacement.copy_from_slice(read));
        match self.data.velocity() {
            Some(velocity) => peer.velocity.copy_from_slice(velocity),
            None => participant.velocity_to_reach(step, displacement, &mut peer.velocity),
        }
        fill(&mut peer.traction, |i| -self.trial[i]);
        self.impedance.learn(coupler.ranks(), &self.areas, peer);
        let wanted = self.solid_impedance().map(|impedance| impedance.max(self.least_coefficient));
        if let Some(wanted) = wanted.filter(|&wanted| is_far(self.exchange.coefficient, wanted)) {
            self.exchange.coefficient = wanted;
            self.accelerator.reset();
        }
        Ok(())
    }

    /// Takes the fluid's solution, and returns the residual as the tolerance bounds it.
    fn measure<P: Participant + ?Sized>(&mut self, participant: &P, ranks: &dyn Ranks) -> f64 {
        self.exchange.take_solution(participant);
        if let Some(edge) = &mut self.edge {
            edge.clear_jump(participant, ranks, &mut self.exchange, &mut self.residual);
            edge.smooth(participant, ranks, &mut self.exchange.own.traction);
        }
        let Exchange { own, peer, coefficient, .. } = &self.exchange;
        fill(&mut self.residual, |i| self.areas[i].sqrt() * (self.trial[i] - own.traction[i]) / coefficient);
        let jump = ranks.norm(&self.residual);
        if SpeedScale::is_rounding(coefficient * jump, self.norm(ranks, &own.traction), self.tolerance) {
            return 0.0;
        }
        // Over the solid's impedance, the jump in traction is a velocity too.
        let Some(impedance) = self.solid_impedance() else { return f64::INFINITY };
        jump * (coefficient / impedance).max(1.0) / self.speed.scale(self.norm(ranks, &peer.velocity))
    }

    /// Makes the next trial from the fluid's solution.
    fn improve(&mut self, ranks: &dyn Ranks) {
        self.good_trial.copy_from_slice(&self.trial);
        let is_probing = self.solid_impedance().is_none();
        self.accelerator.improve(ranks, &self.exchange.own.traction, &self.residual, &mut self.trial);
        if self.is_converged || self.attempts.is_last() {
            self.trial.copy_from_slice(&self.good_trial);
        } else if is_probing {
            self.probes += 1;
            self.shorten_trial(PROBING_FRACTION);
        }
    }

    /// Takes the trial to this `fraction` of its distance from the last good one.
    fn shorten_trial(&mut self, fraction: f64) {
        self.trial
            .iter_mut()
            .zip(&self.good_trial)
            .for_each(|(trial, good)| *trial = good + fraction * (*trial - good));
    }

    fn send<P: Participant + ?Sized>(&mut self, participant: &P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.answer.take_motion(participant);
        self.answer.set_traction(participant, &self.trial);
        self.data.send(participant, &self.answer, coupler)?;
        self.indicator.send(coupler)
    }
}

/// The numbers that a checkpoint keeps, and their names.
fn numbers<'a>(
    coefficient: &'a mut f64,
    [work, speed_squares]: &'a mut [f64; 2],
    speed: &'a mut SpeedScale,
) -> [(&'static str, &'a mut f64); 5] {
    [
        ("fluid_robin", coefficient),
        ("solid_impedance_work", work),
        ("solid_impedance_speed", speed_squares),
        ("wall_speed_squares", &mut speed.squares),
        ("wall_speed_windows", &mut speed.windows),
    ]
}

impl<P: Participant + ?Sized> Scheme<P> for RobinNeumann {
    fn start(&mut self, participant: &mut P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.resume(participant, coupler, &SchemeState::default())?;
        self.data.start_displaced(participant, coupler)
    }

    fn resume(&mut self, participant: &P, coupler: &mut dyn Coupler, memory: &SchemeState) -> Result<(), Error> {
        memory.load(numbers(&mut self.exchange.coefficient, &mut self.impedance.sums, &mut self.speed));
        self.exchange.take_first_state(participant, memory);
        let Exchange { own, peer, .. } = &mut self.exchange;
        self.trial.copy_from_slice(&own.traction);
        self.good_trial.copy_from_slice(&own.traction);
        peer.velocity.copy_from_slice(&own.velocity);
        fill(&mut peer.traction, |i| -own.traction[i]);
        self.meter.start(own, peer, memory);
        self.edge = InterfaceEdge::new(participant, coupler.ranks());
        participant.displacement(&mut self.data.start);
        self.send(participant, coupler)?;
        coupler.initialize()
    }

    fn memory(&self) -> Option<SchemeState> {
        let mut memory = SchemeState::default();
        memory.fields.insert("traction".to_owned(), self.trial.clone());
        memory.store(numbers(&mut { self.exchange.coefficient }, &mut { self.impedance.sums }, &mut { self.speed }));
        self.meter.store(&mut memory);
        Some(memory)
    }

    /// This scheme needs the participant to make its condition, so the window loop calls [`Scheme::solve`] instead. The
    /// result is the condition of the last solve.
    fn read(&mut self, _: &mut dyn Coupler) -> Result<Condition<'_>, Error> {
        Ok(self.exchange.condition(1.0))
    }

    fn solve(
        &mut self,
        participant: &mut P,
        coupler: &mut dyn Coupler,
        step: Step,
    ) -> Result<Result<(), SolverError>, Error> {
        self.attempts.begin();
        self.receive(participant, coupler, step)?;
        coupler.section("solve")?;
        let outcome = match participant.step(step, self.exchange.condition(1.0)) {
            Err(error) if self.least_coefficient == 0.0 => {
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
        let residual =
            if self.attempts.has_failed { f64::INFINITY } else { self.measure(participant, coupler.ranks()) };
        self.is_converged = residual <= self.tolerance;
        if !self.attempts.has_failed {
            self.improve(coupler.ranks());
        } else if coupler.ranks().any([self.trial != self.good_trial])[0] {
            self.shorten_trial(0.25);
        } else {
            // The last window's load has failed in this one, so only a smaller load is left to try.
            self.good_trial.fill(0.0);
            self.shorten_trial(0.5);
        }
        if self.probes > MOST_PROBES {
            return Err(Error::Coupler(
                "the solid gives the same motion for every load of a window, so the Robin-Neumann scheme cannot work\n\
                 help: let the solid read its load at the end of its step, or use another coupling.scheme"
                    .to_owned(),
            ));
        }
        self.indicator.show(residual, self.tolerance);
        self.send(participant, coupler)
    }

    fn complete(
        &mut self,
        participant: &P,
        coupler: &mut dyn Coupler,
        step: Step,
    ) -> Result<Option<CouplingDiagnostics>, Error> {
        let ranks = coupler.ranks();
        participant.displacement(&mut self.data.start);
        self.speed.finish_window(self.norm(ranks, &self.exchange.peer.velocity));
        self.attempts.finish_window();
        self.indicator.finish_window();
        self.accelerator.finish_window();
        self.impedance.finish_window();
        self.least_coefficient = 0.0;
        Ok(Some(self.meter.measure(participant, ranks, &self.exchange, step, !self.is_converged)))
    }

    fn robin(&self) -> Option<f64> {
        Some(self.exchange.coefficient)
    }
}
