use precice_config::{Data, Iteration};

use super::memory::{Memory, Slots};
use super::rim::Rim;
use super::signal::Meter;
use super::tuner::Tuner;
use crate::algebra::fill;
use crate::{
    At, Condition, Coupler, Error, InterfaceMesh, Participant, Ranks, RobinCoupling, Role, Scheme, Signal, Step,
};

/// The averaged Robin exchange. With velocities `v` and tractions `t` from the last exchange, each side solves with
///
/// ```text
/// L v + t = g,    g = (1 - ω) (L v_own + t_own) + ω (L v_peer - t_peer)
/// ```
///
/// and then takes `t = g - L v` for its traction. A side that fails sends NaN, which stops the other.
#[derive(Debug, Clone)]
pub struct Robin {
    role: Role,
    is_accelerated: bool,
    relaxation: f64,
    coefficient: f64,
    own: Trace,
    peer: Trace,
    wave: Vec<f64>,
    displacement: Vec<f64>,
    /// L at each vertex, as it travels. Both sides take it from the last exchange.
    coefficients: Vec<f64>,
    /// The rest is the fluid's. These are the L that it has sent last, and that which it sends next.
    sent_coefficient: f64,
    next_coefficient: f64,
    meter: Option<Meter>,
    tuner: Option<Tuner>,
    rim: Option<Rim>,
}

#[derive(Debug, Clone)]
pub(super) struct Trace {
    pub velocity: Vec<f64>,
    pub traction: Vec<f64>,
}

impl Robin {
    /// The fluid's side, which chooses the positive Robin parameter `coefficient` for both.
    pub fn fluid(coupling: &RobinCoupling, interface: &InterfaceMesh, coefficient: f64) -> Self {
        let meter = Some(Meter::new(interface.coordinates().len()));
        Self {
            role: Role::Fluid,
            coefficient,
            next_coefficient: coefficient,
            meter,
            ..Self::solid(coupling, interface)
        }
    }

    /// The fluid's side, which finds the Robin parameter as it goes. `mass` is roughly that of the fluid and the solid
    /// which a unit area of the interface moves.
    pub fn tuned_fluid(coupling: &RobinCoupling, interface: &InterfaceMesh, mass: f64) -> Self {
        if let Some(least) = Self::least_coefficient(coupling, mass) {
            return Self::fluid(coupling, interface, least);
        }
        let tuner = Tuner::new(mass / coupling.schedule.window);
        Self { tuner: Some(tuner), ..Self::fluid(coupling, interface, tuner.first()) }
    }

    /// The least Robin parameter that suits windows which iterate to a tolerance; `None` for others.
    ///
    /// L then changes no result. But far below the interface's impedance within one step, the waves show too little of
    /// the velocities: the iteration is slow, and ends while they still differ.
    pub fn least_coefficient(coupling: &RobinCoupling, mass: f64) -> Option<f64> {
        matches!(coupling.iteration, Iteration::Converged { .. }).then(|| mass / coupling.schedule.window / 4.0)
    }

    /// The solid's side, which receives the Robin parameter.
    pub fn solid(coupling: &RobinCoupling, interface: &InterfaceMesh) -> Self {
        let field = vec![0.0; interface.coordinates().len()];
        let trace = Trace { velocity: field.clone(), traction: field.clone() };
        let is_accelerated = matches!(coupling.iteration, Iteration::Converged { .. });
        Self {
            role: Role::Solid,
            is_accelerated,
            // An accelerator needs a map from the exchanged data alone.
            relaxation: if is_accelerated { 1.0 } else { 0.5 },
            coefficient: 0.0,
            own: trace.clone(),
            peer: trace,
            wave: field.clone(),
            displacement: field,
            coefficients: vec![0.0; interface.vertex_count()],
            sent_coefficient: 0.0,
            next_coefficient: 0.0,
            meter: None,
            tuner: None,
            rim: None,
        }
    }

