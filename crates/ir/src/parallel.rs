//! Spreads several files, or one very large model, over the cores. Results never depend on how many there are.

use std::sync::Mutex;

/// With fewer entries per thread, starting it costs more than it saves.
const FEWEST_PER_THREAD: usize = 500;
/// As much as the main thread has, so that what works there works on any thread.
const STACK_BYTES: usize = 8 << 20;

/// Runs `second` on another thread, or after `first` if there is none to be had.
pub fn side_by_side<A, B: Send>(first: impl FnOnce() -> A, second: impl FnOnce() -> B + Send) -> (A, B) {
    let waiting = Mutex::new(Some(second));
    let second = || waiting.lock().ok().and_then(|mut work| work.take()).expect("one thread takes the work")();
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, second);
        match (first(), thread) {
            (first, Ok(thread)) => (first, thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
            (first, Err(_)) => (first, second()),
        }
    })
}

/// A share of `entries` for each thread. `None` if there are too few to share.
pub fn shares<T>(entries: &[T]) -> Option<std::slice::Chunks<'_, T>> {
    let most_threads = Some(entries.len() / FEWEST_PER_THREAD).filter(|&count| count > 1)?;
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(most_threads);
    Some(entries.chunks(entries.len().div_ceil(threads)))
}

/// Runs `work` on each job in a thread of its own, and returns the results in order.
///
/// Give a job its large buffers beforehand: a new thread cannot reuse the memory that this one has freed.
pub fn in_parallel<J: Send, R: Send>(mut jobs: Vec<J>, work: &(impl Fn(J) -> R + Sync)) -> Vec<R> {
    if jobs.len() <= 1 {
        return jobs.into_iter().map(work).collect();
    }
    let later = jobs.split_off(jobs.len() / 2);
    let (mut results, mut later) = side_by_side(|| in_parallel(jobs, work), || in_parallel(later, work));
    results.append(&mut later);
    results
}
