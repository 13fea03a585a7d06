//! Makes all MPI ranks fail together.

use robin_fsi_input::{Error, Result};
use robin_fsi_solvers::Communicator;

/// Gives every rank the error of the first rank that has one. This must follow whatever can fail on some ranks only,
/// before they next communicate.
pub fn agree<T>(communicator: Communicator, outcome: Result<T>) -> Result<T> {
    communicator.agree(outcome, Error::new)
}
