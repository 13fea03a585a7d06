//! Tells the [`WaitMonitor`](super::WaitMonitor) when a peer has closed its sockets.
//!
//! preCICE does not notice that: it hands over stale data, and then waits for ever. Nor does it show its sockets, so
//! they are found in `/proc/self/fd`, which only Linux has.

use std::ffi::c_int;
use std::path::{Path, PathBuf};

const OPEN_FILES: &str = "/proc/self/fd";

/// A socket that other code owns, and may close at any time. Its descriptor may then come to stand for another file.
#[derive(Debug, PartialEq)]
struct Socket {
    descriptor: c_int,
    /// What the descriptor's link points to: `socket:[inode]`.
    identity: PathBuf,
}

impl Socket {
    /// The socket that `descriptor` stands for at this moment, if any.
    fn at(descriptor: c_int) -> Option<Self> {
        let identity = Path::new(OPEN_FILES).join(descriptor.to_string()).read_link().ok()?;
        identity.to_string_lossy().starts_with("socket:").then_some(Self { descriptor, identity })
    }

    fn has_hung_up(&self) -> bool {
        // The identity is checked after the poll. If it is still the same, the poll was of this socket.
        reports_hang_up(self.descriptor) && Self::at(self.descriptor).as_ref() == Some(self)
    }
}

/// Asks the kernel whether the other end of whatever `descriptor` stands for has been closed.
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "the safe wrappers of `poll` need a descriptor that stays open, which nobody promises")]
fn reports_hang_up(descriptor: c_int) -> bool {
    let mut request = libc::pollfd { fd: descriptor, events: libc::POLLRDHUP, revents: 0 };
    // SAFETY: the pointer is to one initialised `pollfd`, which outlives the call. `poll` is defined for any number in
    // `fd`: it answers POLLNVAL for a closed descriptor, and neither reads from an open one nor changes it.
    let ready = unsafe { libc::poll(&mut request, 1, 0) };
    ready > 0 && request.revents & libc::POLLRDHUP != 0
}

#[cfg(not(target_os = "linux"))]
fn reports_hang_up(_descriptor: c_int) -> bool {
    false
}

/// Some sockets of this process.
#[derive(Debug, Default)]
pub struct Sockets(Vec<Socket>);

impl Sockets {
    /// The sockets that this process has open.
    pub fn open() -> Self {
        let Ok(entries) = std::fs::read_dir(OPEN_FILES) else { return Self::default() };
        let descriptors = entries.flatten().filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        Self(descriptors.filter_map(Socket::at).collect())
    }

    /// The sockets that have been opened since `earlier` was listed.
    pub fn since(earlier: &Self) -> Self {
        let mut sockets = Self::open();
        sockets.0.retain(|socket| !earlier.0.contains(socket));
        sockets
    }

    /// Whether the other end of one of the sockets has been closed.
    pub fn any_hung_up(&self) -> bool {
        self.0.iter().any(Socket::has_hung_up)
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::os::fd::AsRawFd;
    use std::os::unix::net::UnixStream;

    use super::*;

    #[test]
    fn a_hang_up_counts_only_while_the_descriptor_stands_for_the_same_socket() {
        let earlier = Sockets::open();
        let (own, peer) = UnixStream::pair().unwrap();
        let mut sockets = Sockets::since(&earlier);
        sockets.0.retain(|socket| socket.descriptor == own.as_raw_fd());
        assert!(!sockets.any_hung_up());

        drop(peer);
        assert!(sockets.any_hung_up());

        let former_owner = Socket { descriptor: own.as_raw_fd(), identity: "socket:[0]".into() };
        assert!(!former_owner.has_hung_up());

        drop(own);
        assert!(!sockets.any_hung_up());
    }
}
