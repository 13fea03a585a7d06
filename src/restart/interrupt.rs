//! Ctrl-C, SIGTERM and SIGUSR1, which ask a run to stop at a checkpoint. MPI launchers pass on only the last.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Once};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// The exit status of a run that was asked to stop.
pub const STATUS: u8 = 130;

/// Signals this close together count as one. `timeout` sends one to the process and another to its group.
const TOGETHER: Duration = Duration::from_millis(300);
const POLL: Duration = Duration::from_millis(50);

static ASKED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on, a signal only asks. A second one ends the process, unless a supervisor passes on those that it gets too.
pub fn listen(is_supervised: bool) {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let is_armed = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            // If either fails, the signal ends the process as it would have.
            drop(flag::register_conditional_shutdown(signal, STATUS.into(), is_armed.clone()));
            drop(flag::register(signal, ASKED.clone()));
        }
        #[cfg(unix)]
        drop(flag::register(signal_hook::consts::SIGUSR1, ASKED.clone()));
        if !is_supervised {
            std::thread::spawn(move || {
                while !is_asked() {
                    std::thread::sleep(POLL);
                }
                std::thread::sleep(TOGETHER);
                is_armed.store(true, Ordering::SeqCst);
            });
        }
    });
}

pub fn is_asked() -> bool {
    ASKED.load(Ordering::Relaxed)
}
