//! Short loops on all threads of a rayon pool, for the solvers and the loops over cells.
//!
//! In rayon's own loops, a thread that waits for the last item soon sleeps. Waking a core, above all a virtual one, can
//! take longer than the loop. In these loops the caller stays awake.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::ThreadPoolBuildError;

/// How long an idle worker looks for tasks before it sleeps.
const SPIN_TIME: Duration = Duration::from_millis(2);
/// A worker sleeps for a tenth of the time that it has been idle, up to this limit.
const MAX_SLEEP: Duration = Duration::from_millis(10);

thread_local! {
    /// How many threads of this thread's pool wait for their turn, and so cannot help.
    static WAITING_THREADS: Cell<usize> = const { Cell::new(0) };
}

/// The number of threads that share a loop.
pub fn thread_count() -> usize {
    rayon::current_num_threads() - WAITING_THREADS.get()
}

/// Lowers a count when it goes out of scope, even by a panic.
struct DecrementOnDrop<'a>(&'a AtomicUsize);

impl Drop for DecrementOnDrop<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::SeqCst);
    }
}

/// Calls `work` with each item.
///
/// The caller starts from the front and the other threads from the back, so that in one loop after another a thread
/// meets what it has in its cache.
pub fn for_each<I>(items: I, work: impl Fn(I::Item) + Sync)
where
    I: DoubleEndedIterator + ExactSizeIterator + Send,
{
    let other_threads = items.len().min(thread_count()).saturating_sub(1);
    if other_threads == 0 {
        return items.for_each(work);
    }
    let items = Mutex::new(items);
    let busy_threads = AtomicUsize::new(0);
    let take = |next: fn(&mut I) -> Option<I::Item>| next(&mut items.lock().unwrap_or_else(PoisonError::into_inner));
    let work_from_front = || {
        while let Some(item) = take(I::next) {
            work(item);
        }
        while busy_threads.load(Ordering::SeqCst) > 0 {
            std::thread::yield_now();
        }
    };
    let work_from_back = || {
        busy_threads.fetch_add(1, Ordering::SeqCst);
        let _guard = DecrementOnDrop(&busy_threads);
        while let Some(item) = take(I::next_back) {
            work(item);
        }
    };
    rayon::join(work_from_front, || run_copies(other_threads, &work_from_back));
}

/// Runs `task` this many times, on as many threads as are free.
fn run_copies(count: usize, task: &(impl Fn() + Sync)) {
    if count == 1 {
        task();
    } else {
        rayon::join(|| run_copies(count / 2, task), || run_copies(count - count / 2, task));
    }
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

/// Runs `work` on one worker of a new pool, so that its loops start without a hand-over between threads.
///
/// The other workers keep looking for tasks, where rayon would let them sleep between two loops.
pub fn run_in_pool<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T, ThreadPoolBuildError> {
    Ok(run_in_turns(threads, vec![work])?.remove(0))
}

/// Does what [`run_in_pool`] does for several `works` that take turns. Each gets a thread of its own, and the same other
/// workers help whichever is awake, so that a turn starts with all `threads` running.
pub fn run_in_turns<T: Send>(
    threads: usize,
    works: Vec<impl FnOnce() -> T + Send>,
) -> Result<Vec<T>, ThreadPoolBuildError> {
    let waiting = works.len().saturating_sub(1);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads + waiting).build()?;
    let unfinished = AtomicUsize::new(works.len());
    let works: Vec<_> = works.into_iter().map(|work| Mutex::new(Some(work))).collect();
    // A broadcast task belongs to its thread, so no other can steal it.
    let outcomes = pool.broadcast(|context| {
        WAITING_THREADS.set(waiting);
        let own =
            works.get(context.index()).and_then(|work| work.lock().unwrap_or_else(PoisonError::into_inner).take());
        match own {
            Some(work) => {
                let _guard = DecrementOnDrop(&unfinished);
                Some(work())
            }
            None => {
                run_tasks_until_none(&unfinished);
                None
            }
        }
    });
    Ok(outcomes.into_iter().flatten().collect())
}

fn run_tasks_until_none(unfinished: &AtomicUsize) {
    let mut last_task = Instant::now();
    while unfinished.load(Ordering::Relaxed) > 0 {
        if rayon::yield_now() == Some(rayon::Yield::Executed) {
            last_task = Instant::now();
        } else if last_task.elapsed() < SPIN_TIME {
            std::thread::yield_now();
        } else {
            std::thread::sleep(MAX_SLEEP.min(last_task.elapsed() / 10));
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
