//! Reads and writes the loads and the motion that preCICE's other adapters exchange, on any number of meshes.

use precice_config::{DataAccess, DirichletNeumannCoupling, Quantity};

use super::read_finite;
use crate::algebra::MassSolver;
use crate::{Condition, Coupler, Error, Frame, InterfaceMesh, Participant, Patch, ReadTime};

/// Converts between the exchanged data and fields on the participant's interface.
#[derive(Debug, Clone)]
pub struct LoadsAndMotion {
    pub coupling: DirichletNeumannCoupling,
    /// Each mesh, with room for a field on it.
    patches: Vec<(Patch, Vec<f64>)>,
    thickness: f64,
    /// The force that was last read. The next three fields hold the other data that are read.
    force: Vec<f64>,
    stress: Mean,
    displacement: Mean,
    velocity: Mean,
    /// The displacement at the start of the window.
    pub start: Vec<f64>,
    /// How many of the written forces hold each entry. They share it.
    force_writers: Vec<f64>,
    field: Vec<f64>,
    solver: MassSolver,
}

/// All that a participant may have to write, on its own interface.
#[derive(Debug, Clone)]
pub struct Answer {
    /// The force that this side exerts on the other at each vertex.
    pub force: Vec<f64>,
    pub velocity: Vec<f64>,
    pub displacement: Vec<f64>,
}

impl Answer {
    pub fn zero(length: usize) -> Self {
        Self { force: vec![0.0; length], velocity: vec![0.0; length], displacement: vec![0.0; length] }
    }

    pub fn fields(&mut self) -> [&mut Vec<f64>; 3] {
        [&mut self.force, &mut self.velocity, &mut self.displacement]
    }

    pub fn take_motion<P: Participant + ?Sized>(&mut self, participant: &P) {
        participant.velocity(&mut self.velocity);
        participant.displacement(&mut self.displacement);
    }

    /// Sets the force from the participant's own `traction`, which is per reference area.
    pub fn set_traction<P: Participant + ?Sized>(&mut self, participant: &P, traction: &[f64]) {
        participant.integrate(Frame::Reference, traction, &mut self.force);
        self.force.iter_mut().for_each(|force| *force = -*force);
    }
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

impl LoadsAndMotion {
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
            force_writers: cover(&coupling.writes, &[Quantity::Force]),
            solver: MassSolver::new(interface.areas(), interface.dimensions()),
            field,
            coupling,
        }
    }

    pub fn receive(&mut self, coupler: &mut dyn Coupler, is_initial: bool) -> Result<(), Error> {
        self.inputs().into_iter().for_each(|field| field.fill(0.0));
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

    /// Puts the interface of a participant that reads a displacement where the initial data have it.
    pub fn start_displaced<P: Participant + ?Sized>(
        &mut self,
        participant: &mut P,
        coupler: &mut dyn Coupler,
    ) -> Result<(), Error> {
        if self.displacement.is_read {
            self.receive(coupler, true)?;
            participant.start_displaced(&self.displacement.values);
            participant.displacement(&mut self.start);
        }
        Ok(())
    }

    /// The displacement that was last read, if the participant reads one.
    pub fn displacement(&self) -> Option<&[f64]> {
        self.displacement.field()
    }

    /// The velocity that was last read, if the participant reads one.
    pub fn velocity(&self) -> Option<&[f64]> {
        self.velocity.field()
    }

    /// All fields that [`Self::condition`] is made from.
    pub fn inputs(&mut self) -> [&mut Vec<f64>; 4] {
        [&mut self.force, &mut self.stress.values, &mut self.displacement.values, &mut self.velocity.values]
    }

    /// The Dirichlet or Neumann condition of the data that were last read.
    pub fn condition(&self) -> Condition<'_> {
        match (self.coupling.is_dirichlet(), self.displacement(), self.velocity()) {
            (false, ..) => Condition::Neumann { force: &self.force, stress: self.stress.field() },
            (true, None, None) => Condition::Dirichlet { displacement: Some(&self.start), velocity: None },
            (true, displacement, velocity) => Condition::Dirichlet { displacement, velocity },
        }
    }

    /// Writes all data from `answer`. The participant gives the deformed areas for a stress.
    pub fn send<P: Participant + ?Sized>(
        &mut self,
        participant: &P,
        answer: &Answer,
        coupler: &mut dyn Coupler,
    ) -> Result<(), Error> {
        let Self { coupling, patches, field, .. } = self;
        for channel in &coupling.writes {
            field.copy_from_slice(match channel.quantity {
                Quantity::Force | Quantity::Stress => &answer.force,
                Quantity::Velocity => &answer.velocity,
                Quantity::Displacement | Quantity::DisplacementDelta => &answer.displacement,
            });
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
