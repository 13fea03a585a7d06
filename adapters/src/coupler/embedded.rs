//! The coupler that joins two threads of one process, and needs no library.

use std::ops::Range;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use precice_config::{Data, Iteration, Mapping};

use super::{Clock, Coupler, Outcome, ReadTime};
use crate::accelerator::Accelerator;
use crate::algebra::dot;
use crate::convergence::SpeedScale;
use crate::mapping::{Projection, Projector, interpolate};
use crate::predictor::Predictor;
use crate::{Error, InterfaceMesh, RobinCoupling, Role, Step};
use robin_fsi_algebra::{SingleRank, parallel};

/// The place of the convergence indicator among the exchanged numbers.
const INDICATOR: usize = 0;

/// One end of a coupling between two threads, with no library. Dropping it stops the other end.
///
/// It does what the Robin exchange needs and no more: the parallel schemes, the serial implicit one, the
/// nearest-neighbor and nearest-projection mappings, and one acceleration.
pub struct Embedded {
    role: Role,
    clock: Clock,
    iteration: Iteration,
    is_serial: bool,
    is_strict: bool,
    solves: u32,
    /// The projection of each own vertex onto the peer's mesh.
    projections: Vec<Projection>,
    meshes_match: bool,
    /// Where each side's three fields stand in `latest` and `iterate`. The convergence indicator, as one number, comes
    /// before the fluid's.
    layout: [[Range<usize>; 3]; 2],
    /// What both sides last wrote, and what they are to solve with.
    latest: Vec<f64>,
    iterate: Vec<f64>,
    /// The root of the area of each entry of the fluid's and the solid's vectors.
    weights: Vec<f64>,
    residual: Vec<f64>,
    /// The acceleration of a parallel implicit scheme. Each thread runs it on the same numbers, so the two agree
    /// without a message.
    acceleration: Option<(Accelerator, Predictor)>,
    speed: SpeedScale,
    /// Packets go to and fro, so an exchange allocates nothing.
    channel: (SyncSender<Vec<f64>>, Receiver<Vec<f64>>),
    spare: Vec<f64>,
    /// Whether this end lets the other solve first, and the packet that shows that it has.
    waits: bool,
    early: Option<Vec<f64>>,
    /// Whether the fluid of a serial scheme has the solid's data for its next solve.
    has_turn: bool,
}

impl Embedded {
    /// The fluid's end and the solid's.
    pub fn pair(coupling: &RobinCoupling, fluid: &InterfaceMesh, solid: &InterfaceMesh) -> Result<[Self; 2], Error> {
        if let Some(refusal) = &coupling.needs_precice {
            return Err(refusal.clone().into());
        }
        if [fluid, solid].iter().any(|mesh| mesh.dimensions() != coupling.dimensions) {
            return Err(Error::Coupler(format!("the configuration is for {}D meshes", coupling.dimensions)));
        }
        fluid.check_covers(solid)?;
        solid.check_covers(fluid)?;
        let f = fluid.coordinates().len();
        let s = solid.coordinates().len();
        let mut length = INDICATOR + 1;
        let mut place = |size: usize| {
            length += size;
            length - size..length
        };
        let layout = [[f, f, fluid.vertex_count()], [s, s, s]].map(|sizes| sizes.map(&mut place));
        let weights: Vec<f64> = [fluid, solid].iter().flat_map(|mesh| mesh.areas_by_entry()).map(f64::sqrt).collect();
        let end = |role, own: &InterfaceMesh, peer: &InterfaceMesh, channel| {
            let projector = match coupling.participant(role).mapping {
                Mapping::NearestNeighbor => Projector::onto_vertices(&peer.points()),
                _ => peer.projector(),
            };
            Self {
                role,
                clock: Clock::new(coupling.schedule),
                iteration: coupling.iteration,
                is_serial: coupling.is_serial,
                is_strict: coupling.is_strict,
                solves: 0,
                projections: own.points().into_iter().filter_map(|point| projector.project(point)).collect(),
                meshes_match: own.matches(peer),
                layout: layout.clone(),
                latest: vec![0.0; length],
                iterate: vec![0.0; length],
                weights: weights.clone(),
                residual: vec![0.0; f + s],
                acceleration: None,
                speed: SpeedScale::default(),
                channel,
                spare: Vec::with_capacity(length),
                waits: false,
                early: None,
                has_turn: false,
            }
        };
        // A side is at most one exchange ahead of the other.
        let (to_solid, from_fluid) = sync_channel(2);
        let (to_fluid, from_solid) = sync_channel(2);
        Ok([
            end(Role::Fluid, fluid, solid, (to_solid, from_solid)),
            end(Role::Solid, solid, fluid, (to_fluid, from_fluid)),
        ])
    }

