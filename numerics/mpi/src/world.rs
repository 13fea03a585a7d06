use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::datatype::PartitionMut;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};
use robin_fsi_solvers::ranks::{GlobalSolver, MatrixKind, Parcel, Ranks, Traffic, World};

use crate::petsc;

/// All of `MPI_COMM_WORLD`, which preCICE and PETSc use too.
pub struct Mpi {
    rank: usize,
    size: usize,
    /// Faults travel apart from the data, since a rank may report one while others wait for its data.
    pub(crate) data: SimpleCommunicator,
    pub(crate) faults: SimpleCommunicator,
    /// Whether some rank has reported how its run ended, and whether that was by a fault.
    pub(crate) has_ended: AtomicBool,
    pub(crate) has_failed: AtomicBool,
    universe: Mutex<Option<Universe>>,
    traffic: Mutex<Traffic>,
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

    /// Shuts both down. After a fault they are left as they are: a thread may still be held in one.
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
    let (root, mut bytes) = (communicator.process_at_rank(root as i32), text.into_bytes());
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

impl World for Mpi {
    fn exchange(&self, parcels: &mut [Parcel]) {
        self.record(|traffic| {
            traffic.exchanges += 1;
            traffic.messages += parcels.len() as u64;
            traffic.numbers += parcels.iter().map(|parcel| parcel.outgoing.len() as u64).sum::<u64>();
        });
        mpi::request::scope(|scope| {
            let mut requests = Vec::with_capacity(2 * parcels.len());
            for Parcel { rank, outgoing, incoming } in parcels {
                let neighbour = self.data.process_at_rank(*rank as i32);
                requests.push(neighbour.immediate_receive_into(scope, &mut incoming[..]));
                requests.push(neighbour.immediate_send(scope, &outgoing[..]));
            }
            requests.into_iter().for_each(|request| request.wait_without_status());
        });
    }

    fn gather(&self, values: &[f64]) -> Vec<f64> {
        let (root, mut counts) = (self.data.process_at_rank(0), vec![0_i32; self.size]);
        self.data.all_gather_into(&(values.len() as i32), &mut counts[..]);
        if self.rank > 0 {
            root.gather_varcount_into(values);
            return Vec::new();
        }
        let starts: Vec<i32> = counts.iter().scan(0, |end, count| Some(std::mem::replace(end, *end + count))).collect();
        let mut all = vec![0.0_f64; counts.iter().sum::<i32>() as usize];
        root.gather_varcount_into_root(values, &mut PartitionMut::new(&mut all[..], counts, starts));
        all
    }

    fn broadcast(&self, text: String) -> String {
        broadcast(&self.data, 0, text)
    }

    fn first_error(&self, own: Option<String>) -> Option<String> {
        self.compare_faults(own, false)
    }

    fn solver(
        &'static self,
        task: MatrixKind,
        owned: usize,
        rows: Vec<i32>,
        columns: Vec<i32>,
    ) -> Box<dyn GlobalSolver> {
        Box::new(petsc::Solver::new(self, task, owned, rows, columns).unwrap_or_else(|fault| self.give_up(&fault)))
    }

    fn traffic(&self) -> Traffic {
        *self.traffic.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
