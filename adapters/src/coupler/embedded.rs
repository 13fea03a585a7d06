use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use precice_config::{Data, Mapping};

use super::{Clock, Coupler, Outcome};
use crate::mapping::{Projection, Projector, interpolate};
use crate::{Error, InterfaceMesh, RobinCoupling, Role, Step};

/// One side's three fields. Packets are used again and again, so an exchange allocates nothing.
type Packet = [Vec<f64>; 3];

/// One end of a coupling between two threads, with no library. Dropping it stops the other end.
///
/// It does what the Robin exchange needs and no more: the parallel schemes, and the nearest-neighbor and
/// nearest-projection mappings.
pub struct Embedded {
    role: Role,
    clock: Clock,
    /// Each own vertex on the peer's mesh.
    projections: Vec<Projection>,
    outgoing: Packet,
    incoming: Packet,
    channel: (SyncSender<Packet>, Receiver<Packet>),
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
        let end = |role, own: &InterfaceMesh, peer, channel| {
            let projector = match coupling.side(role).mapping {
                Mapping::NearestNeighbor => Projector::onto_vertices(peer),
                _ => Projector::new(peer),
            };
            Self {
                role,
                clock: Clock::with_corrections(coupling.schedule, coupling.corrections),
                projections: own.points().into_iter().filter_map(|point| projector.project(point)).collect(),
                outgoing: Packet::default(),
                incoming: Packet::default(),
                channel,
            }
        };
        // A side is at most one exchange ahead of the other.
        let ((to_solid, from_fluid), (to_fluid, from_solid)) = (sync_channel(2), sync_channel(2));
        Ok([
            end(Role::Fluid, fluid, solid, (to_solid, from_solid)),
            end(Role::Solid, solid, fluid, (to_fluid, from_fluid)),
        ])
    }

    fn exchange(&mut self) -> Result<(), Error> {
        let spare = std::mem::take(&mut self.incoming);
        // A peer that has gone may have left a last packet, so only receiving tells.
        drop(self.channel.0.send(std::mem::replace(&mut self.outgoing, spare)));
        self.incoming = self.channel.1.recv().map_err(|_| Error::PeerStopped)?;
        Ok(())
    }
}

fn slot(sender: Role, data: &str) -> Result<usize, Error> {
    let unknown = || Error::Coupler(format!("the {} sends no {data}", sender.name()));
    Data::sent_by(sender).iter().position(|&name| name == data).ok_or_else(unknown)
}

impl Coupler for Embedded {
    fn write(&mut self, data: &str, values: &[f64]) -> Result<(), Error> {
        values.clone_into(&mut self.outgoing[slot(self.role, data)?]);
        Ok(())
    }

    fn initialize(&mut self) -> Result<(), Error> {
        self.exchange()
    }

    fn next_step(&mut self) -> Result<Option<Step>, Error> {
        self.clock.next_step()
    }

    fn repeats_windows(&self) -> bool {
        self.clock.repeats_windows()
    }

    fn read(&mut self, data: &str, values: &mut [f64]) -> Result<(), Error> {
        match &self.incoming[slot(self.role.peer(), data)?][..] {
            [] => return Err(Error::PeerStopped),
            source => interpolate(&self.projections, source, values),
        }
        Ok(())
    }

    fn advance(&mut self) -> Result<Outcome, Error> {
        self.exchange()?;
        self.clock.advance()
    }
}
