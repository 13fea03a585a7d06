use super::{Coupler, Outcome};
use crate::{Error, Schedule, Step};

/// Counts windows and their repeats. By itself it is the coupler of a participant that runs alone.
#[derive(Debug, Clone)]
pub struct Clock {
    schedule: Schedule,
    corrections: u32,
    completed: u64,
    repeats: u32,
}

impl Clock {
    /// Each window is solved once.
    pub fn new(schedule: Schedule) -> Self {
        Self::with_corrections(schedule, 0)
    }

    pub(super) fn with_corrections(schedule: Schedule, corrections: u32) -> Self {
        Self { schedule, corrections, completed: 0, repeats: 0 }
    }
}

fn no_partner(data: &str) -> Error {
    Error::Coupler(format!("there is no partner to exchange {data} with"))
}

impl Coupler for Clock {
    fn write(&mut self, data: &str, _: &[f64]) -> Result<(), Error> {
        Err(no_partner(data))
    }

    fn initialize(&mut self) -> Result<(), Error> {
        Ok(())
    }

    fn next_step(&mut self) -> Result<Option<Step>, Error> {
        let (Schedule { window, end }, next) = (self.schedule, self.completed + 1);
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
        self.corrections > 0
    }

    fn read(&mut self, data: &str, _: &mut [f64]) -> Result<(), Error> {
        Err(no_partner(data))
    }

    fn advance(&mut self) -> Result<Outcome, Error> {
        if self.repeats < self.corrections {
            self.repeats += 1;
            return Ok(Outcome::Repeat);
        }
        (self.completed, self.repeats) = (self.completed + 1, 0);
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