    /// Makes this end start each solve only when the other has finished its own. The results stay the same, and the
    /// time shows what solving at once gains. Call it on one end only.
    pub fn wait_for_peer(&mut self) {
        self.waits = !self.is_serial;
    }

    fn span(&self, role: Role) -> Range<usize> {
        let start = if role == Role::Fluid { INDICATOR } else { self.layout[role as usize][0].start };
        start..self.layout[role as usize][2].end
    }

    fn field(&self, sender: Role, data: &str, length: Option<usize>) -> Result<Range<usize>, Error> {
        let slot = Data::sent_by(sender).iter().position(|&name| name == data);
        let span = slot.map(|slot| self.layout[sender as usize][slot].clone());
        let unknown = || Error::Coupler(format!("the {} sends no {data} of this length", sender.name()));
        span.filter(|span| length.is_none_or(|length| length == span.len())).ok_or_else(unknown)
    }

    fn send(&mut self) {
        self.latest[self.span(self.role)].clone_into(&mut self.spare);
        // A peer that has gone may have left a last packet, so only receiving tells.
        drop(self.channel.0.send(std::mem::take(&mut self.spare)));
    }

    fn next_packet(&self) -> Result<Vec<f64>, Error> {
        parallel::receive(&self.channel.1).map_err(|_| Error::PeerStopped)
    }

    fn receive(&mut self) -> Result<(), Error> {
        self.spare = self.early.take().map_or_else(|| self.next_packet(), Ok)?;
        let peer = self.span(self.role.peer());
        self.latest[peer].copy_from_slice(&self.spare);
        Ok(())
    }

    /// Sets the next iterate, and returns whether the window is done.
    fn settle(&mut self) -> Result<bool, Error> {
        let (tolerance, most_solves) = match self.iteration {
            Iteration::Converged { tolerance, most_solves } => (tolerance, most_solves),
            Iteration::Corrections(corrections) => {
                self.iterate.copy_from_slice(&self.latest);
                return Ok(self.solves > corrections);
            }
        };
        let is_last = self.solves >= most_solves;
        let has_converged = if self.is_serial {
            let [new, old] = [self.latest[INDICATOR], self.iterate[INDICATOR]];
            self.iterate.copy_from_slice(&self.latest);
            (new - old).abs() <= tolerance * new.abs()
        } else {
            self.accelerate(tolerance, is_last)
        };
        if is_last && !has_converged && self.is_strict {
            return Err(Error::Coupler(format!(
                "a strict convergence measure has not converged in {most_solves} iterations\n\
                 help: allow more <max-iterations>, use a smaller time.window, or remove `strict` from the XML"
            )));
        }
        Ok(has_converged || is_last)
    }