    /// Sets ω, above 0 and at most 1. It is 1/2 by default, and must stay 1 when windows iterate to a tolerance.
    #[must_use]
    pub fn with_relaxation(self, relaxation: f64) -> Self {
        Self { relaxation, ..self }
    }

    fn send(&self, coupler: &mut dyn Coupler) -> Result<(), Error> {
        let third = if self.role == Role::Fluid { &self.coefficients } else { &self.displacement };
        let mut fields = Data::sent_by(self.role).into_iter().zip([&self.own.velocity, &self.own.traction, third]);
        fields.try_for_each(|(data, values)| coupler.write(0, data, values))
    }

    fn receive(&mut self, coupler: &mut dyn Coupler, at: At) -> Result<(), Error> {
        let third = if self.role == Role::Fluid { &mut self.displacement } else { &mut self.coefficients };
        let (fields, mut is_broken) = ([&mut self.peer.velocity, &mut self.peer.traction, third], false);
        for (data, values) in Data::sent_by(self.role.peer()).into_iter().zip(fields) {
            coupler.read(0, data, at, values)?;
            is_broken |= values.iter().any(|value| !value.is_finite());
        }
        // From a dead peer, preCICE delivers its last buffer again for every datum.
        let Trace { velocity, traction } = &self.peer;
        match coupler.ranks().any([is_broken, velocity != traction, velocity.iter().any(|&value| value != 0.0)]) {
            [true, ..] | [_, false, true] => Err(Error::PeerStopped),
            _ => Ok(()),
        }
    }

    /// Takes L from the data, unless it differs only by a mapping's rounding: a new L costs a factorisation.
    fn adopt_coefficient(&mut self, ranks: &dyn Ranks) -> Result<(), Error> {
        let (low, high) = self.coefficients.iter().fold((f64::MAX, f64::MIN), |(l, h), &c| (l.min(c), h.max(c)));
        let mut extremes = [-low, high, self.coefficients.first().copied().unwrap_or(f64::MIN)];
        ranks.largest(&mut extremes);
        let (low, [_, high, first]) = (-extremes[0], extremes);
        if low <= 0.0 || high - low > 1e-4 * high {
            return Err(Error::Coupler(format!(
                "{} must be one positive number, and arrives as {low} to {high}\n\
                 help: write the same value at every vertex, and use a mapping that keeps constants",
                Data::ROBIN_PARAMETER
            )));
        }
        if !(low * (1.0 - 1e-9)..=high * (1.0 + 1e-9)).contains(&self.coefficient) {
            self.coefficient = first;
        }
        Ok(())
    }

    fn observe<P: Participant + ?Sized>(&mut self, participant: &P) {
        participant.velocity(&mut self.own.velocity);
        match self.role {
            Role::Fluid => {
                self.sent_coefficient = self.next_coefficient;
                self.coefficients.fill(self.sent_coefficient);
            }
            Role::Solid => participant.displacement(&mut self.displacement),
        }
    }

    fn exchange_first<P: Participant + ?Sized>(
        &mut self,
        participant: &P,
        coupler: &mut dyn Coupler,
    ) -> Result<(), Error> {
        self.send(coupler)?;
        coupler.initialize()?;
        self.receive(coupler, At::Start)?;
        if let Some(meter) = &mut self.meter {
            meter.start(&self.own, &self.peer);
            self.rim =
                Rim::new(participant, coupler.ranks()).filter(|_| self.is_accelerated || !coupler.meshes_match());
        }
        self.adopt_coefficient(coupler.ranks())
    }

    fn slots(&mut self) -> Slots<'_> {
        let fields = vec![("traction", &mut self.own.traction), ("peer_velocity", &mut self.peer.velocity)];
        let mut slots = Slots { fields, ..Slots::default() };
        slots.numbers.extend(self.meter.iter_mut().flat_map(Meter::slots));
        // A fixed L comes from the settings, which a restart may change.
        if let Some(tuner) = &mut self.tuner {
            slots
                .numbers
                .extend([("sent_robin", &mut self.sent_coefficient), ("next_robin", &mut self.next_coefficient)]);
            slots.numbers.extend(tuner.slots());
        }
        slots
    }
}

