//! The windows of a run, which may start from a checkpoint.

use precice_config::Schedule;

/// Times that differ by less than this fraction count as equal.
pub const TIME_TOLERANCE: f64 = 1e-12;

/// The number and the end time of a window. The default is the initial state.
#[derive(Clone, Copy, Default)]
pub struct WindowEnd {
    pub window: u64,
    pub time: f64,
}

/// The schedule of the whole run, and the point from which this process goes on.
#[derive(Clone, Copy)]
pub struct Timeline {
    pub schedule: Schedule,
    pub start: WindowEnd,
}

impl Timeline {
    pub fn is_restart(&self) -> bool {
        self.start.window > 0
    }

    /// The schedule of the windows that are left, for a coupler whose clock starts from zero.
    pub fn remaining(&self) -> Schedule {
        let Schedule { window, end } = self.schedule;
        let duration = end - self.start.time;
        // The rounding error of the subtraction must not add a tiny last window.
        let whole_windows = (duration / window).round() * window;
        let is_whole = self.is_restart() && (whole_windows - duration).abs() < TIME_TOLERANCE * end;
        Schedule { window, end: if is_whole { whole_windows } else { duration } }
    }

    /// The number of the run's last window.
    pub fn last_window(&self) -> u64 {
        self.start.window + self.remaining().windows()
    }

    pub fn ends_at(&self, time: f64) -> bool {
        time >= self.schedule.end * (1.0 - TIME_TOLERANCE)
    }
}

/// Whether a multiple of `interval` lies after the time `from`, and no later than the time `to`.
pub fn passes_multiple(interval: f64, from: f64, to: f64) -> bool {
    let multiples_until = |time: f64| (time / interval * (1.0 + TIME_TOLERANCE)).floor();
    multiples_until(to) > multiples_until(from)
}
