//! Makes a participant's coupler. That happens on the participant's own thread, because preCICE's coupler cannot move
//! between threads.

use std::path::PathBuf;

use precice_config::{ParticipantConfig, Schedule};
use robin_fsi_adapters::{self as adapters, Clock, Coupler, Embedded, InterfaceMesh, WaitMonitor};
use robin_fsi_input::{Error, Result};

const NO_PRECICE: &str = "this needs preCICE, and this robin-fsi was built without it\n\
    help: install preCICE 3.4 (https://precice.org/installation-overview.html) and build with `--features precice`. \
    Without it, `robin-fsi run CASE` couples robin-fsi's own participants, and `--alone` runs one";

pub fn require_precice() -> Result<()> {
    if cfg!(feature = "precice") { Ok(()) } else { Err(Error::new(NO_PRECICE)) }
}

/// How a participant reaches its peers.
pub enum Connection {
    /// The participant has no peer, and steps through this schedule.
    Uncoupled(Schedule),
    Embedded(Box<Embedded>),
    Precice(Box<PreciceConnection>),
}

#[cfg_attr(not(feature = "precice"), expect(dead_code, reason = "only preCICE's coupler reads the fields"))]
pub struct PreciceConnection {
    pub config_path: PathBuf,
    pub participant: ParticipantConfig,
    /// The participant divides longer windows into steps of at most this size.
    pub longest_step: f64,
    pub wait_monitor: WaitMonitor,
    /// Whether the peer is known to have the same interface nodes.
    pub meshes_match: bool,
}

impl Connection {
    /// Registers the `meshes`. With preCICE, this waits until the peers have connected.
    pub fn open(self, meshes: &[InterfaceMesh]) -> Result<Box<dyn Coupler>, adapters::Error> {
        match self {
            Self::Uncoupled(schedule) => Ok(Box::new(Clock::new(schedule))),
            Self::Embedded(coupler) => Ok(coupler),
            Self::Precice(connection) => connection.open(meshes),
        }
    }
}

impl PreciceConnection {
    #[cfg(feature = "precice")]
    fn open(self, meshes: &[InterfaceMesh]) -> Result<Box<dyn Coupler>, adapters::Error> {
        let meshes: Vec<&InterfaceMesh> = meshes.iter().collect();
        let ranks = Box::new(crate::ranks::communicator());
        let coupler = adapters::Precice::on_ranks(&self.config_path, &self.participant, &meshes, ranks)?
            .with_longest_step(self.longest_step)
            .with_wait_monitor(self.wait_monitor)
            .with_matching_meshes(self.meshes_match);
        Ok(Box::new(coupler))
    }

    #[cfg(not(feature = "precice"))]
    fn open(self, _meshes: &[InterfaceMesh]) -> Result<Box<dyn Coupler>, adapters::Error> {
        Err(adapters::Error::Coupler(NO_PRECICE.to_owned()))
    }
}
