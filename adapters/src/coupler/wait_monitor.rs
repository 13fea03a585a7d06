//! Lets another thread see how long a participant has been waiting in preCICE.

use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use super::sockets::Sockets;

/// Lets another thread see that preCICE is waiting, since nothing can interrupt it.
#[derive(Debug, Clone, Default)]
pub struct WaitMonitor {
    since: Arc<Mutex<Option<Instant>>>,
    sockets: Arc<OnceLock<Sockets>>,
}

impl WaitMonitor {
    /// How long the current wait for a peer has lasted.
    pub fn waited(&self) -> Option<Duration> {
        self.since.lock().ok()?.map(|since| since.elapsed())
    }

    /// Whether the peers have connected.
    pub fn is_connected(&self) -> bool {
        self.sockets.get().is_some()
    }

    /// Whether a peer has closed its end. This shows only on Linux, with sockets.
    pub fn peer_has_gone(&self) -> bool {
        self.sockets.get().is_some_and(Sockets::any_hung_up)
    }

    /// Runs the wait in which the peers connect.
    #[cfg(feature = "precice")]
    pub(super) fn connect<T, E>(&self, wait: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        let earlier = Sockets::open();
        self.during(wait).inspect(|_| drop(self.sockets.set(Sockets::since(&earlier))))
    }

    #[cfg(feature = "precice")]
    pub(super) fn during<T>(&self, wait: impl FnOnce() -> T) -> T {
        let set = |value| drop(self.since.lock().map(|mut since| *since = value));
        set(Some(Instant::now()));
        let outcome = wait();
        set(None);
        outcome
    }
}
