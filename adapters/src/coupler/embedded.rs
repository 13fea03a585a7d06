use std::ops::Range;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use precice_config::{Data, Iteration, Mapping};

use super::accelerator::Accelerator;
use super::{At, Clock, Coupler, Outcome};
use crate::algebra::dot;
use crate::mapping::{Projection, Projector, interpolate};
use crate::{Error, InterfaceMesh, RobinCoupling, Role, Step};

/// One end of a coupling between two threads, with no library. Dropping it stops the other end.
///
/// It does what the Robin exchange needs and no more: the parallel schemes, the nearest-neighbor and
/// nearest-projection mappings, and one acceleration.
pub struct Embedded {
    role: Role,
    clock: Clock,
    iteration: Iteration,
    solves: u32,
    /// Each own vertex on the peer's mesh.
    projections: Vec<Projection>,
    meshes_match: bool,
    /// Where each side's three fields stand in `latest` and `iterate`.
    layout: [[Range<usize>; 3]; 2],
    /// What both sides last wrote, and what they are to solve with.
    latest: Vec<f64>,
    iterate: Vec<f64>,
    /// The root of the area of each entry of the fluid's and the solid's vectors.
    weights: Vec<f64>,
    residual: Vec<f64>,
    accelerator: Option<Accelerator>,
    /// Packets go to and fro, so an exchange allocates nothing.
    channel: (SyncSender<Vec<f64>>, Receiver<Vec<f64>>),
    spare: Vec<f64>,
    /// Whether this end lets the other solve first, and the packet that shows that it has.
    waits: bool,
    early: Option<Vec<f64>>,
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
        let (f, s, mut length) = (fluid.coordinates().len(), solid.coordinates().len(), 0);
        let mut place = |size: usize| {
            length += size;
            length - size..length
        };
        let layout = [[f, f, fluid.vertex_count()], [s, s, s]].map(|sizes| sizes.map(&mut place));
        let areas = fluid.areas().iter().chain(solid.areas());
        let weights: Vec<f64> = areas.flat_map(|area| std::iter::repeat_n(area.sqrt(), coupling.dimensions)).collect();
        let end = |role, own: &InterfaceMesh, peer, channel| {
            let projector = match coupling.side(role).mapping {
                Mapping::NearestNeighbor => Projector::onto_vertices(peer),
                _ => Projector::new(peer),
            };
            Self {
                role,
                clock: Clock::new(coupling.schedule),
                iteration: coupling.iteration,
                solves: 0,
                projections: own.points().into_iter().filter_map(|point| projector.project(point)).collect(),
                meshes_match: own.matches(peer),
                layout: layout.clone(),
                latest: vec![0.0; length],
                iterate: vec![0.0; length],
                weights: weights.clone(),
                residual: vec![0.0; f + s],
                accelerator: None,
                channel,
                spare: Vec::with_capacity(length),
                waits: false,
                early: None,
            }
        };
        // A side is at most one exchange ahead of the other.
        let ((to_solid, from_fluid), (to_fluid, from_solid)) = (sync_channel(2), sync_channel(2));
        Ok([
            end(Role::Fluid, fluid, solid, (to_solid, from_solid)),
            end(Role::Solid, solid, fluid, (to_fluid, from_fluid)),
        ])
    }

    /// Makes this end start each solve only when the other has finished its own. The results stay the same, and the
    /// time shows what solving at once gains. Call it on one end only.
    pub fn wait_for_peer(&mut self) {
        self.waits = true;
    }

    fn span(&self, role: Role) -> Range<usize> {
        self.layout[role as usize][0].start..self.layout[role as usize][2].end
    }

    fn field(&self, sender: Role, data: &str, length: Option<usize>) -> Result<Range<usize>, Error> {
        let slot = Data::sent_by(sender).iter().position(|&name| name == data);
        let span = slot.map(|slot| self.layout[sender as usize][slot].clone());
        let unknown = || Error::Coupler(format!("the {} sends no {data} of this length", sender.name()));
        span.filter(|span| length.is_none_or(|length| length == span.len())).ok_or_else(unknown)
    }

    fn exchange(&mut self) -> Result<(), Error> {
        let (own, peer) = (self.span(self.role), self.span(self.role.peer()));
        self.latest[own].clone_into(&mut self.spare);
        // A peer that has gone may have left a last packet, so only receiving tells.
        drop(self.channel.0.send(std::mem::take(&mut self.spare)));
        self.spare = self.early.take().map_or_else(|| self.channel.1.recv(), Ok).map_err(|_| Error::PeerStopped)?;
        self.latest[peer].copy_from_slice(&self.spare);
        Ok(())
    }

    /// Sets the residual to the change in the waves `L v - t`, and returns its size relative to theirs.
    fn measure(&mut self, robin: f64) -> f64 {
        let entries = self.layout.iter().flat_map(|[velocity, traction, _]| velocity.clone().zip(traction.clone()));
        let mut size = 0.0;
        for ((v, t), (residual, weight)) in entries.zip(self.residual.iter_mut().zip(&self.weights)) {
            let [new, old] = [&self.latest, &self.iterate].map(|data| weight * (robin * data[v] - data[t]));
            (*residual, size) = (new - old, size + new * new);
        }
        (dot(&self.residual, &self.residual) / size.max(f64::MIN_POSITIVE)).sqrt()
    }

    /// Sets the next iterate, and returns whether the window is done.
    fn settle(&mut self) -> bool {
        let (tolerance, most_solves) = match self.iteration {
            Iteration::Corrections(corrections) => {
                self.iterate.copy_from_slice(&self.latest);
                return self.solves > corrections;
            }
            Iteration::Converged { tolerance, most_solves } => (tolerance, most_solves),
        };
        let robin = self.layout[Role::Fluid as usize][2].clone();
        let (change, has_new_robin) =
            (self.measure(self.iterate[robin.start]), self.iterate[robin.start] != self.latest[robin.start]);
        let is_done = change <= tolerance || self.solves >= most_solves;
        if let Some(accelerator) = &mut self.accelerator {
            let next = if is_done { Accelerator::finish_window } else { Accelerator::improve };
            next(accelerator, &self.latest, &self.residual, &mut self.iterate);
            if has_new_robin {
                accelerator.forget();
            }
        }
        self.iterate[robin.clone()].copy_from_slice(&self.latest[robin]);
        is_done
    }
}

