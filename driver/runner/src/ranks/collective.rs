//! Steps that all ranks take together.

use robin_fsi_common::agree;
use robin_fsi_input::{Error, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::library::communicator;

/// Does `work` on the primary rank only. All ranks get its error.
pub fn run_on_primary(work: impl FnOnce() -> Result<()>) -> Result<()> {
    let outcome = if communicator().is_primary() { work() } else { Ok(()) };
    agree(communicator(), outcome)
}

/// Waits for all ranks, does `work` on the primary rank, and gives its result to all.
pub fn compute_on_primary<T: Serialize + DeserializeOwned>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let Some(world) = communicator().0 else { return work() };
    agree(communicator(), Ok(()))?;
    let mut json = String::new();
    run_on_primary(|| {
        json = serde_json::to_string(&work()?).map_err(Error::new)?;
        Ok(())
    })?;
    serde_json::from_str(&world.broadcast(json)).map_err(Error::new)
}

/// Gives all ranks the `error` unless they all have the same `value`.
pub fn require_same<T: Serialize + DeserializeOwned + PartialEq + Copy>(value: T, error: Error) -> Result<()> {
    let is_same = compute_on_primary(|| Ok(value))? == value;
    agree(communicator(), if is_same { Ok(()) } else { Err(error) })
}
