//! Either side of the Robin exchange when both solve at once, with one L.

use super::diagnostics::DiagnosticsMeter;
use super::exchange::Exchange;
use super::interface_edge::InterfaceEdge;
use super::tuner::{LARGEST_CHANGE, RobinTuner};
use crate::{
    Condition, Coupler, CouplingDiagnostics, Error, InterfaceMesh, Iteration, Participant, Ranks, ReadTime,
    RobinCoupling, Role, Scheme, SchemeState, SolverError, Step,
};

/// At the start, the fluid may slip by this fraction of the spacing of the interface's vertices in a window. L is raised at most
/// the other number of times to achieve that.
const LARGEST_SLIP: f64 = 0.1;
const MOST_RAISES: usize = 3;

#[derive(Debug, Clone)]
pub struct Parallel {
    exchange: Exchange,
    /// The limit on the solves of a window that iterates to a tolerance, with the coupler's acceleration.
    most_solves: Option<u32>,
    solves: u32,
    pub relaxation: f64,
    /// The rest is the fluid's. These are the L that it has sent last, and that which it sends next.
    sent_coefficient: f64,
    next_coefficient: f64,
    /// A fluid with a fixed L may have a tuner too, which then only gives advice.
    tuner: Option<RobinTuner>,
    is_fixed: bool,
    meter: Option<DiagnosticsMeter>,
    edge: Option<InterfaceEdge>,
}

impl Parallel {
    pub fn new(
        role: Role,
        coupling: &RobinCoupling,
        interface: &InterfaceMesh,
        coefficient: f64,
        tuner: Option<RobinTuner>,
    ) -> Self {
        let most_solves = match coupling.iteration {
            Iteration::Converged { most_solves, .. } => Some(most_solves),
            Iteration::Corrections(_) => None,
        };
        Self {
            exchange: Exchange::new(role, interface, coefficient),
            most_solves,
            solves: 0,
            // An accelerator needs a map from the exchanged data alone.
            relaxation: if most_solves.is_some() { 1.0 } else { 0.5 },
            sent_coefficient: coefficient,
            next_coefficient: coefficient,
            is_fixed: tuner.is_none(),
            tuner,
            meter: (role == Role::Fluid).then(|| DiagnosticsMeter::new(interface)),
            edge: None,
        }
    }

    pub fn fix_coefficient(&mut self, coefficient: f64) {
        self.is_fixed = true;
        self.sent_coefficient = coefficient;
        self.next_coefficient = coefficient;
    }