impl<P: Participant + ?Sized> Scheme<P> for Robin {
    fn start(&mut self, participant: &mut P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.observe(participant);
        self.own.traction = participant.initial_traction();
        self.exchange_first(participant, coupler)?;
        if self.role == Role::Fluid {
            participant.start_displaced(&self.displacement);
        }
        Ok(())
    }

    fn resume(&mut self, participant: &P, coupler: &mut dyn Coupler, memory: &Memory) -> Result<(), Error> {
        self.observe(participant);
        self.own.traction = participant.initial_traction();
        self.slots().fill(memory);
        let mut gap = self.peer.velocity.clone();
        self.coefficients.fill(self.sent_coefficient);
        self.exchange_first(participant, coupler)?;
        gap.iter_mut().zip(&self.peer.velocity).for_each(|(old, new)| *old -= new);
        let (size, is_known) = (
            coupler.ranks().dot(&self.peer.velocity, &self.peer.velocity),
            memory.fields.contains_key("peer_velocity"),
        );
        if is_known && self.role == Role::Fluid && coupler.ranks().dot(&gap, &gap) > 1e-12 * size {
            let help = "restart both from one window, with the mapping that they had";
            return Err(Error::Coupler(format!(
                "the solid is not in the state that this checkpoint knew\nhelp: {help}"
            )));
        }
        Ok(())
    }

    fn memory(&self) -> Option<Memory> {
        Some(self.clone().slots().into_memory())
    }

    fn read(&mut self, coupler: &mut dyn Coupler) -> Result<Condition<'_>, Error> {
        self.receive(coupler, At::WindowEnd)?;
        self.adopt_coefficient(coupler.ranks())?;
        let (own, peer, l, omega) = (&self.own, &self.peer, self.coefficient, self.relaxation);
        fill(&mut self.wave, |i| {
            (1.0 - omega) * (l * own.velocity[i] + own.traction[i]) + omega * (l * peer.velocity[i] - peer.traction[i])
        });
        let displacement = (self.role == Role::Fluid).then_some(&self.displacement[..]);
        Ok(Condition::Robin { coefficient: l, wave: &self.wave, displacement })
    }

    fn write(&mut self, participant: &P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.observe(participant);
        fill(&mut self.own.traction, |i| self.wave[i] - self.coefficient * self.own.velocity[i]);
        self.rim.iter_mut().for_each(|rim| rim.smooth(participant, coupler.ranks(), &mut self.own.traction));
        self.send(coupler)
    }

    fn complete(&mut self, participant: &P, coupler: &mut dyn Coupler, step: Step) -> Result<Option<Signal>, Error> {
        self.receive(coupler, At::Start)?;
        let Some(meter) = &mut self.meter else { return Ok(None) };
        let signal = meter.measure(participant, coupler.ranks(), &self.own, &self.peer, step.size);
        if let Some(tuner) = &mut self.tuner {
            self.next_coefficient = tuner.review(self.next_coefficient, meter.changes);
        }
        Ok(Some(signal))
    }

    fn stop_peer(&mut self, coupler: &mut dyn Coupler) {
        // preCICE waits for ever for a peer that has gone, so send nothing to one that has said so. An accelerator
        // would choke on NaN, and its implicit scheme notices the end of a connection by itself.
        let mut tell = || {
            if !self.is_accelerated && coupler.next_step()?.is_some() {
                self.receive(coupler, At::WindowEnd)?;
                self.own.velocity.fill(f64::NAN);
                self.send(coupler)?;
                coupler.advance()?;
            }
            Ok::<(), Error>(())
        };
        // The error that ended the run is the one to report.
        drop(tell());
    }

    fn robin(&self) -> Option<f64> {
        Some(self.coefficient)
    }
}
