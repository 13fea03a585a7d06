use precice_config::Data;

use crate::{Condition, Coupler, Error, InterfaceMesh, Participant, Role};

/// Turns exchanged data into a participant's interface condition, and its answer into data.
pub trait Scheme<P: Participant + ?Sized> {
    /// Exchanges the initial data.
    fn start(&mut self, participant: &mut P, coupler: &mut dyn Coupler) -> Result<(), Error>;

    /// The condition for the next solve.
    fn read(&mut self, coupler: &mut dyn Coupler) -> Result<Condition<'_>, Error>;

    /// Hands the result of a solve to the coupler.
    fn write(&mut self, participant: &P, coupler: &mut dyn Coupler) -> Result<(), Error>;

    /// Tells the other side that this one has failed, as far as that is still possible.
    fn stop_peer(&mut self, _coupler: &mut dyn Coupler) {}

    /// The Robin parameter in use.
    fn robin(&self) -> Option<f64> {
        None
    }
}

/// No coupling at all.
#[derive(Debug, Clone, Copy)]
pub struct Alone;

impl<P: Participant + ?Sized> Scheme<P> for Alone {
    fn start(&mut self, _: &mut P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        coupler.initialize()
    }

    fn read(&mut self, _: &mut dyn Coupler) -> Result<Condition<'_>, Error> {
        Ok(Condition::Alone)
    }

    fn write(&mut self, _: &P, _: &mut dyn Coupler) -> Result<(), Error> {
        Ok(())
    }
}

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
    relaxation: f64,
    coefficient: f64,
    own: Trace,
    peer: Trace,
    wave: Vec<f64>,
    displacement: Vec<f64>,
    /// L at each vertex, as it travels.
    coefficients: Vec<f64>,
}

#[derive(Debug, Clone)]
struct Trace {
    velocity: Vec<f64>,
    traction: Vec<f64>,
}

impl Robin {
    /// The fluid's side, which chooses the positive Robin parameter `coefficient` for both.
    pub fn fluid(interface: &InterfaceMesh, coefficient: f64) -> Self {
        Self { role: Role::Fluid, coefficient, ..Self::solid(interface) }
    }

    /// The solid's side, which receives the Robin parameter.
    pub fn solid(interface: &InterfaceMesh) -> Self {
        let field = vec![0.0; interface.coordinates().len()];
        let trace = Trace { velocity: field.clone(), traction: field.clone() };
        Self {
            role: Role::Solid,
            relaxation: 0.5,
            coefficient: 0.0,
            own: trace.clone(),
            peer: trace,
            wave: field.clone(),
            displacement: field,
            coefficients: vec![0.0; interface.vertex_count()],
        }
    }

    fn send(&self, coupler: &mut dyn Coupler) -> Result<(), Error> {
        let third = if self.role == Role::Fluid { &self.coefficients } else { &self.displacement };
        let mut fields = Data::sent_by(self.role).into_iter().zip([&self.own.velocity, &self.own.traction, third]);
        fields.try_for_each(|(data, values)| coupler.write(data, values))
    }

    fn receive(&mut self, coupler: &mut dyn Coupler) -> Result<(), Error> {
        let third = if self.role == Role::Fluid { &mut self.displacement } else { &mut self.coefficients };
        let fields = [&mut self.peer.velocity, &mut self.peer.traction, third];
        for (data, values) in Data::sent_by(self.role.peer()).into_iter().zip(fields) {
            coupler.read(data, values)?;
            if !values.iter().all(|value| value.is_finite()) {
                return Err(Error::PeerStopped);
            }
        }
        Ok(())
    }

    /// Takes L from the data, unless it differs only by a mapping's rounding: a new L costs a factorisation.
    fn adopt_coefficient(&mut self) -> Result<(), Error> {
        let (low, high) = self.coefficients.iter().fold((f64::MAX, f64::MIN), |(l, h), &c| (l.min(c), h.max(c)));
        if low <= 0.0 || high - low > 1e-4 * high {
            return Err(Error::Coupler(format!(
                "{} must be one positive number, and arrives as {low} to {high}\n\
                 help: write the same value at every vertex, and use a mapping that keeps constants",
                Data::ROBIN_PARAMETER
            )));
        }
        if !(low * (1.0 - 1e-9)..=high * (1.0 + 1e-9)).contains(&self.coefficient) {
            self.coefficient = self.coefficients[0];
        }
        Ok(())
    }

    fn observe<P: Participant + ?Sized>(&mut self, participant: &P) {
        participant.velocity(&mut self.own.velocity);
        match self.role {
            Role::Fluid => self.coefficients.fill(self.coefficient),
            Role::Solid => participant.displacement(&mut self.displacement),
        }
    }
}

impl<P: Participant + ?Sized> Scheme<P> for Robin {
    fn start(&mut self, participant: &mut P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.observe(participant);
        self.own.traction = participant.initial_traction();
        self.send(coupler)?;
        coupler.initialize()?;
        self.receive(coupler)?;
        if self.role == Role::Fluid {
            participant.start_displaced(&self.displacement);
        }
        self.adopt_coefficient()
    }

    fn read(&mut self, coupler: &mut dyn Coupler) -> Result<Condition<'_>, Error> {
        self.receive(coupler)?;
        self.adopt_coefficient()?;
        let (own, peer, l, omega) = (&self.own, &self.peer, self.coefficient, self.relaxation);
        for (i, wave) in self.wave.iter_mut().enumerate() {
            *wave = (1.0 - omega) * (l * own.velocity[i] + own.traction[i])
                + omega * (l * peer.velocity[i] - peer.traction[i]);
        }
        let displacement = (self.role == Role::Fluid).then_some(&self.displacement[..]);
        Ok(Condition::Robin { coefficient: l, wave: &self.wave, displacement })
    }

    fn write(&mut self, participant: &P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.observe(participant);
        for (i, traction) in self.own.traction.iter_mut().enumerate() {
            *traction = self.wave[i] - self.coefficient * self.own.velocity[i];
        }
        self.send(coupler)
    }

    fn stop_peer(&mut self, coupler: &mut dyn Coupler) {
        // preCICE waits for ever for a peer that has gone, so send nothing to one that has said so.
        let mut tell = || {
            if coupler.next_step()?.is_some() {
                self.receive(coupler)?;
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
