//! How ranks learn of each other's faults, and end together.

use std::io::Write;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use mpi::collective::SystemOperation;
use mpi::traits::{Communicator, CommunicatorCollectives};
use robin_fsi_solvers::ranks::Ranks;

use crate::communicators::{Mpi, broadcast};

/// How long a rank with a fault waits for the others, which may be waiting for its data. Later ranks wait a little
/// longer, so that only the first speaks.
const WAIT_FOR_OTHERS: Duration = Duration::from_secs(5);
const STAGGER: Duration = Duration::from_millis(500);
/// The exit status of ranks that end without a summary. It tells them from a side that has given up on its peer.
const SUDDEN_END: i32 = 3;
const POLL: Duration = Duration::from_millis(1);

impl Mpi {
    pub(crate) fn compare_faults(&self, own: Option<String>, is_last: bool) -> Option<String> {
        if self.has_ended.load(Ordering::SeqCst) {
            return own;
        }
        self.record(|traffic| traffic.reductions += 1);
        let told = [if own.is_some() { self.index() } else { self.count() } as u64, u64::from(!is_last)];
        let mut least = [0_u64; 2];
        let asked = Instant::now();
        mpi::request::scope(|scope| {
            let mut request =
                self.faults.immediate_all_reduce_into(scope, &told[..], &mut least[..], SystemOperation::min());
            let Some(fault) = &own else { return request.wait_without_status() };
            while let Err(pending) = request.test() {
                if asked.elapsed() > WAIT_FOR_OTHERS + STAGGER * self.index().min(20) as u32 {
                    report(fault);
                    self.faults.abort(SUDDEN_END);
                }
                std::thread::sleep(POLL);
                request = pending;
            }
        });
        let first = Some(least[0] as usize).filter(|&rank| rank < self.count());
        self.has_ended.store(least[1] == 0, Ordering::SeqCst);
        self.has_failed.fetch_or(first.is_some(), Ordering::SeqCst);
        first.map(|rank| broadcast(&self.faults, rank, own.unwrap_or_default()))
    }

    /// The last comparison of faults. It also meets an earlier one of the other ranks, after which they ask no more.
    pub fn conclude(&self, own: Option<String>) -> Option<String> {
        self.compare_faults(own, true)
    }

    /// Waits for the primary rank to finish writing, since a launcher ends all ranks once one has left with a failure.
    pub fn leave(&self) {
        let mut request = self.faults.immediate_barrier();
        while let Err(pending) = request.test() {
            std::thread::sleep(POLL);
            request = pending;
        }
        self.finalise();
    }

    /// Ends all ranks after a `fault` of PETSc's, from which it cannot go on.
    pub(crate) fn give_up(&self, fault: &str) -> ! {
        let first =
            self.conclude(Some(format!("{fault}\nhelp: check solver.petsc and PETSC_OPTIONS, and the free memory")));
        first.filter(|_| self.index() == 0).inspect(|fault| report(fault));
        self.leave();
        std::process::exit(SUDDEN_END)
    }
}

fn report(fault: &str) {
    drop(writeln!(std::io::stderr(), "error: {fault}"));
}
