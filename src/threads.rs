//! A participant's threads.

use std::num::NonZeroU16;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use robin_fsi_input::{Error, Result};

/// How long a helper looks for work before it rests. It rests for a tenth of the time it has been idle, up to a limit.
const PATIENCE: Duration = Duration::from_millis(2);
const LONGEST_REST: Duration = Duration::from_millis(10);

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Sets up the threads that read and check a case, and returns how many the run may use.
pub fn set_up(wanted: Option<NonZeroU16>) -> usize {
    let threads = wanted.map_or_else(cores, |threads| threads.get().into());
    // Without this pool, rayon makes its default one.
    drop(rayon::ThreadPoolBuilder::new().num_threads(threads).build_global());
    threads
}

struct SetOnDrop<'a>(&'a AtomicBool);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Runs `work` on one worker of a new pool, so that it waits for no hand-over.
///
/// The others keep looking for tasks. Rayon would let them sleep between the solver's short parallel loops, and waking
/// a core, above all a virtual one, can take longer than such a loop.
pub fn run_in_pool(threads: usize, work: impl FnOnce() -> Result<()> + Send) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool =
        pool.map_err(|cause| Error::new(format!("cannot start threads: {cause}")).help("give fewer --threads"))?;
    let (work, finished) = (Mutex::new(Some(work)), AtomicBool::new(false));
    // The first to arrive takes the work. A helper's loop is its own thread's job, which no other can steal.
    let outcomes = pool.broadcast(|_| {
        let taken = work.lock().ok().and_then(|mut work| work.take());
        match taken {
            Some(work) => {
                let _finish = SetOnDrop(&finished);
                work()
            }
            None => {
                help_until(&finished);
                Ok(())
            }
        }
    });
    outcomes.into_iter().collect()
}

fn help_until(finished: &AtomicBool) {
    let mut last_task = Instant::now();
    while !finished.load(Ordering::Relaxed) {
        if rayon::yield_now() == Some(rayon::Yield::Executed) {
            last_task = Instant::now();
        } else if last_task.elapsed() < PATIENCE {
            std::thread::yield_now();
        } else {
            std::thread::sleep(LONGEST_REST.min(last_task.elapsed() / 10));
        }
    }
}