impl Coupler for Embedded {
    fn write(&mut self, _: usize, data: &str, values: &[f64]) -> Result<(), Error> {
        let span = self.field(self.role, data, Some(values.len()))?;
        self.latest[span].copy_from_slice(values);
        Ok(())
    }

    fn initialize(&mut self) -> Result<(), Error> {
        self.exchange()?;
        self.iterate.copy_from_slice(&self.latest);
        self.accelerator =
            matches!(self.iteration, Iteration::Converged { .. }).then(|| Accelerator::new(self.latest.clone()));
        Ok(())
    }

    fn next_step(&mut self) -> Result<Option<Step>, Error> {
        let step = self.clock.next_step()?;
        if self.waits && step.is_some() && self.early.is_none() {
            self.early = Some(self.channel.1.recv().map_err(|_| Error::PeerStopped)?);
        }
        Ok(step)
    }

    fn repeats_windows(&self) -> bool {
        self.iteration != Iteration::Corrections(0)
    }

    fn read(&mut self, _: usize, data: &str, at: At, values: &mut [f64]) -> Result<(), Error> {
        let source = if at == At::Start { &self.latest } else { &self.iterate };
        interpolate(&self.projections, &source[self.field(self.role.peer(), data, None)?], values);
        Ok(())
    }

    fn advance(&mut self) -> Result<Outcome, Error> {
        self.exchange()?;
        self.solves += 1;
        if !self.settle() {
            return Ok(Outcome::Repeat);
        }
        self.solves = 0;
        self.clock.advance()
    }

    fn meshes_match(&self) -> bool {
        self.meshes_match
    }
}
