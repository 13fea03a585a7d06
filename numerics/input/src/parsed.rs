//! The outcome of `Document::parse_leniently`: settings that can be checked further, with the faults found so far.

use crate::error::{Error, Result};

/// The typed content of a document, in which each wrong value has been replaced by a placeholder.
pub struct Parsed<T> {
    pub value: T,
    /// The faults of the keys that were corrected, dropped or given a placeholder.
    pub faults: Option<Error>,
}

impl<T> Parsed<T> {
    /// Hands the value to `build` even if some keys are wrong, and reports the faults of both steps together.
    pub fn and_build<R>(self, build: impl FnOnce(T) -> Result<R>) -> Result<R> {
        match (self.faults, build(self.value)) {
            (None, outcome) => outcome,
            (Some(faults), Ok(_)) => Err(faults),
            // A fault of a placeholder would only mislead, so only those at other places are added.
            (Some(faults), Err(later)) => Err(faults.and_elsewhere(later)),
        }
    }
}
