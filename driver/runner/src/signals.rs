//! Ctrl-C, SIGTERM and SIGUSR1 ask a run to stop at a checkpoint. MPI launchers pass on only SIGUSR1.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Once};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// The exit code of a run that a signal has stopped.
pub const INTERRUPTED_EXIT_CODE: u8 = 130;

/// Signals this close together count as one. `timeout` sends one to the process and another to its group.
const SAME_REQUEST: Duration = Duration::from_millis(300);
const POLL_INTERVAL: Duration = Duration::from_millis(50);

static STOP_REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on, a signal only requests a stop, and a second one ends the process. A supervised process ignores the
/// second, because it gets Ctrl-C both from the terminal and from its supervisor.
pub fn install_handlers(is_supervised: bool) {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let next_signal_ends = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            // If a handler cannot be installed, the signal ends the process as usual.
            drop(flag::register_conditional_shutdown(signal, INTERRUPTED_EXIT_CODE.into(), next_signal_ends.clone()));
            drop(flag::register(signal, STOP_REQUESTED.clone()));
        }
        #[cfg(unix)]
        drop(flag::register(signal_hook::consts::SIGUSR1, STOP_REQUESTED.clone()));
        if !is_supervised {
            std::thread::spawn(move || {
                while !is_stop_requested() {
                    std::thread::sleep(POLL_INTERVAL);
                }
                std::thread::sleep(SAME_REQUEST);
                next_signal_ends.store(true, Ordering::SeqCst);
            });
        }
    });
}

pub fn is_stop_requested() -> bool {
    STOP_REQUESTED.load(Ordering::Relaxed)
}
