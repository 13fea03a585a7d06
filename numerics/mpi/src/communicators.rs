//! Starts and ends MPI, and holds its communicators.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Root};
use robin_fsi_solvers::ranks::{Ranks, Traffic};

use crate::petsc::library as petsc;

/// All of `MPI_COMM_WORLD`, which preCICE and PETSc use too.
pub struct Mpi {
    pub(crate) rank: usize,
    pub(crate) size: usize,
    /// Faults travel apart from the data, since a rank may report one while others wait for its data.
    pub(crate) data: SimpleCommunicator,
    pub(crate) faults: SimpleCommunicator,
    /// Whether some rank has reported how its run ended, and whether that was by a fault.
    pub(crate) has_ended: AtomicBool,
    pub(crate) has_failed: AtomicBool,
    universe: Mutex<Option<Universe>>,
    pub(crate) traffic: Mutex<Traffic>,
}

#[allow(unsafe_code, reason = "a communicator is a raw handle")]
// SAFETY: `start` insists on MPI_THREAD_MULTIPLE, under which any thread may use a handle.
unsafe impl Sync for Mpi {}

impl Mpi {
    /// Starts MPI and PETSc, once in a process.
    pub fn start() -> Result<&'static Self, String> {
        let Some((universe, Threading::Multiple)) = mpi::initialize_with_threading(Threading::Multiple) else {
            return Err("this MPI does not offer MPI_THREAD_MULTIPLE".to_owned());
        };
        let world = universe.world();
        let this = Box::leak(Box::new(Self {
            rank: world.rank() as usize,
            size: world.size() as usize,
            data: world.duplicate(),
            faults: world.duplicate(),
            has_ended: false.into(),
            has_failed: false.into(),
            universe: Some(universe).into(),
            traffic: Mutex::default(),
        }));
        petsc::start()?;
        Ok(this)
    }

    /// Shuts MPI and PETSc down. After a fault they are left as they are: a thread may still be held in one.
    pub(crate) fn finalise(&self) {
        if !self.has_failed.load(Ordering::SeqCst) {
            petsc::finalise();
            drop(self.universe.lock().map(|mut universe| universe.take()));
        }
    }

    fn reduce(&self, operation: SystemOperation, values: &mut [f64]) {
        self.record(|traffic| traffic.reductions += 1);
        let own = values.to_vec();
        self.data.all_reduce_into(&own[..], values, operation);
    }

    pub(crate) fn record(&self, add: impl FnOnce(&mut Traffic)) {
        add(&mut self.traffic.lock().unwrap_or_else(PoisonError::into_inner));
    }
}

/// Gives all ranks of `communicator` the `text` of `root`.
pub(crate) fn broadcast(communicator: &SimpleCommunicator, root: usize, text: String) -> String {
    let root = communicator.process_at_rank(root as i32);
    let mut bytes = text.into_bytes();
    let mut length = bytes.len() as u64;
    root.broadcast_into(&mut length);
    bytes.resize(length as usize, 0);
    if length > 0 {
        root.broadcast_into(&mut bytes[..]);
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

impl Ranks for Mpi {
    fn index(&self) -> usize {
        self.rank
    }

    fn count(&self) -> usize {
        self.size
    }

    fn sum(&self, values: &mut [f64]) {
        self.reduce(SystemOperation::sum(), values);
    }

    fn largest(&self, values: &mut [f64]) {
        // MPI could give each rank another answer for NaN, so NaN counts as infinity.
        for value in values.iter_mut().filter(|value| value.is_nan()) {
            *value = f64::INFINITY;
        }
        self.reduce(SystemOperation::max(), values);
    }
}
