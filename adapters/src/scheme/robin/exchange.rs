//! The data of the Robin exchange, as one participant holds them: the velocity and the traction of each participant,
//! the solid's displacement, and the Robin parameter.

use precice_config::Data;

use crate::algebra::fill;
use crate::scheme::SchemeState;
use crate::{Condition, Coupler, Error, InterfaceMesh, Participant, Ranks, ReadTime, Role, SolverError, Step};

/// A fluid's solve that fails for too small an L is tried again with these multiples of it.
const RETRY_FACTORS: [f64; 3] = [1e2, 1e4, 1e6];

/// A side's velocity and traction on the interface.
#[derive(Debug, Clone)]
pub struct Trace {
    pub velocity: Vec<f64>,
    pub traction: Vec<f64>,
}

impl Trace {
    pub fn zero(length: usize) -> Self {
        Self { velocity: vec![0.0; length], traction: vec![0.0; length] }
    }

    pub fn copy_from(&mut self, source: &Self) {
        self.velocity.copy_from_slice(&source.velocity);
        self.traction.copy_from_slice(&source.traction);
    }
}

#[derive(Debug, Clone)]
pub struct Exchange {
    pub role: Role,
    pub own: Trace,
    pub peer: Trace,
    pub displacement: Vec<f64>,
    /// The L of the solid's next solve, at each vertex, as it travels.
    pub coefficients: Vec<f64>,
    /// L and g of this side's solve.
    pub coefficient: f64,
    pub wave: Vec<f64>,
}

/// What has arrived from the peer.
#[derive(PartialEq, Eq)]
pub enum Arrival {
    Solution,
    /// A velocity with NaN for the traction: the peer could not solve with the last data, and waits for others.
    FailedTrial,
}

impl Exchange {
    pub fn new(role: Role, interface: &InterfaceMesh, coefficient: f64) -> Self {
        let length = interface.coordinates().len();
        Self {
            role,
            own: Trace::zero(length),
            peer: Trace::zero(length),
            displacement: vec![0.0; length],
            coefficients: vec![coefficient; interface.vertex_count()],
            coefficient,
            wave: vec![0.0; length],
        }
    }

    pub fn send(&self, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.send_instead(coupler, [&self.own.velocity, &self.own.traction])
    }

    /// Sends another velocity and traction than this side's own.
    pub fn send_instead(&self, coupler: &mut dyn Coupler, [velocity, traction]: [&[f64]; 2]) -> Result<(), Error> {
        let third = if self.role == Role::Fluid { &self.coefficients } else { &self.displacement };
        let mut fields = Data::sent_by(self.role).into_iter().zip([velocity, traction, third]);
        fields.try_for_each(|(data, values)| coupler.write(0, data, values))
    }

    pub fn receive_trial(&mut self, coupler: &mut dyn Coupler, at: ReadTime) -> Result<Arrival, Error> {
        let third = if self.role == Role::Fluid { &mut self.displacement } else { &mut self.coefficients };
        let fields = [&mut self.peer.velocity, &mut self.peer.traction, third];
        let mut is_broken = [false; 3];
        for ((data, values), is_broken) in Data::sent_by(self.role.peer()).into_iter().zip(fields).zip(&mut is_broken) {
            coupler.read(0, data, at, values)?;
            *is_broken = values.iter().any(|value| !value.is_finite());
        }
        let Trace { velocity, traction } = &self.peer;
        let moves = velocity.iter().any(|&value| value != 0.0);
        let [has_stopped, has_failed, differ, moves] =
            coupler.ranks().any([is_broken[0] || is_broken[2], is_broken[1], velocity != traction, moves]);
        // From a dead peer, preCICE delivers its last buffer again for every datum.
        if has_stopped || moves && !differ {
            return Err(Error::PeerStopped);
        }
        Ok(if has_failed { Arrival::FailedTrial } else { Arrival::Solution })
    }

    pub fn receive(&mut self, coupler: &mut dyn Coupler, at: ReadTime) -> Result<(), Error> {
        match self.receive_trial(coupler, at)? {
            Arrival::Solution => Ok(()),
            Arrival::FailedTrial => Err(Error::PeerStopped),
        }
    }

