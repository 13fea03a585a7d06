//! Tells when a peer has closed its sockets. preCICE does not: it hands over stale data, and then waits for ever.

/// File descriptors of sockets, each with its inode.
#[derive(Debug, Default)]
pub struct Sockets(Vec<(i32, std::path::PathBuf)>);

impl Sockets {
    /// Those that this process has open. Only Linux lists them.
    pub fn open() -> Self {
        let socket = |entry: std::fs::DirEntry| {
            let target =
                entry.path().read_link().ok().filter(|target| target.to_string_lossy().starts_with("socket:"))?;
            Some((entry.file_name().to_str()?.parse().ok()?, target))
        };
        Self(std::fs::read_dir("/proc/self/fd").into_iter().flatten().flatten().filter_map(socket).collect())
    }

    /// Those that have been opened since `earlier`.
    pub fn since(earlier: &Self) -> Self {
        Self(Self::open().0.into_iter().filter(|socket| !earlier.0.contains(socket)).collect())
    }

    #[cfg(target_os = "linux")]
    pub fn any_hung_up(&self) -> bool {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};

        self.0.iter().any(|&(descriptor, _)| {
            #[allow(unsafe_code, reason = "preCICE owns the sockets, and shows them to no one")]
            // SAFETY: the descriptor is not -1, and `poll` neither reads from it nor changes it. If it has been closed,
            // `poll` says so.
            let socket = unsafe { std::os::fd::BorrowedFd::borrow_raw(descriptor) };
            let mut polled = [PollFd::new(&socket, PollFlags::RDHUP)];
            poll(&mut polled, Some(&Timespec::default())).is_ok() && polled[0].revents().contains(PollFlags::RDHUP)
        })
    }

    #[cfg(not(target_os = "linux"))]
    pub fn any_hung_up(&self) -> bool {
        false
    }
}
