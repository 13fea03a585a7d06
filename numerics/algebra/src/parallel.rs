//! Short loops on all threads of a rayon pool, for the solvers and the loops over cells.
//!
//! In rayon's own loops, a thread that waits for the last item soon sleeps. Waking a core, above all a virtual one, can
//! take longer than the loop. In these loops the caller stays awake.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, RecvError, RecvTimeoutError, TryRecvError};
use std::sync::{Barrier, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::ThreadPoolBuildError;

/// A waiting thread keeps its core for this long. After that, it offers the core to other threads between two looks.
const SPIN_TIME: Duration = Duration::from_micros(20);
/// A thread that has waited this long sleeps between two looks.
const AWAKE_TIME: Duration = Duration::from_millis(2);
/// It sleeps for a tenth of the time that it has waited, up to this limit.
const MAX_SLEEP: Duration = Duration::from_millis(10);

thread_local! {
    /// How many threads of this thread's pool may share a loop, if [`run_together`] has made the pool.
    static SHARING_THREADS: Cell<Option<usize>> = const { Cell::new(None) };
}

/// The number of threads that share a loop.
pub fn thread_count() -> usize {
    SHARING_THREADS.get().unwrap_or_else(rayon::current_num_threads)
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
        let started = Instant::now();
        while busy_threads.load(Ordering::SeqCst) > 0 {
            pause(started.elapsed());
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
    Ok(run_together(threads, vec![work])?.remove(0))
}

/// Does what [`run_in_pool`] does for several `works` at once, each on a worker of its own. A work that waits for another
/// one in [`receive`] helps with its loops, so the pool needs no more threads than there are cores.
pub fn run_together<T: Send>(
    threads: usize,
    works: Vec<impl FnOnce() -> T + Send>,
) -> Result<Vec<T>, ThreadPoolBuildError> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.max(works.len())).build()?;
    let unfinished = AtomicUsize::new(works.len());
    let works: Vec<_> = works.into_iter().map(|work| Mutex::new(Some(work))).collect();
    let all_have_started = Barrier::new(pool.current_num_threads());
    // A broadcast task belongs to its thread, so no other can steal it.
    let outcomes = pool.broadcast(|context| {
        SHARING_THREADS.set(Some(threads));
        // A late thread could otherwise start its work inside a task of another work, which would then wait for ever.
        all_have_started.wait();
        let own =
            works.get(context.index()).and_then(|work| work.lock().unwrap_or_else(PoisonError::into_inner).take());
        let outcome = own.map(|work| {
            let _guard = DecrementOnDrop(&unfinished);
            work()
        });
        help_until(|sleep| {
            std::thread::sleep(sleep);
            (unfinished.load(Ordering::Relaxed) == 0).then_some(())
        });
        outcome
    });
    Ok(outcomes.into_iter().flatten().collect())
}

/// Waits for a message. Meanwhile a work of [`run_together`] helps with the loops of the other works.
pub fn receive<T>(receiver: &Receiver<T>) -> Result<T, RecvError> {
    if SHARING_THREADS.get().is_none_or(|threads| threads == 1) {
        return receiver.recv();
    }
    help_until(|sleep| match receiver.try_recv() {
        Ok(message) => Some(Ok(message)),
        Err(TryRecvError::Disconnected) => Some(Err(RecvError)),
        Err(TryRecvError::Empty) if sleep.is_zero() => None,
        Err(TryRecvError::Empty) => match receiver.recv_timeout(sleep) {
            Err(RecvTimeoutError::Timeout) => None,
            outcome => Some(outcome.or(Err(RecvError))),
        },
    })
}

/// Runs the pool's tasks until `look` finds something. It is told how long it should sleep if there is nothing.
fn help_until<T>(mut look: impl FnMut(Duration) -> Option<T>) -> T {
    let mut last_task = Instant::now();
    loop {
        if thread_count() > 1 && rayon::yield_now() == Some(rayon::Yield::Executed) {
            last_task = Instant::now();
        }
        let idle = last_task.elapsed();
        let may_sleep = idle > AWAKE_TIME;
        if let Some(found) = look(if may_sleep { MAX_SLEEP.min(idle / 10) } else { Duration::ZERO }) {
            return found;
        }
        pause(idle);
    }
}

/// Passes the time between two looks of a thread that has `waited` so long.
fn pause(waited: Duration) {
    if waited < SPIN_TIME {
        std::hint::spin_loop();
    } else {
        std::thread::yield_now();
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

    #[test]
    fn a_work_that_waits_for_a_message_helps_with_the_loops_of_the_sender() {
        let (sender, receiver) = std::sync::mpsc::channel();
        let both_items_have_started = Barrier::new(2);
        let send = move || {
            for_each(0..2, |_| _ = both_items_have_started.wait());
            sender.send(7).map_or(0, |()| rayon::current_num_threads())
        };
        let works: Vec<Box<dyn FnOnce() -> usize + Send>> =
            vec![Box::new(send), Box::new(move || receive(&receiver).unwrap())];
        assert_eq!(run_together(2, works).unwrap(), [2, 7]);
    }
}
