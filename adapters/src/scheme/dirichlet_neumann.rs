//! The exchange of loads and motion.

use precice_config::{DataAccess, DirichletNeumannCoupling, Quantity};

use super::{SchemeState, read_finite};
use crate::algebra::{MassSolver, fill};
use crate::{
    Condition, Coupler, CouplingDiagnostics, Error, Frame, InterfaceMesh, Participant, Patch, ReadTime, Scheme, Step,
};

/// One side of a Dirichlet-Neumann coupling, as preCICE's other adapters have it.
#[derive(Debug, Clone)]
pub struct DirichletNeumann {
    coupling: DirichletNeumannCoupling,
    /// Each mesh, with room for a field on it.
    patches: Vec<(Patch, Vec<f64>)>,
    thickness: f64,
    /// The force that was last read. The next three fields hold the other data that are read.
    force: Vec<f64>,
    stress: Mean,
    displacement: Mean,
    velocity: Mean,
    /// The displacement at the start of the window.
    start: Vec<f64>,
    /// What this side exerts on the other at the end of the last window.
    exerted: Vec<f64>,
    /// How many of the written forces hold each entry. They share it.
    force_writers: Vec<f64>,
    field: Vec<f64>,
    solver: MassSolver,
}

/// A field that is the mean of what the patches give for it.
#[derive(Debug, Clone)]
struct Mean {
    values: Vec<f64>,
    weights: Vec<f64>,
    is_read: bool,
}

impl Mean {
    fn field(&self) -> Option<&[f64]> {
        self.is_read.then_some(&self.values)
    }

    fn add(&mut self, entry: usize, share: f64, value: f64) {
        self.values[entry] += share / self.weights[entry] * value;
    }
}

fn sign(channel: &DataAccess) -> f64 {
    if channel.flipped { -1.0 } else { 1.0 }
}

impl DirichletNeumann {
    /// `patches` are the participant's meshes, in the configuration's order. A 2D solver's forces are per depth, and
    /// the exchanged ones are those on `thickness`; in 3D give 1.
    pub fn new(
        coupling: DirichletNeumannCoupling,
        interface: &InterfaceMesh,
        patches: &[Patch],
        thickness: f64,
    ) -> Self {
        let field = vec![0.0; interface.coordinates().len()];
        let cover = |channels: &[DataAccess], quantities: &[Quantity]| {
            let mut weights = field.clone();
            for channel in channels.iter().filter(|channel| quantities.contains(&channel.quantity)) {
                patches[channel.mesh].for_each(|_, entry, share| weights[entry] += share);
            }
            weights
        };
        let mean = |quantities: &[Quantity]| {
            let is_read = coupling.reads.iter().any(|channel| quantities.contains(&channel.quantity));
            Mean { values: field.clone(), weights: cover(&coupling.reads, quantities), is_read }
        };
        Self {
            patches: patches.iter().map(|patch| (patch.clone(), vec![0.0; patch.mesh().coordinates().len()])).collect(),
            thickness,
            force: field.clone(),
            stress: mean(&[Quantity::Stress]),
            displacement: mean(&[Quantity::Displacement, Quantity::DisplacementDelta]),
            velocity: mean(&[Quantity::Velocity]),
            start: field.clone(),
            exerted: field.clone(),
            force_writers: cover(&coupling.writes, &[Quantity::Force]),
            solver: MassSolver::new(interface.areas(), interface.dimensions()),
            field,
            coupling,
        }
    }

    fn receive(&mut self, coupler: &mut dyn Coupler, is_initial: bool) -> Result<(), Error> {
        for field in
            [&mut self.force, &mut self.stress.values, &mut self.displacement.values, &mut self.velocity.values]
        {
            field.fill(0.0);
        }
        let progress = if is_initial { 1.0 } else { coupler.progress() };
        for channel in &self.coupling.reads {
            // preCICE cannot interpolate a delta in a window, and holds an explicit scheme's data constant there, which
            // would move the interface in one jerk.
            let is_ramped = channel.quantity == Quantity::DisplacementDelta
                || channel.quantity == Quantity::Displacement && !self.coupling.member.is_implicit;
            let at = if is_initial {
                ReadTime::Start
            } else if is_ramped {
                ReadTime::WindowEnd
            } else {
                ReadTime::StepEnd
            };
            let (patch, values) = &mut self.patches[channel.mesh];
            read_finite(coupler, channel.mesh, &channel.data, at, values)?;
            patch.for_each(|own, entry, share| {
                let value = sign(channel) * values[own];
                let start = self.start[entry];
                match channel.quantity {
                    Quantity::Force => self.force[entry] += value / self.thickness,
                    Quantity::Stress => self.stress.add(entry, share, value),
                    Quantity::Velocity => self.velocity.add(entry, share, value),
                    Quantity::DisplacementDelta => self.displacement.add(entry, share, start + progress * value),
                    Quantity::Displacement if is_ramped => {
                        self.displacement.add(entry, share, value - (1.0 - progress) * (value - start))
                    }
                    Quantity::Displacement => self.displacement.add(entry, share, value),
                }
            });
        }
        Ok(())
    }

