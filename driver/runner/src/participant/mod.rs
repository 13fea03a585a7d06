//! Runs a participant on a thread of this process, and records it.

mod connection;
mod observer;
mod recorder;
mod running;
mod tables;
mod task;
mod timeouts;

pub use connection::{Connection, PreciceConnection, require_precice};
pub use running::RunningParticipants;
pub use task::ParticipantTask;
pub use timeouts::PeerTimeouts;