    /// Takes L from the data, unless it differs only by a mapping's rounding: a new L costs a factorisation.
    pub fn adopt_coefficient(&mut self, ranks: &dyn Ranks) -> Result<(), Error> {
        let (low, high) = self.coefficients.iter().fold((f64::MAX, f64::MIN), |(l, h), &c| (l.min(c), h.max(c)));
        let mut extremes = [-low, high, self.coefficients.first().copied().unwrap_or(f64::MIN)];
        ranks.largest(&mut extremes);
        let low = -extremes[0];
        let [_, high, first] = extremes;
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

    /// The condition with this `relaxation` of the latest data.
    pub fn condition(&mut self, relaxation: f64) -> Condition<'_> {
        let own = &self.own;
        let peer = &self.peer;
        let l = self.coefficient;
        let omega = relaxation;
        let arriving = |i: usize| l * peer.velocity[i] - peer.traction[i];
        if omega == 1.0 {
            fill(&mut self.wave, arriving);
        } else {
            fill(&mut self.wave, |i| (1.0 - omega) * (l * own.velocity[i] + own.traction[i]) + omega * arriving(i));
        }
        let displacement = (self.role == Role::Fluid).then_some(&self.displacement[..]);
        Condition::Robin { coefficient: l, wave: &self.wave, displacement }
    }

    /// After a failed solve of the fluid, tries far larger values of L, and keeps the first that works. With too small a
    /// one the wall is an opening, through which a pressure drives a flow that no step can follow.
    pub fn retry_with_larger_coefficient<P: Participant + ?Sized>(
        &mut self,
        participant: &mut P,
        step: Step,
        relaxation: f64,
        error: SolverError,
    ) -> Result<(), SolverError> {
        let first = self.coefficient;
        for factor in RETRY_FACTORS {
            self.coefficient = factor * first;
            if participant.may_retry() && participant.step(step, self.condition(relaxation)).is_ok() {
                return Ok(());
            }
        }
        self.coefficient = first;
        Err(error)
    }

    fn take_motion<P: Participant + ?Sized>(&mut self, participant: &P) {
        participant.velocity(&mut self.own.velocity);
        if self.role == Role::Solid {
            participant.displacement(&mut self.displacement);
        }
    }

    /// Takes this side's data from the solve with the last condition.
    pub fn take_solution<P: Participant + ?Sized>(&mut self, participant: &P) {
        self.take_motion(participant);
        fill(&mut self.own.traction, |i| self.wave[i] - self.coefficient * self.own.velocity[i]);
    }

    /// Takes this side's data from its first state, or from the `memory` of a checkpoint.
    pub fn take_first_state<P: Participant + ?Sized>(&mut self, participant: &P, memory: &SchemeState) {
        self.take_motion(participant);
        self.own.traction = participant.initial_traction();
        for (name, values) in [("traction", &mut self.own.traction), ("velocity", &mut self.own.velocity)] {
            memory.field(name, values.len()).inspect(|kept| values.copy_from_slice(kept));
        }
    }

    /// Exchanges the first data. After a restart, the fluid makes sure that they are those which it remembers.
    pub fn meet(&mut self, coupler: &mut dyn Coupler, memory: &SchemeState) -> Result<(), Error> {
        self.send(coupler)?;
        coupler.initialize()?;
        self.receive(coupler, ReadTime::Start)?;
        let arrived = &self.peer.velocity;
        let Some(known) = memory.field("peer_velocity", arrived.len()).filter(|_| self.role == Role::Fluid) else {
            return Ok(());
        };
        let gap: Vec<f64> = known.iter().zip(arrived).map(|(known, arrived)| known - arrived).collect();
        if coupler.ranks().dot(&gap, &gap) > 1e-12 * coupler.ranks().dot(arrived, arrived) {
            let help = "restart both from one window, with the mapping that they had";
            return Err(Error::Coupler(format!(
                "the solid is not in the state that this checkpoint knew\nhelp: {help}"
            )));
        }
        Ok(())
    }

    /// What every variant of the scheme keeps, so that a restart may change the variant.
    pub fn memory(&self) -> SchemeState {
        let fields = [
            ("traction", &self.own.traction),
            ("velocity", &self.own.velocity),
            ("peer_velocity", &self.peer.velocity),
        ];
        SchemeState {
            fields: fields.map(|(name, values)| (name.to_owned(), values.clone())).into(),
            ..SchemeState::default()
        }
    }

    /// Tells the peer that this side has failed.
    pub fn send_failure(&mut self, coupler: &mut dyn Coupler) {
        // preCICE waits for ever for a peer that has gone, so send nothing to one that has said so.
        let mut tell = || {
            if coupler.next_step()?.is_some() {
                self.receive(coupler, ReadTime::WindowEnd)?;
                self.own.velocity.fill(f64::NAN);
                self.send(coupler)?;
                coupler.advance()?;
            }
            Ok::<(), Error>(())
        };
        // The error that ended the run is the one to report.
        drop(tell());
    }
}
