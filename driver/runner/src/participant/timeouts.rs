//! Limits on how long a participant waits in preCICE, which itself would wait for ever.

use std::time::Duration;

use robin_fsi_adapters::WaitMonitor;
use robin_fsi_input::{Error, Result};

/// If preCICE still waits this long after a peer has closed its sockets, it never returns.
const LIMIT_AFTER_HANG_UP: Duration = Duration::from_secs(1);

/// The error for a participant whose peer has failed.
pub fn peer_stopped(peers: &[String]) -> Error {
    Error::new(format!("the other participant, {}, has stopped", peers.join(" or ")))
        .help("its output or log gives the reason")
}

/// Watches, from another thread, how long a participant has been waiting for its peers.
pub struct PeerTimeouts {
    monitor: WaitMonitor,
    peers: Vec<String>,
    to_connect: Option<Duration>,
    to_answer: Option<Duration>,
    /// How long the current wait had lasted when a peer was first seen to have gone.
    hang_up: Option<Duration>,
}

impl PeerTimeouts {
    /// A limit of `None` lets the `peers` take any time.
    pub fn new(peers: Vec<String>, to_connect: Option<Duration>, to_answer: Option<Duration>) -> Self {
        Self { monitor: WaitMonitor::default(), peers, to_connect, to_answer, hang_up: None }
    }

    /// The monitor to which the coupler must report its waits.
    pub fn monitor(&self) -> WaitMonitor {
        self.monitor.clone()
    }

    /// Fails if the participant should give up.
    pub(super) fn check(&mut self) -> Result<()> {
        let Some(waited) = self.monitor.waited() else {
            self.hang_up = None;
            return Ok(());
        };
        self.check_hang_up(waited)?;
        let is_connected = self.monitor.is_connected();
        let limit = if is_connected { self.to_answer } else { self.to_connect };
        match limit {
            Some(limit) if waited > limit => Err(self.timeout_error(limit.as_secs(), is_connected)),
            _ => Ok(()),
        }
    }

    fn check_hang_up(&mut self, waited: Duration) -> Result<()> {
        if !self.monitor.peer_has_gone() {
            self.hang_up = None;
            return Ok(());
        }
        // A shorter time means that a new wait has begun.
        let hang_up = self.hang_up.unwrap_or(waited).min(waited);
        self.hang_up = Some(hang_up);
        if waited > hang_up + LIMIT_AFTER_HANG_UP { Err(peer_stopped(&self.peers)) } else { Ok(()) }
    }

    fn timeout_error(&self, seconds: u64, is_connected: bool) -> Error {
        let peers = self.peers.join(" or ");
        if is_connected {
            return Error::new(format!("{peers} has not answered for {seconds} s"))
                .help("see its output or log, or allow more with --wait");
        }
        Error::new(format!("{peers} has not connected within {seconds} s")).help(
            "see its output or log, and check that it uses the same XML and exchange directory; --wait allows more",
        )
    }
}