    /// Writes all data. `force` is what this side exerts on the other.
    fn send<P: Participant + ?Sized>(
        &mut self,
        participant: &P,
        force: Option<&[f64]>,
        coupler: &mut dyn Coupler,
    ) -> Result<(), Error> {
        let Self { coupling, patches, field, .. } = self;
        for channel in &coupling.writes {
            match (channel.quantity, force) {
                (Quantity::Force | Quantity::Stress, Some(force)) => field.copy_from_slice(force),
                (Quantity::Force | Quantity::Stress, None) => {
                    return Err(Error::Coupler(format!("this solver has no forces to write as {}", channel.data)));
                }
                (Quantity::Velocity, _) => participant.velocity(field),
                (Quantity::Displacement | Quantity::DisplacementDelta, _) => participant.displacement(field),
            }
            if channel.quantity == Quantity::Stress {
                self.solver.solve(
                    coupler.ranks(),
                    |stress, sums| participant.integrate(Frame::Current, stress, sums),
                    field,
                );
            }
            let (patch, values) = &mut patches[channel.mesh];
            values.fill(0.0);
            patch.for_each(|own, entry, share| {
                values[own] = sign(channel)
                    * match channel.quantity {
                        Quantity::Force => field[entry] * self.thickness * share / self.force_writers[entry],
                        Quantity::DisplacementDelta => field[entry] - self.start[entry],
                        _ => field[entry],
                    };
            });
            coupler.write(channel.mesh, &channel.data, values)?;
        }
        Ok(())
    }
}

impl<P: Participant + ?Sized> Scheme<P> for DirichletNeumann {
    fn resume(&mut self, participant: &P, coupler: &mut dyn Coupler, memory: &SchemeState) -> Result<(), Error> {
        let traction = participant.initial_traction();
        fill(&mut self.field, |i| -traction[i]);
        participant.integrate(Frame::Reference, &self.field, &mut self.exerted);
        memory.field("force", self.exerted.len()).inspect(|force| self.exerted.copy_from_slice(force));
        participant.displacement(&mut self.start);
        self.send(participant, Some(&self.exerted.clone()), coupler)?;
        coupler.initialize()
    }

    fn memory(&self) -> Option<SchemeState> {
        Some(SchemeState { fields: [("force".to_owned(), self.exerted.clone())].into(), ..SchemeState::default() })
    }

    fn start(&mut self, participant: &mut P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.resume(participant, coupler, &SchemeState::default())?;
        if self.displacement.is_read {
            self.receive(coupler, true)?;
            participant.start_displaced(&self.displacement.values);
            participant.displacement(&mut self.start);
        }
        Ok(())
    }

    fn read(&mut self, coupler: &mut dyn Coupler) -> Result<Condition<'_>, Error> {
        self.receive(coupler, false)?;
        Ok(match (self.coupling.is_dirichlet(), self.displacement.field(), self.velocity.field()) {
            (false, ..) => Condition::Neumann { force: &self.force, stress: self.stress.field() },
            (true, None, None) => Condition::Dirichlet { displacement: Some(&self.start), velocity: None },
            (true, displacement, velocity) => Condition::Dirichlet { displacement, velocity },
        })
    }

    fn write(&mut self, participant: &P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.send(participant, participant.force(), coupler)
    }

    fn complete(
        &mut self,
        participant: &P,
        _: &mut dyn Coupler,
        _: Step,
    ) -> Result<Option<CouplingDiagnostics>, Error> {
        participant.displacement(&mut self.start);
        participant.force().into_iter().for_each(|force| self.exerted.copy_from_slice(force));
        Ok(None)
    }
}