    /// Mixes the data of both sides into the next iterate, and returns whether the window has converged.
    ///
    /// The residual is the change in the waves `L v - t`. Over `2 L` it is the jump in velocity, or that in traction
    /// over L.
    fn accelerate(&mut self, tolerance: f64, is_last: bool) -> bool {
        let Self { layout, weights, latest, iterate, residual, .. } = self;
        let robins = layout[Role::Fluid as usize][2].clone();
        let robin = iterate[robins.start];
        let has_new_robin = iterate[robins.start] != latest[robins.start];
        let entries = || {
            let pairs = layout.iter().flat_map(|[velocity, traction, _]| velocity.clone().zip(traction.clone()));
            pairs.zip(weights.iter())
        };
        let mut speed = 0.0_f64;
        let mut traction = 0.0_f64;
        for (((v, t), weight), residual) in entries().zip(residual.iter_mut()) {
            *residual = weight * (robin * (latest[v] - iterate[v]) - (latest[t] - iterate[t]));
            traction += (weight * latest[t]).powi(2);
            if layout[Role::Solid as usize][0].contains(&v) {
                speed += (weight * latest[v]).powi(2);
            }
        }
        let jump = dot(residual, residual).sqrt() / 2.0;
        let speed = speed.sqrt();
        let has_converged = jump <= tolerance * robin * self.speed.scale(speed)
            || SpeedScale::is_rounding(jump, traction.sqrt(), tolerance);
        if let Some((accelerator, predictor)) = &mut self.acceleration {
            accelerator.improve(&SingleRank, latest, residual, iterate);
            if has_converged || is_last {
                self.speed.finish_window(speed);
                accelerator.finish_window();
                predictor.advance(iterate, |error| {
                    entries().map(|((v, t), weight)| (weight * (robin * error[v] - error[t])).powi(2)).sum()
                });
            }
            if has_new_robin {
                accelerator.reset();
            }
        }
        iterate[robins.clone()].copy_from_slice(&latest[robins]);
        has_converged
    }
}

impl Coupler for Embedded {
    fn write(&mut self, _: usize, data: &str, values: &[f64]) -> Result<(), Error> {
        if let (Data::CONVERGENCE_INDICATOR, Role::Fluid, Some(&value)) = (data, self.role, values.first()) {
            self.latest[INDICATOR] = value;
            return Ok(());
        }
        let span = self.field(self.role, data, Some(values.len()))?;
        self.latest[span].copy_from_slice(values);
        Ok(())
    }

    fn initialize(&mut self) -> Result<(), Error> {
        self.send();
        self.receive()?;
        self.iterate.copy_from_slice(&self.latest);
        if matches!(self.iteration, Iteration::Converged { .. }) && !self.is_serial {
            self.acceleration =
                Some((Accelerator::new(self.residual.len(), self.latest.len(), 0.5), Predictor::new(&self.latest)));
        }
        Ok(())
    }

    fn next_step(&mut self) -> Result<Option<Step>, Error> {
        let step = self.clock.next_step()?;
        if self.waits && step.is_some() && self.early.is_none() {
            self.early = Some(self.next_packet()?);
        }
        if self.is_serial && self.role == Role::Fluid && step.is_some() && !self.has_turn {
            self.receive()?;
            self.iterate.copy_from_slice(&self.latest);
            self.has_turn = true;
        }
        Ok(step)
    }

    fn repeats_windows(&self) -> bool {
        self.iteration != Iteration::Corrections(0)
    }

    fn read(&mut self, _: usize, data: &str, at: ReadTime, values: &mut [f64]) -> Result<(), Error> {
        let source = if at == ReadTime::Start { &self.latest } else { &self.iterate };
        interpolate(&self.projections, &source[self.field(self.role.peer(), data, None)?], values);
        Ok(())
    }

    fn advance(&mut self) -> Result<Outcome, Error> {
        self.send();
        if !std::mem::take(&mut self.has_turn) {
            self.receive()?;
        }
        self.solves += 1;
        if !self.settle()? {
            return Ok(Outcome::Repeat);
        }
        self.solves = 0;
        self.clock.advance()
    }

    fn meshes_match(&self) -> bool {
        self.meshes_match
    }
}
