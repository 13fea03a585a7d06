//! The coupler of a participant that has no peer.

use super::{Coupler, Outcome, ReadTime};
use crate::{Error, Schedule, Step};

/// The windows of a schedule, for a participant without a partner.
#[derive(Debug, Clone)]
pub struct Clock {
    schedule: Schedule,
    completed: u64,
}

impl Clock {
    /// Makes a clock that solves each window of `schedule` once.
    pub fn new(schedule: Schedule) -> Self {
        Self { schedule, completed: 0 }
    }
}

fn no_partner(data: &str) -> Error {
    Error::Coupler(format!("there is no partner to exchange {data} with"))
}

impl Coupler for Clock {
    fn write(&mut self, _: usize, data: &str, _: &[f64]) -> Result<(), Error> {
        Err(no_partner(data))
    }

    fn initialize(&mut self) -> Result<(), Error> {
        Ok(())
    }

    fn next_step(&mut self) -> Result<Option<Step>, Error> {
        let Schedule { window, end } = self.schedule;
        let next = self.completed + 1;
        let rest = end - self.completed as f64 * window;
        Ok(match next.cmp(&self.schedule.windows()) {
            std::cmp::Ordering::Less => Some(Step { end: next as f64 * window, size: window }),
            // A size that differs only by rounding would cost a factorisation.
            std::cmp::Ordering::Equal => {
                Some(Step { end, size: if rest < window - 1e-12 * end { rest } else { window } })
            }
            std::cmp::Ordering::Greater => None,
        })
    }

    fn repeats_windows(&self) -> bool {
        false
    }

    fn read(&mut self, _: usize, data: &str, _: ReadTime, _: &mut [f64]) -> Result<(), Error> {
        Err(no_partner(data))
    }

    fn advance(&mut self) -> Result<Outcome, Error> {
        self.completed += 1;
        Ok(Outcome::Complete)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps(window: f64, end: f64) -> Vec<(f64, f64)> {
        let mut clock = Clock::new(Schedule { window, end });
        let next = || clock.next_step().unwrap().inspect(|_| drop(clock.advance())).map(|step| (step.end, step.size));
        std::iter::from_fn(next).collect()
    }

    #[test]
    fn the_last_window_ends_at_the_end() {
        assert_eq!(steps(0.1, 0.3), [(0.1, 0.1), (0.2, 0.1), (0.3, 0.1)]);
        assert_eq!(steps(0.5, 0.75), [(0.5, 0.5), (0.75, 0.25)]);
        assert_eq!(steps(2.0, 1.0), [(1.0, 1.0)]);
        assert_eq!(steps(f64::INFINITY, 3.0), [(3.0, f64::INFINITY)]);
    }
}
