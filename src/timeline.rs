//! The windows of a run, which may start from a checkpoint.

use precice_config::Schedule;

/// The end of a window.
#[derive(Clone, Copy, Default)]
pub struct Moment {
    pub window: u64,
    pub time: f64,
}

#[derive(Clone, Copy)]
pub struct Timeline {
    pub schedule: Schedule,
    pub start: Moment,
}

impl Timeline {
    /// What is left, for a clock that starts from zero.
    pub fn rest(&self) -> Schedule {
        let Schedule { window, end } = self.schedule;
        let (rest, whole) = (end - self.start.time, ((end - self.start.time) / window).round() * window);
        let is_whole = self.start.window > 0 && (whole - rest).abs() < 1e-12 * end;
        Schedule { window, end: if is_whole { whole } else { rest } }
    }

    pub fn windows(&self) -> u64 {
        self.start.window + self.rest().windows()
    }

    pub fn ends_at(&self, time: f64) -> bool {
        time >= self.schedule.end * (1.0 - 1e-12)
    }
}
