//! The Robin exchange: both sides at once, or in turns.

mod attempts;
mod diagnostics;
mod exchange;
mod impedance;
mod indicator;
mod interface_edge;
mod neumann;
mod parallel;
mod serial_fluid;
mod serial_solid;
mod tuner;

pub use diagnostics::CouplingDiagnostics;
pub use neumann::RobinNeumann;
use parallel::Parallel;
use serial_fluid::SerialFluid;
use serial_solid::SerialSolid;
use tuner::RobinTuner;

use super::SchemeState;
use crate::{
    Condition, Coupler, Error, InterfaceMesh, Iteration, Participant, RobinCoupling, Role, Scheme, SolverError, Step,
};

/// Sides that take turns start with an L this many times that of their masses. Each then meets a nearly rigid wall, so
/// that no first trial is wild, whether a pressure drives the flow or a velocity.
const SERIAL_START: f64 = 100.0;

/// One side of the Robin exchange. It solves with `L v + t = g` on the interface, and then takes `t = g - L v` for its
/// traction. The configuration says how `g` is made from the exchanged velocities `v` and tractions `t`.
///
/// When both sides solve at once, they have one L, and average the data of the last exchange:
///
/// ```text
/// g = (1 - ω) (L v_own + t_own) + ω (L v_peer - t_peer)
/// ```
///
/// When they take turns, `g = L v_peer - t_peer`, and each side's L follows the other's impedance. The fluid learns both,
/// accelerates the iteration, and tells when a window has converged. A schedule with an infinite window then asks for
/// the steady state.
///
/// A side that fails sends NaN, which stops the other.
#[derive(Debug, Clone)]
pub struct Robin(Variant);

#[derive(Debug, Clone)]
enum Variant {
    Parallel(Box<Parallel>),
    SerialFluid(Box<SerialFluid>),
    SerialSolid(Box<SerialSolid>),
}

impl Robin {
    /// The fluid's side, which chooses the positive Robin parameter `coefficient` for both. In turns it is only the
    /// first value; for the steady state it stays, and should be far above the fluid's impedance.
    pub fn fluid(coupling: &RobinCoupling, interface: &InterfaceMesh, coefficient: f64) -> Self {
        Self::new_fluid(coupling, interface, coefficient, None)
    }

    /// The fluid's side, which finds the Robin parameter as it goes. `mass` is roughly that of the fluid and the solid
    /// which a unit area of the interface moves.
    pub fn tuned_fluid(coupling: &RobinCoupling, interface: &InterfaceMesh, mass: f64) -> Self {
        let tuner = RobinTuner::new(mass / coupling.schedule.window, coupling.iteration);
        let first = tuner.coefficient() * if coupling.is_serial { SERIAL_START } else { 1.0 };
        Self::new_fluid(coupling, interface, first, Some(tuner))
    }

    fn new_fluid(
        coupling: &RobinCoupling,
        interface: &InterfaceMesh,
        coefficient: f64,
        tuner: Option<RobinTuner>,
    ) -> Self {
        Self(match coupling.is_serial {
            true => Variant::SerialFluid(SerialFluid::new(coupling, interface, coefficient).into()),
            false => Variant::Parallel(Parallel::new(Role::Fluid, coupling, interface, coefficient, tuner).into()),
        })
    }

    /// Makes a [tuned fluid](Self::tuned_fluid) use `coefficient` as [`Robin::fluid`] does, and only report the one
    /// that it would choose.
    #[must_use]
    pub fn with_fixed_coefficient(mut self, coefficient: f64) -> Self {
        match &mut self.0 {
            Variant::Parallel(side) => side.fix_coefficient(coefficient),
            Variant::SerialFluid(side) => side.start_from(coefficient),
            Variant::SerialSolid(_) => {}
        }
        self
    }

    /// The least Robin parameter that suits windows in which both sides at once iterate to a tolerance; `None` for a
    /// fixed count of solves.
    ///
    /// L then changes no result. But far below the interface's impedance within one step, the iteration is slow.
    pub fn least_coefficient(coupling: &RobinCoupling, mass: f64) -> Option<f64> {
        let converges = matches!(coupling.iteration, Iteration::Converged { .. });
        converges.then(|| RobinTuner::new(mass / coupling.schedule.window, coupling.iteration).coefficient())
    }

    /// The solid's side, which receives the Robin parameter.
    pub fn solid(coupling: &RobinCoupling, interface: &InterfaceMesh) -> Self {
        Self(match coupling.is_serial {
            true => Variant::SerialSolid(SerialSolid::new(coupling, interface).into()),
            false => Variant::Parallel(Parallel::new(Role::Solid, coupling, interface, 0.0, None).into()),
        })
    }

    /// Sets ω, above 0 and at most 1. It is 1/2 by default, and must stay 1 when windows iterate to a tolerance.
    #[must_use]
    pub fn with_relaxation(mut self, relaxation: f64) -> Self {
        if let Variant::Parallel(side) = &mut self.0 {
            side.relaxation = relaxation;
        }
        self
    }

    fn side<P: Participant + ?Sized>(&self) -> &dyn Scheme<P> {
        match &self.0 {
            Variant::Parallel(side) => &**side,
            Variant::SerialFluid(side) => &**side,
            Variant::SerialSolid(side) => &**side,
        }
    }

    fn side_mut<P: Participant + ?Sized>(&mut self) -> &mut dyn Scheme<P> {
        match &mut self.0 {
            Variant::Parallel(side) => &mut **side,
            Variant::SerialFluid(side) => &mut **side,
            Variant::SerialSolid(side) => &mut **side,
        }
    }
}

impl<P: Participant + ?Sized> Scheme<P> for Robin {
    fn start(&mut self, participant: &mut P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.side_mut().start(participant, coupler)
    }

    fn resume(&mut self, participant: &P, coupler: &mut dyn Coupler, memory: &SchemeState) -> Result<(), Error> {
        self.side_mut().resume(participant, coupler, memory)
    }

    fn memory(&self) -> Option<SchemeState> {
        self.side::<P>().memory()
    }

    fn read(&mut self, coupler: &mut dyn Coupler) -> Result<Condition<'_>, Error> {
        match &mut self.0 {
            Variant::Parallel(side) => Scheme::<P>::read(&mut **side, coupler),
            Variant::SerialFluid(side) => Scheme::<P>::read(&mut **side, coupler),
            Variant::SerialSolid(side) => Scheme::<P>::read(&mut **side, coupler),
        }
    }

    fn solve(
        &mut self,
        participant: &mut P,
        coupler: &mut dyn Coupler,
        step: Step,
    ) -> Result<Result<(), SolverError>, Error> {
        self.side_mut().solve(participant, coupler, step)
    }

    fn write(&mut self, participant: &P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.side_mut().write(participant, coupler)
    }

    fn complete(
        &mut self,
        participant: &P,
        coupler: &mut dyn Coupler,
        step: Step,
    ) -> Result<Option<CouplingDiagnostics>, Error> {
        self.side_mut().complete(participant, coupler, step)
    }

    fn stop_peer(&mut self, coupler: &mut dyn Coupler) {
        self.side_mut::<P>().stop_peer(coupler);
    }

    fn robin(&self) -> Option<f64> {
        self.side::<P>().robin()
    }
}