    /// The names in a checkpoint of the values of a tuned L. A fixed one comes from the settings, which a restart may
    /// change.
    fn tuned_slots<'a>(&self, [sent, next]: [&'a mut f64; 2]) -> Vec<(&'static str, &'a mut f64)> {
        if self.is_fixed { Vec::new() } else { vec![("sent_robin", sent), ("next_robin", next)] }
    }

    /// After a failed solve of the fluid, goes on with a larger L; or if that is fixed, tells whether it is the cause.
    fn recover<P: Participant + ?Sized>(
        &mut self,
        participant: &mut P,
        step: Step,
        error: SolverError,
    ) -> Result<(), SolverError> {
        if !self.is_fixed {
            self.exchange.retry_with_larger_coefficient(participant, step, self.relaxation, error)?;
            self.keep_raised_coefficient();
            return Ok(());
        }
        let fixed = self.exchange.coefficient;
        let state = participant.state().clone();
        self.exchange.retry_with_larger_coefficient(participant, step, self.relaxation, error)?;
        participant.restore(&state);
        Err(format!(
            "the Robin parameter L = {fixed:.2e} is too small: the fluid cannot be solved with it, and can with {:.2e}\n\
             help: set coupling.robin to \"auto\", or to a larger value",
            self.exchange.coefficient
        )
        .into())
    }

    fn keep_raised_coefficient(&mut self) {
        // preCICE would accelerate an L that changes within a window.
        if self.most_solves.is_none() {
            self.next_coefficient = self.next_coefficient.max(self.exchange.coefficient);
        }
        self.tuner.iter_mut().for_each(|tuner| tuner.raise_to(self.exchange.coefficient));
    }

    /// How far the fluid slips past the solid in `step` at this `velocity`, as a multiple of what is allowed.
    fn slip_excess(&self, interface: &InterfaceMesh, ranks: &dyn Ranks, step: Step, velocity: &[f64]) -> f64 {
        let width = interface.dimensions();
        let mut sums = [0.0, interface.areas().iter().sum(), interface.vertex_count() as f64];
        for (i, (own, peer)) in velocity.iter().zip(&self.exchange.peer.velocity).enumerate() {
            sums[0] += interface.areas()[i / width] * (own - peer).powi(2);
        }
        ranks.sum(&mut sums);
        let [squares, area, vertices] = sums;
        let spacing = (area / vertices).powf(1.0 / (width - 1) as f64);
        // An interface without facets has no spacing.
        let [has_facets] = ranks.any([interface.facets().next().is_some()]);
        if has_facets { (squares / area).sqrt() * step.size / (LARGEST_SLIP * spacing) } else { 0.0 }
    }

    /// Until the solid has shown its stiffness, L may be so low that a pressure drives the fluid through the wall. That
    /// flow would outlast the start. So while the slip is large and grows, the step is solved again from the state
    /// `before` it, with a larger L.
    ///
    /// A sudden inflow makes the fluid slip too, but then a larger L only weighs the solid down. The kinetic energy tells
    /// the two apart: a firmer wall lowers it under a given pressure, and raises it under a given inflow.
    fn limit_slip<P: Participant + ?Sized>(
        &mut self,
        participant: &mut P,
        ranks: &dyn Ranks,
        step: Step,
        before: &P::State,
    ) -> Result<(), SolverError> {
        let first_coefficient = self.exchange.coefficient;
        let last_velocity = self.exchange.own.velocity.clone();
        let mut velocity = last_velocity.clone();
        participant.velocity(&mut velocity);
        let [last_excess, mut excess] = [&last_velocity, &velocity]
            .map(|velocity| self.slip_excess(participant.interface(), ranks, step, velocity));
        if excess <= last_excess.max(1.0) {
            return Ok(());
        }
        let Some(first_energy) = participant.kinetic_energy() else { return Ok(()) };
        for _ in 0..MOST_RAISES {
            self.jump_to(self.exchange.coefficient * LARGEST_CHANGE * excess);
            participant.restore(before);
            participant.step(step, self.exchange.condition(self.relaxation))?;
            if participant.kinetic_energy().is_some_and(|energy| energy >= first_energy) {
                (self.exchange.coefficient, self.exchange.own.velocity) = (first_coefficient, last_velocity);
                participant.restore(before);
                return participant.step(step, self.exchange.condition(self.relaxation));
            }
            participant.velocity(&mut velocity);
            excess = self.slip_excess(participant.interface(), ranks, step, &velocity);
            if excess <= 1.0 {
                break;
            }
        }
        self.keep_raised_coefficient();
        Ok(())
    }

    /// Gives the fluid a far larger L for this solve, a window before the solid learns of it. That L would multiply the
    /// last slip into a traction far above the load, so the slip is scaled down as L goes up.
    fn jump_to(&mut self, larger: f64) {
        let Exchange { own, peer, coefficient, .. } = &mut self.exchange;
        let share = std::mem::replace(coefficient, larger) / larger;
        own.velocity.iter_mut().zip(&peer.velocity).for_each(|(own, peer)| *own = peer + share * (*own - peer));
    }
}

impl<P: Participant + ?Sized> Scheme<P> for Parallel {
    fn start(&mut self, participant: &mut P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.resume(participant, coupler, &SchemeState::default())?;
        if self.exchange.role == Role::Fluid {
            participant.start_displaced(&self.exchange.displacement);
        }
        Ok(())
    }

