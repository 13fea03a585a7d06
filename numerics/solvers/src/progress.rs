//! Lets another thread see how far a solve has come.

use std::sync::{Arc, Mutex, PoisonError};

/// The solve that is going on.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Report {
    /// Which solve of its step this is, counted from one.
    pub solve: usize,
    pub iterations: usize,
    /// The last correction, relative to the solution. There is none before the first.
    pub residual: Option<f64>,
}

/// All clones show the same solver.
#[derive(Debug, Clone, Default)]
pub struct Progress(Arc<Mutex<Option<Report>>>);

impl Progress {
    /// The latest report, or `None` between two solves.
    pub fn get(&self) -> Option<Report> {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set(&self, report: Option<Report>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = report;
    }

    /// Changes the report of the current solve, if there is one.
    pub fn update(&self, change: impl FnOnce(&mut Report)) {
        if let Some(report) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            change(report);
        }
    }
}
