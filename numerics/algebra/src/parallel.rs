//! Short loops on all threads.
//!
//! In rayon's own loops a thread that waits for the last item soon sleeps, and waking a core, above all a virtual one,
//! can take longer than the loop. Here the caller stays awake.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::ThreadPoolBuildError;

/// How long a helper looks for work before it rests. It rests for a tenth of the time it has been idle, up to a limit.
const PATIENCE: Duration = Duration::from_millis(2);
const LONGEST_REST: Duration = Duration::from_millis(10);

struct Leaving<'a>(&'a AtomicUsize);

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::SeqCst);
    }
}

/// Calls `work` with each item. The caller starts from the front and the others from the back, so that in one loop
/// after another a thread meets what it has in its cache.
pub fn for_each<I>(items: I, work: impl Fn(I::Item) + Sync)
where
    I: DoubleEndedIterator + ExactSizeIterator + Send,
{
    let helpers = items.len().min(rayon::current_num_threads()).saturating_sub(1);
    if helpers == 0 {
        return items.for_each(work);
    }
    let (items, busy) = (Mutex::new(items), AtomicUsize::new(0));
    let take = |next: fn(&mut I) -> Option<I::Item>| next(&mut items.lock().unwrap_or_else(PoisonError::into_inner));
    let lead = || {
        std::iter::from_fn(|| take(I::next)).for_each(&work);
        while busy.load(Ordering::SeqCst) > 0 {
            std::thread::yield_now();
        }
    };
    let help = || {
        busy.fetch_add(1, Ordering::SeqCst);
        let _leaving = Leaving(&busy);
        std::iter::from_fn(|| take(I::next_back)).for_each(&work);
    };
    rayon::join(lead, || offer(helpers, &help));
}

fn offer(count: usize, help: &(impl Fn() + Sync)) {
    if count == 1 { help() } else { rayon::join(|| offer(count / 2, help), || offer(count - count / 2, help)).0 }
}

/// Calls `work` on pieces of `values` of this `length`, each with the index of its start.
pub fn in_pieces_of<T: Send>(length: usize, values: &mut [T], work: impl Fn(usize, &mut [T]) + Sync) {
    for_each(values.chunks_mut(length).enumerate(), |(piece, values)| work(piece * length, values));
}

/// Sets each of `values` from its index. `length` of them are worth handing to another thread.
pub fn fill<T: Send>(length: usize, values: &mut [T], entry: impl Fn(usize) -> T + Sync) {
    in_pieces_of(length, values, |start, values| {
        (start..).zip(values).for_each(|(index, value)| *value = entry(index))
    });
}

struct SetOnDrop<'a>(&'a AtomicBool);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Runs `work` on one worker of a new pool, so that it waits for no hand-over.
///
/// The others keep looking for tasks, where rayon would let them sleep between two loops.
pub fn run_in_pool<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T, ThreadPoolBuildError> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
    let (work, finished) = (Mutex::new(Some(work)), AtomicBool::new(false));
    // The first to arrive takes the work. A helper's loop is its own thread's job, which no other can steal.
    let outcomes = pool.broadcast(|_| {
        let taken = work.lock().ok().and_then(|mut work| work.take());
        match taken {
            Some(work) => {
                let _finish = SetOnDrop(&finished);
                Some(work())
            }
            None => {
                help_until(&finished);
                None
            }
        }
    });
    Ok(outcomes.into_iter().flatten().next().expect("one thread has taken the work"))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_item_is_done_once_on_any_number_of_threads() {
        for threads in 1..6 {
            let mut values = vec![0; 1000];
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| for_each(values.iter_mut().enumerate(), |(index, value)| *value += index));
            assert!(values.into_iter().eq(0..1000));
        }
    }
}