    fn resume(&mut self, participant: &P, coupler: &mut dyn Coupler, memory: &SchemeState) -> Result<(), Error> {
        self.exchange.take_first_state(participant, memory);
        let mut sent = self.sent_coefficient;
        let mut next = self.next_coefficient;
        memory.load(self.tuned_slots([&mut sent, &mut next]));
        (self.sent_coefficient, self.next_coefficient) = (sent, next);
        self.tuner.iter_mut().for_each(|tuner| tuner.resume(memory, next));
        self.exchange.coefficients.fill(sent);
        self.exchange.meet(coupler, memory)?;
        if let Some(meter) = &mut self.meter {
            meter.start(&self.exchange.own, &self.exchange.peer, memory);
            let needs_smoothing = self.most_solves.is_some() || !coupler.meshes_match();
            self.edge = InterfaceEdge::new(participant, coupler.ranks()).filter(|_| needs_smoothing);
        }
        self.exchange.adopt_coefficient(coupler.ranks())
    }

    fn memory(&self) -> Option<SchemeState> {
        let mut memory = self.exchange.memory();
        let mut sent = self.sent_coefficient;
        let mut next = self.next_coefficient;
        memory.store(self.tuned_slots([&mut sent, &mut next]));
        self.meter.iter().for_each(|meter| meter.store(&mut memory));
        self.tuner.into_iter().for_each(|mut tuner| memory.store(tuner.by_name()));
        Some(memory)
    }

    fn read(&mut self, coupler: &mut dyn Coupler) -> Result<Condition<'_>, Error> {
        self.exchange.receive(coupler, ReadTime::WindowEnd)?;
        self.exchange.adopt_coefficient(coupler.ranks())?;
        // A change beyond the usual limit means that the fluid is passing through a stiff wall.
        if self.next_coefficient > 1.001 * LARGEST_CHANGE * self.exchange.coefficient && self.most_solves.is_none() {
            self.jump_to(self.next_coefficient);
        }
        Ok(self.exchange.condition(self.relaxation))
    }

    fn solve(
        &mut self,
        participant: &mut P,
        coupler: &mut dyn Coupler,
        step: Step,
    ) -> Result<Result<(), SolverError>, Error> {
        let is_starting = !self.is_fixed && self.most_solves.is_none() && self.tuner.is_some_and(|t| t.is_starting());
        let before = is_starting.then(|| participant.state().clone());
        let condition = Scheme::<P>::read(self, coupler)?;
        coupler.section("solve")?;
        let outcome = match participant.step(step, condition) {
            Err(error) if self.exchange.role == Role::Fluid => self.recover(participant, step, error),
            outcome => outcome,
        };
        Ok(match before {
            Some(before) => outcome.and_then(|()| self.limit_slip(participant, coupler.ranks(), step, &before)),
            None => outcome,
        })
    }

    fn write(&mut self, participant: &P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.solves += 1;
        self.exchange.take_solution(participant);
        if self.exchange.role == Role::Fluid {
            let traction = &mut self.exchange.own.traction;
            self.edge.iter_mut().for_each(|edge| edge.smooth(participant, coupler.ranks(), traction));
            self.sent_coefficient = self.next_coefficient;
            self.exchange.coefficients.fill(self.sent_coefficient);
        }
        self.exchange.send(coupler)
    }

    fn complete(
        &mut self,
        participant: &P,
        coupler: &mut dyn Coupler,
        step: Step,
    ) -> Result<Option<CouplingDiagnostics>, Error> {
        self.exchange.receive(coupler, ReadTime::Start)?;
        let is_unconverged = Some(std::mem::take(&mut self.solves)) == self.most_solves;
        let Some(meter) = &mut self.meter else { return Ok(None) };
        let mut signal = meter.measure(participant, coupler.ranks(), &self.exchange, step, is_unconverged);
        if let Some(tuner) = &mut self.tuner {
            tuner.review(meter.changes);
            signal.automatic_robin = tuner.coefficient();
            if !self.is_fixed {
                self.next_coefficient = tuner.coefficient();
            }
        }
        Ok(Some(signal))
    }

    fn stop_peer(&mut self, coupler: &mut dyn Coupler) {
        // An accelerator would choke on NaN, and its implicit scheme notices the end of a connection by itself.
        if self.most_solves.is_none() {
            self.exchange.send_failure(coupler);
        }
    }

    fn robin(&self) -> Option<f64> {
        Some(self.exchange.coefficient)
    }
}
