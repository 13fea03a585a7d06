//! Counts a side's turns in a window, and decides which of its failed solves end the run.

use crate::{Iteration, SolverError};

/// A side goes on after this many failed solves in one window.
const MOST_FAILURES: u32 = 10;

#[derive(Debug, Clone)]
pub struct Attempts {
    most_turns: u32,
    turns: u32,
    failures: u32,
    /// Whether the current turn has no solution.
    pub has_failed: bool,
}

impl Attempts {
    pub fn new(iteration: Iteration) -> Self {
        let most_turns = match iteration {
            Iteration::Converged { most_solves, .. } => most_solves,
            Iteration::Corrections(corrections) => corrections + 1,
        };
        Self { most_turns, turns: 0, failures: 0, has_failed: false }
    }

    pub fn begin(&mut self) {
        self.turns += 1;
        self.has_failed = false;
    }

    /// Whether the window ends after this turn, converged or not.
    pub fn is_last(&self) -> bool {
        self.turns >= self.most_turns
    }

    /// Takes a failed solve for a failed trial, if the solver `may_retry` and the window has room for another.
    pub fn tolerate_failure(&mut self, outcome: Result<(), SolverError>, may_retry: bool) -> Result<(), SolverError> {
        if outcome.is_ok() || !may_retry || self.is_last() || self.failures == MOST_FAILURES {
            return outcome;
        }
        self.failures += 1;
        self.has_failed = true;
        Ok(())
    }

    pub fn finish_window(&mut self) {
        self.turns = 0;
        self.failures = 0;
    }
}
